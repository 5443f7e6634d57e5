using ClosureCore.Simulation;

namespace ClosureCore.Import.Time;

/// <summary>Neighbouring columns whose values show them to be the parts of a date, though no names say so.</summary>
/// <param name="Parts">The columns of the year, month, day, hour, minute and second, each -1 if there is none.</param>
/// <param name="FirstYear">The year of the first row, as it is written.</param>
internal sealed record BareDate(int[] Parts, double FirstYear)
{
    // A wider table holds a field, whose date stands at the left. Looking further would read every column.
    private const int MostLooked = 32;

    // A column that never changes, or a year that is not one of our era, needs this many rows to be believed.
    private const int ManyRows = 20;

    // The parts in the order of their columns. A day without a month counts through the year.
    private static readonly int[][] Orders =
    [
        [0, 1, 2],
        [2, 1, 0],
        [1, 2, 0],
        [0, 1],
        [1, 0],
        [0, 2],
    ];
    private static readonly (string Name, int Least, int Most)[] Ranges =
    [
        ("year", 0, 9999),
        ("month", 1, 12),
        ("day", 1, 366),
        ("hour", 0, 24),
        ("minute", 0, 59),
        ("second", 0, 59),
    ];

    /// <summary>Whether a number passes for a year with nothing else to go by.</summary>
    public static bool IsYear(double value) => value is >= 1600 and < 2400;

    /// <summary>Of the readings that make dates, the one with the most even steps, and then the most parts; null if none.</summary>
    public static BareDate? Find(IReadOnlyList<Column> columns, int[] free, Func<int, double[]> leading)
    {
        bool Holds(int column, int part) =>
            free.Contains(column)
            && (columns[column].Kind == ColumnKind.Number || (columns[column].Kind == ColumnKind.Month && part == 1))
            && leading(column) is { Length: >= 4 } values
            && values.All(value =>
                double.IsInteger(value) && value >= Ranges[part].Least && value <= Ranges[part].Most
            );
        return (
            from start in free.Take(MostLooked)
            from order in Orders
            from times in Enumerable.Range(0, order.Contains(2) ? 4 : 1)
            let parts = (int[])[.. order, .. Enumerable.Range(3, times)]
            where free.Length > parts.Length && parts.Index().All(part => Holds(start + part.Index, part.Item))
            let places = Enumerable
                .Range(0, Ranges.Length)
                .Select(part => parts.Contains(part) ? start + Array.IndexOf(parts, part) : -1)
                .ToArray()
            let date = new BareDate(places, leading(places[0])[0])
            let even = date.EvenSteps(leading)
            where even >= 0
            orderby even descending, parts.Length descending
            select date
        ).FirstOrDefault();
    }

    /// <summary>Two digits that cannot be a day start in the twentieth century, and may run on into the next.</summary>
    public double Year(double value) => FirstYear is > 31 and < 100 ? value + (value < FirstYear ? 2000 : 1900) : value;

    public string Describe(IReadOnlyList<Column> columns) =>
        string.Join(
            ", ",
            Parts
                .Zip(Ranges)
                .Where(part => part.First >= 0)
                .OrderBy(part => part.First)
                .Select(part => $"{columns[part.First].Label} is the {part.Second.Name}")
        );

    /// <summary>How many steps between the leading dates are even, or -1 if the columns make no dates.</summary>
    private int EvenSteps(Func<int, double[]> leading)
    {
        double[]?[] values = Array.ConvertAll(Parts, column => column < 0 ? null : leading(column));
        int rows = values.Min(column => column?.Length ?? int.MaxValue);
        double[] Dates(int finest)
        {
            double Date(int row)
            {
                double Part(int part) =>
                    part <= finest && values[part] is { } column ? column[row] : Ranges[part].Least;
                double day =
                    Parts[1] < 0
                        ? DateSpelling.Of(Year(Part(0)), 1, 1) + ((Part(2) - 1) * Calendar.SecondsInDay)
                        : DateSpelling.Of(Year(Part(0)), Part(1), Part(2));
                return day + (3600 * Part(3)) + (60 * Part(4)) + Part(5);
            }

            return [.. Enumerable.Range(0, rows).Select(Date)];
        }

        // A part must tell rows apart, or stay as the first, middle or last day of a month does. Otherwise it is a variable.
        bool IsNeeded(int part) => 2 * Dates(part - 1).Distinct().Count() <= rows + 1;
        bool IsFixed(int part) =>
            rows >= ManyRows
            && values[part]!.Max() - values[part]!.Min() <= (part == 2 && values[part]!.Min() >= 14 ? 3 : 0);
        int[] finer = [.. Enumerable.Range(1, Parts.Length - 1).Where(part => Parts[part] >= 0)];
        double[] dates = Dates(Parts.Length),
            steps = Conventions.Steps(dates);
        int even = Pace.Of(dates, TimeUnits.Written).Regular;

        // One step in ten may be a gap or a restart, which the clock reports.
        bool Most(int count) => count >= 0.9 * (rows - 1);
        bool changesYear = values[0]!.Distinct().Count() > 1;

        // Quarters, weeks and the steps of a run start again before a year is over.
        bool fillsYear =
            Parts[1] >= 0 && Parts[2] >= 0 || !changesYear || values[finer[0]]!.Max() >= (Parts[1] >= 0 ? 10 : 300);
        bool isBelieved = values[0]!.All(IsYear)
            ? (finer.Length > 1 || IsNeeded(finer[0]))
                && (changesYear || finer.Length > 1 || Parts[1] >= 0 || Most(even))
            : Parts[1] >= 0
                && rows >= ManyRows
                && Most(even)
                && values[1]!.Distinct().Count() > 1
                && (Parts[2] >= 0 ? values[2]!.Max() >= 28 || changesYear : values[1]!.Max() == 12 && rows > 2 * 12);
        return
            isBelieved
            && fillsYear
            && finer.All(part => IsNeeded(part) || IsFixed(part))
            && Most(Math.Max(steps.Count(step => step > 0), steps.Count(step => step < 0)))
            ? even
            : -1;
    }
}
