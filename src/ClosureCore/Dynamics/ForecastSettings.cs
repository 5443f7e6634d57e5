using ClosureCore.Foundation;
using ClosureCore.Simulation;

namespace ClosureCore.Statistics;

/// <summary>
/// How to make forecasts. What is left null takes a default; a result records the values that were used.
/// </summary>
public sealed record ForecastSettings
{
    internal const int MostStarts = 10_000_000;
    private const int MostFolds = 1000;

    /// <summary>The longest lead time.</summary>
    public double? MaxLead { get; init; }

    /// <summary>The time between leads, a whole number of the reference's samples.</summary>
    public double? SampleInterval { get; init; }

    /// <summary>The number of states of the reference that forecasts start from.</summary>
    public int? Starts { get; init; }

    /// <summary>The number of members of each forecast.</summary>
    public int? Members { get; init; }

    /// <summary>
    /// The uncertainty of each slow variable at the start, as a share of its standard deviation in the reference.
    /// </summary>
    public double Perturbation { get; init; }

    /// <summary>The Runge-Kutta step.</summary>
    public double? TimeStep { get; init; }

    /// <summary>The scheme. By default it is exponential if that allows a far longer step, or if a given step needs it.</summary>
    public IntegrationScheme? Scheme { get; init; }

    /// <summary>Selects the perturbations and the noise.</summary>
    public long? Seed { get; init; }

    /// <summary>The number of blocks of time, each of which is forecast by the model fitted again without it.</summary>
    public int? Folds { get; init; }

    /// <summary>Whether to score all slow variables together.</summary>
    public bool Pool { get; init; }

    /// <summary>The period of a cycle, by whose phase at the start the forecasts are also scored.</summary>
    public double? Period { get; init; }

    /// <summary>Whether the results keep the forecasts themselves.</summary>
    public bool KeepForecasts { get; init; }

    /// <summary>Whether folds keep the cycle, the trend and the patterns of the model's record, and refit only the model.</summary>
    public bool KeepConversion { get; init; }

    /// <summary>Variables that are scored in place of the model's, as <see cref="TrajectoryConversion.Derive"/> takes them.</summary>
    public IReadOnlyList<KeyValuePair<string, string>>? Derive { get; init; }

    /// <summary>The most threads to use. Results do not depend on it, and do not record it.</summary>
    public int? ThreadCount { get; init; }

    /// <inheritdoc/>
    public override string ToString() =>
        string.Join(
            ", ",
            new (string Name, object? Value)[]
            {
                (nameof(MaxLead), MaxLead),
                (nameof(SampleInterval), SampleInterval),
                (nameof(Starts), Starts),
                (nameof(Members), Members),
                (nameof(Perturbation), Perturbation),
                (nameof(TimeStep), TimeStep),
                (nameof(Scheme), Scheme == IntegrationScheme.RungeKutta ? null : Scheme),
                (nameof(Seed), Seed),
                (nameof(Folds), Folds),
                (nameof(Period), Period),
            }
                .Where(entry => entry.Value is not null)
                .Select(entry => Message.Of($"{entry.Name} {entry.Value}"))
        );

    internal void Validate()
    {
        Require.Positive(MaxLead, nameof(MaxLead));
        Require.Positive(Period, nameof(Period));
        Require.Between(Starts, 4, MostStarts, nameof(Starts));
        Require.Between(Folds, 2, MostFolds, nameof(Folds));
        Require.NotNegative(Perturbation, nameof(Perturbation));
        new RunSettings
        {
            Members = Members,
            TimeStep = TimeStep,
            Scheme = Scheme,
            SampleInterval = SampleInterval,
            ThreadCount = ThreadCount,
        }.Validate();
    }
}
