using ClosureCore.Foundation;

namespace ClosureCore.Simulation;

/// <summary>The even times of a record, among which the samples of another can be placed.</summary>
/// <param name="Dates">Their dates, if they have any.</param>
/// <param name="Start">The first time. If it is not known, it counts from the first sample that was imported.</param>
/// <param name="Interval">The time between them.</param>
internal sealed record SampleClock(Timeline? Dates, double Start, double Interval)
{
    // The share of an interval by which rounding may move a time, or change a step.
    private const double Slack = 1e-3;

    public static SampleClock Of(Trajectory data) => new(data.Dates, data.Start ?? data.Skipped, data.SampleInterval);

    /// <summary>Whether a record says when its members began, and they began together.</summary>
    public static bool IsKnown(Trajectory data) => data.Start is not null || data.Dates is not null;

    /// <summary>The sample at which other data begin. Dates decide where both have them.</summary>
    /// <param name="data">Data that must have the same step, and lie on these times.</param>
    /// <param name="owner">What errors call the record of this clock.</param>
    public long PlaceOf(Trajectory data, string owner)
    {
        (double place, double step) = (Dates, data.Dates) is ({ Step: > 0 } own, { } other)
            ? (own.PlaceOf(other), own.IsMonthly && other.IsMonthly ? other.Step / own.Step : other.Days / own.Days)
            : (((data.Start ?? data.Skipped) - Start) / Interval, data.SampleInterval / Interval);
        int steps = data.SampleCounts.Max() - 1;
        return Math.Abs(place - Math.Round(place)) <= Slack && Math.Abs(step - 1) * steps <= Slack
            ? (long)Math.Round(place)
            : throw Failure.Data(
                "TimesDiffer",
                $"The samples of {data.Name} do not fall on the times of {owner}: in units of its interval, they begin at {place:G6} and are {step:G6} apart. Put both on the same times with Convert-Trajectory -Resample."
            );
    }
}
