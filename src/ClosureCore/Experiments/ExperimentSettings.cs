using ClosureCore.Closures;
using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Statistics;

namespace ClosureCore.Experiments;

/// <summary>What a whole experiment does.</summary>
public sealed record ExperimentSettings
{
    /// <summary>The closures to make and judge.</summary>
    public IReadOnlyList<ClosureSettings> Closures { get; init; } = [new(ClosureKind.Fdt), new(ClosureKind.ZeroOrder)];

    /// <summary>
    /// The settings of the full run. Every other step inherits its seed and threads, and reduced runs its duration,
    /// members and sampling. If it has a SpinUp or an InitialState, they also start as it does, unless it has forgotten its start.
    /// </summary>
    public RunSettings Run { get; init; } = new();

    /// <summary>The series that drive the inputs of the system, and any of its parameters, in every run.</summary>
    public Trajectory? Forcing { get; init; }

    /// <summary>The correlation window of the response operators, in fast time units.</summary>
    public double? CorrelationWindow { get; init; }

    /// <summary>The grids of the statistics.</summary>
    public StatisticsSettings Statistics { get; init; } = new();

    /// <summary>The norm of the errors.</summary>
    public ErrorNorm Norm { get; init; } = ErrorNorm.Relative;

    /// <inheritdoc/>
    public override string ToString() => $"{string.Join(", ", Closures.Select(closure => closure.Name))}; {Run}";

    internal void Validate()
    {
        Require.Between(Closures.Count, 1, 64, "The number of closures");
        Run.Validate();
        Statistics.Validate();
        Require.Positive(CorrelationWindow, nameof(CorrelationWindow));
        Require.Defined(Norm, nameof(Norm));
        foreach (ClosureSettings closure in Closures)
        {
            closure.Validate();
        }

        if (Closures.CountBy(closure => closure.Name).FirstOrDefault(name => name.Value > 1).Key is { } repeated)
        {
            throw Failure.Argument(
                "InvalidSetting",
                $"{repeated} is listed twice, so its results could not be told apart. Give your own models names that differ, or put the two in separate experiments."
            );
        }
    }
}
