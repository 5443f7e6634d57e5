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
        if (all.Any(data => data.Dates is null || data.Calendar != all[0].Calendar))
        {
            return new(units.Label("Time", time: 1), (data, sample) => Round.Clean(data.TimeOf(sample)));
        }

        Calendar calendar = all[0].Dates!.Calendar;
        double first = Math.Floor(all.Min(data => data.Dates!.FirstDay));
        double Months(Trajectory data, int sample) => Round.Clean(calendar.MonthsAt(data.Dates!.DayOf(sample)));
        long month = (long)Math.Floor(calendar.MonthsAt(first));
        return all.Max(data => data.Dates!.DayOf(data.SampleCount)) - first >= LeastYears * calendar.Year
                ? new("Year", (data, sample) => Months(data, sample) / 12)
            : all.All(data => data.Dates!.IsMonthly)
                ? new($"Months since {Calendar.MonthName(month)}", (data, sample) => Months(data, sample) - month)
            : new($"Days since {calendar.Format(first)}", (data, sample) => data.Dates!.DayOf(sample) - first);
    }

    public static string[]? Dates(Trajectory data, int[] samples) =>
        data.Dates is null ? null : Array.ConvertAll(samples, sample => TimeWindow.Describe(data, sample));
}
