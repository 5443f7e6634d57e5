using ClosureCore.Numerics;
using ClosureCore.Simulation;

namespace ClosureCore.Reports;

/// <summary>An axis of time that some trajectories share.</summary>
/// <param name="Label">Its label.</param>
/// <param name="At">The place on it of a sample.</param>
internal sealed record TimeAxis(string Label, Func<Trajectory, int, double> At)
{
    // In fewer, the ticks would be fractions of a year.
    private const double LeastYears = 4;

    public static TimeAxis For(Trajectory[] all, UnitPair units)
    {
        if (all.Any(data => data.AnyDates is null || data.Calendar != all[0].Calendar))
        {
            return new(units.Label("Time", time: 1), (data, sample) => Round.Clean(data.AnyTimeOf(sample)));
        }

        Calendar calendar = all[0].AnyDates!.Calendar;
        double first = Math.Floor(all.Min(data => data.DayOf(0)));
        double Months(Trajectory data, int sample) => Round.Clean(calendar.MonthsAt(data.DayOf(sample)));
        long month = (long)Math.Floor(calendar.MonthsAt(first));
        return all.Max(data => data.Dates?.DayOf(data.SampleCount) ?? data.DayOf(data.SampleCount - 1)) - first
            >= LeastYears * calendar.Year
                ? new("Year", (data, sample) => Months(data, sample) / 12)
            : all.All(data => data.AnyDates!.IsMonthly)
                ? new($"Months since {Calendar.MonthName(month)}", (data, sample) => Months(data, sample) - month)
            : new($"Days since {calendar.Format(first)}", (data, sample) => data.DayOf(sample) - first);
    }

    public static string[]? Dates(Trajectory data, int[] samples) =>
        data.AnyDates is null ? null : Array.ConvertAll(samples, sample => TimeRange.Describe(data, sample));
}
