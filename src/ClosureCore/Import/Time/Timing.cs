using ClosureCore.Simulation;

namespace ClosureCore.Import.Time;

/// <summary>What is known of when samples were taken.</summary>
/// <param name="Interval">The time between them; NaN for a lone sample, unless the user gave it.</param>
internal sealed record Timing(double Interval)
{
    /// <summary>The unit of the interval, or nothing.</summary>
    public string Unit { get; init; } = "";

    /// <summary>The time of the first sample in that unit.</summary>
    public double? Start { get; init; }

    public Timeline? Dates { get; init; }

    /// <summary>The step as the file has it, whatever interval was asked for: in seconds, and in its own words.</summary>
    public (double Seconds, string Text)? Step { get; init; }

    /// <summary>The times as the file has them, if all its members share them.</summary>
    public FileTimes? Own { get; init; }

    /// <summary>Each member's times, if they are uneven. Only the unit then applies, beside their dates.</summary>
    public double[][]? Listed { get; init; }

    public DatedTimes? ListedDates { get; init; }
}

/// <summary>The first time in a file, and the step to the next, which is NaN for a lone sample.</summary>
internal sealed record FileTimes(double First, double Step, TimeUnits Units, ClockKind Kind);
