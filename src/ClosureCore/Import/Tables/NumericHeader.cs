namespace ClosureCore.Import.Tables;

/// <summary>Tells names that are numbers, such as pressure levels, from the first sample.</summary>
internal static class NumericHeader
{
    // Fewer rows do not show how the values move or how they are written.
    private const int LeastRows = 8;

    // A series hardly ever starts with a step this many times its largest later one.
    private const double Leap = 3;

    /// <summary>The first row of the table if it is a header. One that only may be is left as a sample, with a warning.</summary>
    /// <param name="rows">The leading lines.</param>
    /// <param name="width">The number of columns.</param>
    /// <param name="numeric">The columns that hold values.</param>
    /// <param name="isNamed">Whether a comment gives names, so that the row can only be in doubt.</param>
    /// <param name="context">The import.</param>
    public static TableRow? Find(
        IReadOnlyList<TableRow> rows,
        int width,
        int[] numeric,
        bool isNamed,
        ImportContext context
    )
    {
        TableRow[] table = [.. rows.Where(row => !row.IsComment && row.Width == width)];
        if (table.Length <= LeastRows)
        {
            return null;
        }

        TableRow first = table[0];
        double[][] all =
        [
            .. Enumerable.Range(0, width).Select(column => Array.ConvertAll(table, row => Number(row.Cells[column]))),
        ];
        bool hasCorner =
            width > 1 && !first.IsValue[0] && !NumberStyle.Absent().IsMatch(first.Cells[0]) && numeric.Contains(0);

        // A time or a date that runs on from the first row shows it to be a sample.
        bool RunsOn(int column) =>
            all[column] is var values && double.IsNaN(values[0])
                ? first.IsValue[column]
                : Conventions.RisesEvenly(values)
                    && Math.Abs(values[2] - (2 * values[1]) + values[0]) < 0.05 * (values[2] - values[1]);
        int[] named = Array.FindAll(numeric, column => !(hasCorner && column == 0));
        double[] names = Array.ConvertAll(named, column => all[column][0]);
        if (
            named is []
            || named.Any(RunsOn)
            || !names.All(double.IsFinite)
            || names.Distinct().Count() < names.Length
            || names.Any(Markers.IsRare)
        )
        {
            return null;
        }

        bool Most(Func<int, bool> holds) => 2 * named.Count(holds) > named.Length;
        int[] Decimals(int column) => [.. table.Skip(1).Select(row => DecimalsOf(row.Cells[column]))];
        bool leaps = Most(column =>
                Conventions.Steps(all[column].Skip(1)) is [var least, .., var most]
                && Math.Abs(all[column][1] - all[column][0]) > Leap * Math.Max(-least, most)
            ),
            isShort = Most(column =>
                10 * Decimals(column).Count(count => count > DecimalsOf(first.Cells[column])) >= 8 * table.Length
            ),
            breaksFormat = Most(column =>
                Decimals(column).Distinct().ToArray() is [var only] && only > DecimalsOf(first.Cells[column])
            ),
            isSorted = names.Length > 1 && Conventions.Steps(names) is [> 0, ..] or [.., < 0];

        // A smooth series that goes on from a round first row was started there.
        bool goesOn = named.All(column =>
            all[column][1..] is var rest
            && Conventions.Steps(rest) is [var least, .., var most]
            && Math.Abs(rest[0] - all[column][0]) <= Math.Max(-least, most)
            && Leap * Math.Max(-least, most) < rest.Max() - rest.Min()
        );
        bool isHeader =
            isShort && (leaps || hasCorner || (breaksFormat && isSorted))
            || (leaps && (hasCorner || (isSorted && names.Length > 2)));
        if (isHeader && !isNamed)
        {
            context.Warn(
                $"Line {first.Line} is unlike the rows below, so its numbers are taken as names. Give -HeaderLine {first.Line} to confirm that, or -HeaderLine 0 if it is a sample."
            );
            return first;
        }

        if (isHeader || (!isNamed && (leaps || (isShort && isSorted && !goesOn))))
        {
            context.Warn(
                $"Line {first.Line} is unlike the rows below, but is read as a sample. Give -HeaderLine {first.Line} if it is a header, or -HeaderLine 0 to confirm that it is not."
            );
        }

        return null;
    }

    private static double Number(string cell) =>
        NumberStyle.Point.TryParse(cell, out double value)
        || new NumberStyle(',', Grouped: true).TryParse(cell, out value)
            ? value
            : double.NaN;

    private static int DecimalsOf(string cell) =>
        cell.AsSpan().LastIndexOfAny('.', ',') is >= 0 and int mark
            ? cell.Skip(mark + 1).TakeWhile(char.IsAsciiDigit).Count()
            : 0;
}
