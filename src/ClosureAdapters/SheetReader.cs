using System.Text;
using ExcelDataReader;

namespace ClosureAdapters;

/// <summary>Goes through the sheets of an .xlsx file, and through the rows of each.</summary>
internal sealed class SheetReader : IDisposable
{
    private readonly IExcelDataReader _reader;

    public SheetReader(Stream workbook)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        _reader = ExcelReaderFactory.CreateOpenXmlReader(workbook);
    }

    public string Name => _reader.Name;

    public int RowCount => _reader.RowCount;

    public int ColumnCount => _reader.FieldCount;

    /// <summary>A cell of the present row. An error of any kind reads as the text <c>#N/A</c>.</summary>
    public object? this[int column] => _reader.GetCellError(column) is null ? _reader.GetValue(column) : "#N/A";

    public bool NextRow() => _reader.Read();

    public bool NextSheet() => _reader.NextResult();

    public void Dispose() => _reader.Dispose();
}
