using System.Globalization;
using System.Text;
using ClosureCore.Foundation;

namespace ClosureCore.Storage.Csv;

/// <summary>
/// Rows of numbers, text, flags and nulls under named columns. The rows are made only as they are written.
/// </summary>
internal sealed record Table(string[] Columns, IEnumerable<object?[]> Rows);

/// <summary>A result that is only ever written as a table.</summary>
internal interface ITabular
{
    Table ToTable();
}

/// <summary>Writes RFC 4180 text in UTF-8, the same in every culture, with numbers that read back exactly.</summary>
internal static class CsvWriter
{
    /// <summary>Writes tables with the same columns one below another.</summary>
    public static void Write(IReadOnlyList<Table> tables, Stream stream, WorkMonitor monitor)
    {
        if (tables.Any(table => !table.Columns.SequenceEqual(tables[0].Columns)))
        {
            throw Failure.Argument(
                "ColumnsDiffer",
                $"These results have different columns, so they do not fit into one CSV table. Write each kind to a file of its own, or use a .nc path."
            );
        }

        monitor.Begin("Writing the table", tables.Count);
        using var writer = new StreamWriter(stream, new UTF8Encoding(false), 1 << 16, leaveOpen: true);
        void Line(IEnumerable<object?> cells) => writer.Write(string.Join(',', cells.Select(Cell)) + "\n");
        Line(tables[0].Columns);
        foreach (Table table in tables)
        {
            foreach (object?[] row in table.Rows)
            {
                monitor.Cancellation.ThrowIfCancellationRequested();
                Line(row);
            }

            monitor.Advance(1);
        }
    }

    private static string Cell(object? value) =>
        value switch
        {
            double number => number.ToString("R", CultureInfo.InvariantCulture),
            string text => Quoted(Defused(text)),
            _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
        };

    /// <summary>
    /// A spreadsheet runs text that starts like a formula, even in quotes, unless an apostrophe comes first.
    /// </summary>
    private static string Defused(string text) =>
        text.TrimStart() is ['=' or '+' or '-' or '@', ..] || text is ['\t' or '\r', ..] ? "'" + text : text;

    private static string Quoted(string text) =>
        text.Any(letter => letter is ',' or ';' or '"' or < ' ') || text != text.Trim()
            ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
            : text;
}
