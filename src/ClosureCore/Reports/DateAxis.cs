using ClosureCore.Numerics;
using ClosureCore.Simulation;

namespace ClosureCore.Reports;

/// <summary>Marks an axis of time with dates.</summary>
/// <param name="dates">The dates of some samples.</param>
/// <param name="start">The place of the first of them on the axis.</param>
/// <param name="interval">The distance between them.</param>
internal sealed class DateAxis(Timeline dates, double start, double interval)
{
    private const double Minute = 1 / 1440.0;
    private static readonly double[] DaySteps =
    [
        Minute,
        5 * Minute,
        15 * Minute,
        1 / 24.0,
        0.125,
        0.25,
        0.5,
        1,
        2,
        7,
        14,
    ];
    private static readonly double[] MonthSteps = [1, 2, 3, 6];

    /// <summary>The axis whose zero is a time of a trajectory; null if that has no dates, or samples less than a minute apart.</summary>
    public static DateAxis? Of(Trajectory data, double origin) =>
        data.Dates is { Days: >= Minute } dates ? new(dates, data.TimeOf(0) - origin, data.SampleInterval) : null;

    /// <summary>Whole years, months, days or times of day, which part a range into at most so many intervals.</summary>
    public IEnumerable<(double Value, string? Label)> Ticks(double least, double most, int intervals)
    {
        static IEnumerable<double> Multiples(double step, double from, double to) =>
            Enumerable.Range(0, (int)((to - from) / step) + 2).Select(k => (Math.Floor(from / step) + k) * step);
        double PlaceOf(double apart) => start + (interval * apart / dates.Step);
        (Calendar calendar, double first, double last) = (
            dates.Calendar,
            (least - start) / interval,
            (most - start) / interval
        );
        double days = (last - first) * dates.Days / intervals,
            months = 12 * days / calendar.Year;
        if (!dates.IsMonthly && DaySteps.FirstOrDefault(some => some >= days) is > 0 and var every)
        {
            return from day in Multiples(every, dates.DayOf(first), dates.DayOf(last))
                let date = calendar.Format(day)
                select (PlaceOf(day - dates.FirstDay), (string?)(date.Contains('T') ? date[^8..^3] : date));
        }

        // A monthly sample stands for its month, whichever day labels it, so the month is marked at the sample.
        double step = MonthSteps.FirstOrDefault(some => some >= months, 12 * Round.Up(Math.Max(1, months / 12)));
        return from month in Multiples(step, dates.MonthOf(first), dates.MonthOf(last))
            let day = calendar.DayAt(month)
            select (
                PlaceOf(dates.IsMonthly ? month - dates.MonthOf(0) : day - dates.FirstDay),
                (string?)calendar.Format(day)[..^(step < 12 ? 3 : 6)]
            );
    }
}
