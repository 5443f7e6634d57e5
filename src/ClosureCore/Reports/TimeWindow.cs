using ClosureCore.Foundation;
using ClosureCore.Simulation;

namespace ClosureCore.Reports;

/// <summary>Takes the samples between two times or dates.</summary>
internal static class TimeWindow
{
    /// <summary>Where its time is not known, the first sample is put one interval after zero, as in saved files.</summary>
    public static Trajectory Started(Trajectory data) =>
        data.Start is not null ? data
        : data.GapCount > 0 ? data.With(data.Metadata with { Start = data.SampleInterval, Skipped = 0 })
        : data.At(data.SampleInterval, data, data.SampleInterval);

    public static Trajectory Cut(Trajectory data, PlotSettings settings) =>
        Within(data, settings)
        ?? throw Failure.Argument(
            "EmptyWindow",
            $"{data.Name} has no samples from {settings.From ?? "its start"} to {settings.To ?? "its end"}. Give -From and -To between {TimeRange.Describe(data, 0)} and {TimeRange.Describe(data, data.SampleCount - 1)}."
        );

    /// <summary>Null if no sample lies in the window.</summary>
    public static Trajectory? Within(Trajectory data, PlotSettings settings)
    {
        (int first, int end) = TimeRange.Samples(data, settings.From, settings.To, "-From", "-To");
        return first < end ? Started(new TrajectoryPart { Skip = first, First = end - first }.Of(data)) : null;
    }
}
