using ClosureCore.Foundation;

namespace ClosureCore.Statistics;

/// <summary>The mean or the spread of a model and of its reference, against time or against the phase of a forcing.</summary>
public sealed class ComparisonInTime
{
    internal const string Mean = "Mean",
        Spread = "Spread";

    internal ComparisonInTime() { }

    /// <summary>Mean, or Spread: the standard deviation of all the members' values in a window.</summary>
    public string Statistic { get; internal init; } = Mean;

    /// <summary>The period of the forcing whose phases are compared; null for windows of time.</summary>
    public double? Period { get; internal init; }

    /// <summary>The mean time of each window, or of each phase since the start of a cycle.</summary>
    public double[] Times { get; internal init; } = [];

    /// <summary>The model's value in each.</summary>
    public double[] Model { get; internal init; } = [];

    /// <summary>The reference's.</summary>
    public double[] Reference { get; internal init; } = [];

    /// <summary>The standard error of each of the model's values. A side with too few members takes the other's, scaled.</summary>
    public double[] ModelStandardError { get; internal init; } = [];

    /// <summary>The same for the reference.</summary>
    public double[] ReferenceStandardError { get; internal init; } = [];

    /// <summary>The number of independent parts behind the standard errors; 1 if neither side has enough to show any.</summary>
    public int Replicates { get; internal init; }

    /// <summary>
    /// The root mean square difference. That of the mean is in standard deviations of the reference over all times, and
    /// that of the spread is a share of the reference's, unless that is a deterministic path.
    /// </summary>
    public double Error { get; internal init; }

    /// <summary>The error that a perfect model would show; null if there are too few members to tell.</summary>
    public double? NoiseFloor { get; internal init; }

    /// <summary>The chance that a perfect model shows an error at least this large; null likewise.</summary>
    public double? PValue { get; internal init; }

    /// <summary>How large the true error could still be, with 95 % confidence; null likewise.</summary>
    public double? ErrorBound { get; internal init; }

    /// <summary>Such as "Mean in time", or "Spread by phase of 12".</summary>
    internal string Title =>
        Period is { } period ? Message.Of($"{Statistic} by phase of {period:G4}") : $"{Statistic} in time";

    /// <inheritdoc/>
    public override string ToString() => Message.Of($"{Title}: {Error:G3}");

    /// <summary>Of those on one statistic, the one that is least likely to be chance, or else the largest.</summary>
    internal static ComparisonInTime? Worst(IEnumerable<ComparisonInTime> all, string statistic) =>
        all.Where(one => one.Statistic == statistic).MinBy(one => (one.PValue ?? 1, -one.Error));
}
