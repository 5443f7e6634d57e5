using System.Text.Json.Serialization;
using ClosureCore.Foundation;

namespace ClosureCore.Simulation;

/// <summary>
/// How to run a model. What is left null takes the model's default; a result records the values that were used.
/// </summary>
public sealed record RunSettings
{
    internal const int MostMembers = 100_000;
    internal const int MostThreads = 4096;

    /// <summary>The time sampled, in total over all members.</summary>
    public double? Duration { get; init; }

    /// <summary>The number of ensemble members.</summary>
    public int? Members { get; init; }

    /// <summary>The Runge-Kutta step.</summary>
    public double? TimeStep { get; init; }

    /// <summary>The scheme. By default it is exponential if that allows a far longer step, or if a given step needs it.</summary>
    public IntegrationScheme? Scheme { get; init; }

    /// <summary>The arithmetic of the steps; double by default.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Precision? Precision { get; init; }

    /// <summary>The time between samples, a whole number of steps.</summary>
    public double? SampleInterval { get; init; }

    /// <summary>The time that each member runs before sampling starts.</summary>
    public double? SpinUp { get; init; }

    /// <summary>Selects the starting states and the noise.</summary>
    public long? Seed { get; init; }

    /// <summary>Where to start: one state for all members, or one for each.</summary>
    public IReadOnlyList<double[]>? InitialState { get; init; }

    /// <summary>The most threads to use. Results do not depend on it, and do not record it.</summary>
    public int? ThreadCount { get; init; }

    /// <summary>Whether the step is known to suit the model, so that no pilot run need check it.</summary>
    internal bool IsStepKnown { get; init; }

    /// <summary>
    /// For a forced model: the time at which the spin-up ends, and how long each member runs unless a duration is given.
    /// </summary>
    internal (double Start, double Length)? Span { get; init; }

    /// <inheritdoc/>
    public override string ToString() =>
        string.Join(
            ", ",
            new (string Name, object? Value)[]
            {
                (nameof(Duration), Duration),
                (nameof(Members), Members),
                (nameof(TimeStep), TimeStep),
                (nameof(Scheme), Scheme == IntegrationScheme.RungeKutta ? null : Scheme),
                (nameof(Precision), Precision == Simulation.Precision.Double ? null : Precision),
                (nameof(SampleInterval), SampleInterval),
                (nameof(SpinUp), SpinUp),
                (nameof(Seed), Seed),
            }
                .Where(entry => entry.Value is not null)
                .Select(entry => Message.Of($"{entry.Name} {entry.Value}"))
        );

    internal void Validate()
    {
        Require.Positive(Duration, nameof(Duration));
        Require.Between(Members, 1, MostMembers, nameof(Members));
        Require.Positive(TimeStep, nameof(TimeStep));
        Require.Defined(Scheme ?? default, nameof(Scheme));
        Require.Defined(Precision ?? default, nameof(Precision));
        Require.Positive(SampleInterval, nameof(SampleInterval));
        Require.NotNegative(SpinUp, nameof(SpinUp));
        Require.Between(ThreadCount, 1, MostThreads, nameof(ThreadCount));
        Require.Between(InitialState?.Count, 1, MostMembers, "The number of initial states");
    }
}
