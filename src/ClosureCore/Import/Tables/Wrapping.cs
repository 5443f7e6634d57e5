namespace ClosureCore.Import.Tables;

/// <summary>Finds rows that run over several lines, as Fortran's list-directed output does past 80 columns.</summary>
internal static class Wrapping
{
    // Fewer rows could show a pattern by chance.
    private const int LeastRows = 4;

    // Rounded times may differ in their steps by a tenth. So may a few values of any series, if many periods are tried.
    private const int ManyRows = 12;

    /// <summary>The lines of a head with those of each row joined, and how many make a row.</summary>
    public static (TableRow[] Rows, int Lines) Undo(TableRow[] lines, ImportContext context)
    {
        static bool IsData(TableRow row) =>
            !row.IsComment && row.Values + row.Cells.Count(NumberStyle.Absent().IsMatch) == row.Width;
        TableRow[] above = [.. lines.TakeWhile(row => !IsData(row))],
            body = [.. lines.Skip(above.Length).TakeWhile(IsData)];
        double[] firsts = Array.ConvertAll(body, row =>
            NumberStyle.Point.TryParse(row.Cells[0], out double value) ? value : double.NaN
        );
        bool isRagged = body.Any(row => row.Width != body[0].Width);
        bool Rises(int period, int phase) =>
            Conventions.Steps(firsts.Where((_, line) => line % period == phase)) is [> 0 and var least, .., var most]
            && most < (firsts.Length >= ManyRows * period ? 1.1 : 1.001) * least;

        // A first column that is sorted or whole belongs to every line: it holds years, months, labels or the like.
        double[] steps = Conventions.Steps(firsts);
        bool isColumn =
            Conventions.IsWhole(firsts) || Math.Min(steps.Count(step => step < 0), steps.Count(step => step > 0)) == 0;

        // Where all lines are as long, only a time that starts every few lines, and no others, shows the wrapping.
        bool Fits(int period) =>
            isRagged
                ? body.Skip(period).Zip(body).All(pair => pair.First.Width == pair.Second.Width)
                : Math.Abs(firsts[2 * period] - (2 * firsts[period]) + firsts[0]) < 0.1 * (firsts[period] - firsts[0])
                    && Rises(period, 0)
                    && !Rises(period, 1);
        bool startsWithYears =
            firsts.All(Time.BareDate.IsYear) && Conventions.IsWhole(firsts) && steps is [>= 0, .., 1];
        int lineCount =
            startsWithYears
            || !isRagged && (isColumn || above.Any(row => row.Width == body.FirstOrDefault()?.Width && !row.IsComment))
                ? 1
                : Enumerable.Range(2, Math.Max(0, (body.Length / LeastRows) - 1)).FirstOrDefault(Fits, 1);
        if (lineCount == 1 || context.Options.Delimiter is not null && !isRagged)
        {
            return (lines, 1);
        }

        TableRow[] rows =
        [
            .. body.Chunk(lineCount)
                .Where(some => some.Length == lineCount)
                .Select(some => new TableRow(
                    some[0].Line,
                    some[0].Offset,
                    string.Join(' ', some.Select(row => row.Text)),
                    false,
                    [.. some.SelectMany(row => row.Cells)]
                )),
        ];
        context.Warn(
            $"The records seem wrapped, so every {lineCount} lines are read as one row of {rows[0].Width} values{(isRagged ? "" : ": only the first of them starts with a time. Give -Delimiter ' ' to read each line as a row")}."
        );
        return ([.. above, .. rows], lineCount);
    }
}
