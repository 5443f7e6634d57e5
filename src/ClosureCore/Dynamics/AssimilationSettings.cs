using ClosureCore.Foundation;
using ClosureCore.Simulation;

namespace ClosureCore.Dynamics;

/// <summary>How to estimate a path from observations. What is left null takes its default; a result records the values that were used.</summary>
public sealed record AssimilationSettings
{
    /// <summary>
    /// Standard deviations of the errors of measurement, by the name of a column or of its array, or under * for all others. They
    /// replace the model's own.
    /// </summary>
    public IReadOnlyDictionary<string, double>? ObservationError { get; init; }

    /// <summary>The members of the ensemble. The exact filter of a linear model has none, and only draws so many final states.</summary>
    public int? Members { get; init; }

    /// <summary>The factor on the anomalies of the members after each sample. By default it is the most likely one.</summary>
    public double? Inflation { get; init; }

    /// <summary>The later samples that the smoother of an ensemble reads for each estimate.</summary>
    public int? Lag { get; init; }

    /// <summary>The longest step. Each interval between samples is cut into equal ones.</summary>
    public double? TimeStep { get; init; }

    /// <summary>Selects the random numbers of the ensemble.</summary>
    public long? Seed { get; init; }

    /// <inheritdoc/>
    public override string ToString() =>
        Message.Of($"Members {Members}, Inflation {Inflation}, Lag {Lag}, TimeStep {TimeStep}, Seed {Seed}");

    internal void Validate()
    {
        Require.Between(Members, 2, Filter.MostMembers, nameof(Members));
        Require.Between(Lag, 0, RunSettings.MostMembers, nameof(Lag));
        Require.Positive(TimeStep, nameof(TimeStep));
        if (Inflation is not (null or (>= 1 and <= 10)))
        {
            throw Failure.Argument(
                "InvalidSetting",
                $"Inflation is {Inflation}. Give a factor from 1 to 10, such as 1.02."
            );
        }

        foreach (double error in ObservationError?.Values ?? [])
        {
            Require.NotNegative(error, nameof(ObservationError));
        }
    }
}
