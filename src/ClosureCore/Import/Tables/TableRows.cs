using ClosureCore.Foundation;

namespace ClosureCore.Import.Tables;

/// <summary>How the rows of a table are read.</summary>
/// <param name="Delimiter">The character between cells.</param>
/// <param name="Style">The spelling of numbers.</param>
/// <param name="Labels">What messages call each column.</param>
/// <param name="Columns">The column of each chosen variable.</param>
/// <param name="Unused">The columns that have neither a name nor values.</param>
internal sealed record TableLayout(char Delimiter, NumberStyle Style, string[] Labels, int[] Columns, int[] Unused);

/// <summary>
/// A place from which a table can be read: the byte offset of a row, its line, and its sample counted from 0.
/// </summary>
internal readonly record struct Bookmark(long Offset, long Line, int Sample);

/// <summary>Walks the rows of a table, passing over comments and blank rows. For one thread.</summary>
internal ref struct TableRows(InputFile file, TableLayout layout, Bookmark start)
{
    private const int LongestQuoted = 40;
    private readonly TextFile _text = new(file) { Position = start.Offset };
    private readonly Cells _cells = new(layout.Delimiter);
    private ReadOnlySpan<char> _line;

    /// <summary>The line of the present row, counted from 1.</summary>
    public long Line { get; private set; } = start.Line - 1;

    /// <summary>The byte offset of the present row.</summary>
    public long Offset { get; private set; }

    /// <summary>The first blank row passed over, or 0.</summary>
    public long FirstBlank { get; private set; }

    public readonly bool LineEnded => _text.LineEnded;

    public readonly ReadOnlySpan<char> LastCell => _line[_cells[_cells.Width - 1]];

    public bool MoveNext()
    {
        for (Offset = _text.Position; _text.TryReadLine(out _line); Offset = _text.Position)
        {
            Line++;
            if (Cells.CommentMark(_line) > 0)
            {
                continue;
            }

            // A lone pair of quotes is how pandas writes a missing value in a table of one column.
            _cells.Split(_line);
            if (_cells.Width > 0 || _line is "\"\"")
            {
                return true;
            }

            FirstBlank = FirstBlank == 0 ? Line : FirstBlank;
        }

        return false;
    }

    /// <summary>Checks the width of the present row and reads its chosen variables.</summary>
    public readonly void Read(Span<double> sample)
    {
        int width = layout.Labels.Length;
        if (_cells.Count < width || _cells.Width > width)
        {
            string remedy = LineEnded
                ? "Mend the line, or give -SkipLines if it stands above the table."
                : "The file may be cut short; -SampleCount takes the rows before this one.";
            throw Failure.Data(
                "RaggedRow",
                $"'{file.Path}': Line {Line} has {Math.Max(_cells.Width, Math.Min(_cells.Count, width))} values where the table has {width}: '{Excerpt(_line.Trim())}'. {remedy}"
            );
        }

        foreach (int column in layout.Unused)
        {
            if (!_line[_cells[column]].IsEmpty)
            {
                throw Failure.Data(
                    "RaggedRow",
                    $"'{file.Path}': Line {Line} has a value in {layout.Labels[column]}, which is empty above. Mend the line, or give -Delimiter ' ' if blanks only align the columns."
                );
            }
        }

        for (int i = 0; i < sample.Length; i++)
        {
            sample[i] = Number(layout.Columns[i]);
        }
    }

    public readonly double Number(int column) =>
        layout.Style.TryParse(_line[_cells[column]], out double value) ? value : throw NotANumber(column, "a number");

    public readonly double Date(int column) =>
        NumberStyle.TryParseDate(_line[_cells[column]], out double value) ? value : throw NotANumber(column, "a date");

    public readonly void Dispose() => _text.Dispose();

    private static string Excerpt(ReadOnlySpan<char> text) =>
        string.Concat(text[..Math.Min(text.Length, LongestQuoted)].ToString().Select(c => char.IsControl(c) ? ' ' : c))
        + (text.Length > LongestQuoted ? "..." : "");

    private readonly ClosureException NotANumber(int column, string expected)
    {
        string cell = _line[_cells[column]].ToString(),
            place = Message.Of($"'{file.Path}': On line {Line}, {layout.Labels[column]}");
        string remedy = layout.Columns.Contains(column)
            ? "Mend the cell, leave the column out with -Variable, or stop before the row with -SampleCount."
            : "Mend the cell, stop before the row with -SampleCount, or give -IgnoreTime with -SampleInterval if the row is a sample.";
        remedy += Line == start.Line ? " If the line stands above the table, start it with # or give -SkipLines." : "";
        return cell.Length == 0 ? Failure.Data("MissingValue", $"{place} is empty. {remedy}")
            : cell.StartsWith('*')
                ? Failure.Data(
                    "MissingValue",
                    $"{place} holds stars, which Fortran writes when a number is too wide for its format. {remedy}"
                )
            : NumberStyle.Absent().IsMatch(cell)
                ? Failure.Data("MissingValue", $"{place} is '{Excerpt(cell)}'. {remedy}")
            : NumberStyle.IsValue(cell) && cell.AsSpan().ContainsAny('.', ',') && !cell.Contains(':')
                ? Failure.Data(
                    "AmbiguousNumber",
                    $"{place} is '{Excerpt(cell)}', but other numbers have '{layout.Style.Mark}' before their decimals. Mend the cell, or give -DecimalSeparator."
                )
            : Failure.Data("NotANumber", $"{place} is '{Excerpt(cell)}', which cannot be read as {expected}. {remedy}");
    }
}
