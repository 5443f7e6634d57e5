using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Systems;

namespace ClosureCore.Tipping;

/// <summary>How long a model or a record takes to pass from one set of states to another.</summary>
public sealed class Transition
{
    internal Transition() { }

    /// <summary>The name of the model, the run or the record.</summary>
    public string Model { get; internal init; } = "";

    /// <summary>The two-scale system behind it; null if there is none.</summary>
    public TwoScaleSystem? System { get; internal init; }

    /// <summary>The condition that defines the set which is left.</summary>
    public string From { get; internal init; } = "";

    /// <summary>The condition that defines the set which is reached.</summary>
    public string To { get; internal init; } = "";

    /// <summary>Whether passages were counted, or found by splitting.</summary>
    public RareEventMethod Method { get; internal init; }

    /// <summary>The mean time from entering the first set to reaching the second; null if no passage was seen.</summary>
    public double? MeanTime { get; internal init; }

    /// <summary>Its standard error.</summary>
    public double? StandardError { get; internal init; }

    /// <summary>The lower end of its 95 % interval, which is known even if no passage was seen.</summary>
    public double Lower { get; internal init; }

    /// <summary>The upper end.</summary>
    public double? Upper { get; internal init; }

    /// <summary>The unit of the times; empty if it is not known.</summary>
    public string TimeUnit { get; internal init; } = "";

    /// <summary>The passages that were counted; for splitting, the independent repeats that reached the second set.</summary>
    public int Count { get; internal init; }

    /// <summary>The length of each spell that was seen from its start to its end. Splitting gives none.</summary>
    public double[] WaitingTimes { get; internal init; } = [];

    /// <summary>What was seen of each spell that an end of the record or a gap cut off. The mean allows for these.</summary>
    public double[] CensoredTimes { get; internal init; } = [];

    /// <summary>
    /// Up to 32 passages, one to a member, each from when it left for the last time; null if there are none. Long ones are thinned.
    /// </summary>
    public Trajectory? Paths { get; internal init; }

    /// <summary>For a model: how it was run. Duration is all the time that was simulated.</summary>
    public RunSettings? Settings { get; internal init; }

    /// <summary>For a model: that time in steps. Any that were longer are counted as several, so it is an upper bound.</summary>
    public double? Steps => Settings is null ? null : Math.Round(Settings.Duration!.Value / Settings.TimeStep!.Value);

    /// <summary>Warnings about the result, each with its remedy.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>The version of ClosureCore that measured it.</summary>
    public string Version { get; internal init; } = Product.Version;

    /// <summary>Whether a two-scale system gave it, or a reduced model; null for data.</summary>
    internal bool? IsOfFullModel { get; init; }

    /// <inheritdoc/>
    public override string ToString() =>
        Message.Of($"{Model}, from {From} to {To}: {(MeanTime is null ? "over " : "")}{MeanTime ?? Lower:G4}");
}
