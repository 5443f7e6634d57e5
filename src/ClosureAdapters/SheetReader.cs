using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using ExcelDataReader;

namespace ClosureAdapters;

/// <summary>Goes through the sheets of an .xlsx file, and through the rows of each.</summary>
internal sealed partial class SheetReader : IDisposable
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

    /// <summary>
    /// A cell of the present row. An error of any kind reads as the text <c>#N/A</c>, and a time without a date as a
    /// <see cref="TimeSpan"/>.
    /// </summary>
    public object? this[int column] =>
        (_reader.GetCellError(column) is null ? _reader.GetValue(column) : "#N/A") switch
        {
            // The library dates such a time from the workbook's day zero, which lies at the start of 1900 or of 1904.
            DateTime { Year: 1899 or 1900 or 1904 } time when ShowsOnlyTime(column) => time
                - (
                    time.Year == 1904
                        ? new DateTime(1904, 1, 1)
                        : new DateTime(1899, 12, time.Month is 12 or 1 or 2 ? 31 : 30)
                ),
            var value => value,
        };

    public bool NextRow() => _reader.Read();

    public bool NextSheet() => _reader.NextResult();

    public void Dispose() => _reader.Dispose();

    /// <summary>A number format with hours or seconds, and neither days nor years outside its brackets and quotes.</summary>
    [GeneratedRegex(
        @"^(?=.*[hs])(?>\[[^\]]*\]|""[^""]*""|[^dy])*$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex TimeFormat();

    private bool ShowsOnlyTime(int column) =>
        TimeFormat().IsMatch(_reader.GetNumberFormatString(column, CultureInfo.InvariantCulture) ?? "");
}
