namespace ClosureCore.Import.Time;

/// <summary>What a series that should rise evenly tells about time.</summary>
internal enum ClockKind
{
    /// <summary>Times, in a unit that the user chose.</summary>
    Time,

    /// <summary>A count of rows or steps, which shows gaps but not the interval.</summary>
    Counter,

    /// <summary>Dates, which leave the unit of time open.</summary>
    Dates,
}

/// <summary>Makes a time from the values in some columns of a row; NaN if they make none.</summary>
internal delegate double TimeRule(ReadOnlySpan<double> values);

/// <summary>How the time of a row is read.</summary>
/// <param name="Columns">The columns that tell it.</param>
/// <param name="Label">What messages call them.</param>
/// <param name="Kind">What the values are.</param>
/// <param name="Units">Their units.</param>
/// <param name="Rule">Gives the value.</param>
internal sealed record TimeReading(int[] Columns, string Label, ClockKind Kind, TimeUnits Units, TimeRule Rule)
{
    public Pace Pace { get; private init; }

    /// <summary>Whether the file counts into the past, so that its numbers are the times with a minus sign.</summary>
    public bool IsAge { get; init; }

    /// <summary>This reading, with the pace of the leading values of each column.</summary>
    public TimeReading Paced(Func<int, double[]> leading) => this with { Pace = Pace.Of(ValuesIn(leading), Units) };

    public double[] ValuesIn(Func<int, double[]> leading)
    {
        double[][] columns = Array.ConvertAll(Columns, column => leading(column));
        return
        [
            .. Enumerable
                .Range(0, columns.Min(column => column.Length))
                .Select(row => Rule(Array.ConvertAll(columns, column => column[row]))),
        ];
    }
}

/// <summary>How the leading values of a clock advance.</summary>
/// <param name="Sign">1 if they rise, and -1 if they fall.</param>
/// <param name="Months">The calendar months in a step, or 0.</param>
/// <param name="IsEven">Whether the steps are equal as numbers; otherwise they are only as months.</param>
/// <param name="Regular">How many of the steps keep to that.</param>
internal readonly record struct Pace(int Sign, int Months, bool IsEven, int Regular)
{
    /// <summary>How far in a month a sample may move, as from the 15th to the middle, or by rounding in a year's decimals.</summary>
    public const double MonthSlack = 0.25;

    public static Pace Of(double[] values, TimeUnits units)
    {
        double[] steps = Conventions.Steps(values),
            months = Conventions.Steps(values.Select(units.MonthsOf));
        double typical = steps is [] ? 0 : steps[steps.Length / 2],
            whole = months is []
                ? 0
                : Math.Round(months.MinBy(step => Math.Abs(step) < 0.5 ? double.MaxValue : Math.Abs(step)));
        int even = steps.Count(step => Math.Abs(step - typical) <= 1e-3 * Math.Abs(typical)),
            monthly = Math.Abs(whole) is >= 1 and <= 12_000
                ? months.Count(step => Math.Abs(step - whole) < MonthSlack / 2)
                : 0;

        // Steps of four weeks or of 30 days are nearly months, but drift through them.
        bool keepsUp =
            monthly == steps.Length && monthly > 1 && Math.Abs(months.Sum() - (monthly * whole)) < MonthSlack / 2;
        bool isMonthly =
            monthly > even
            || (
                keepsUp
                && (
                    units.Calendar!.Year == 360
                    || units.Seconds >= TimeUnits.Month
                    || steps.Length < 4
                    || Math.Abs(Math.Abs(typical / whole / units.MeanMonth) - 1) < 1e-3
                )
            );
        return new Pace(
            typical < 0 ? -1 : 1,
            isMonthly ? (int)Math.Abs(whole) : 0,
            even >= monthly,
            Math.Max(even, monthly)
        );
    }
}
