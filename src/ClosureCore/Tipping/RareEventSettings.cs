using ClosureCore.Foundation;
using ClosureCore.Simulation;

namespace ClosureCore.Tipping;

/// <summary>How the frequency of a rare event is found.</summary>
public enum RareEventMethod
{
    /// <summary>From the events that a record or a plain run shows.</summary>
    Direct,

    /// <summary>By adaptive multilevel splitting, which copies the members that come nearest to the event.</summary>
    Splitting,
}

/// <summary>How a model is run for its rare events. What is left null takes a default.</summary>
public sealed record RareEventSettings
{
    internal const int MostRepeats = 1000;

    /// <summary>
    /// The step, scheme, spin-up, seed, starts and threads. Duration is that of the plain run in which passages are counted,
    /// Members the size of one repeat of splitting, and SampleInterval the time between looks at the state.
    /// </summary>
    public RunSettings Run { get; init; } = new();

    /// <summary>For passages. By default they are counted if a plain run shows enough of them.</summary>
    public RareEventMethod? Method { get; init; }

    /// <summary>An expression of the variables that grows as the event becomes more likely.</summary>
    public string? Coordinate { get; init; }

    /// <summary>The number of independent repeats of splitting; by default 16 to 128, until the error is 5 %.</summary>
    public int? Repeats { get; init; }

    internal void Validate()
    {
        Run.Validate();
        Require.Between(Run.Members, LaneGroup.Size, RunSettings.MostMembers, nameof(Run.Members));
        Require.Between(Repeats, 4, MostRepeats, nameof(Repeats));
        Require.Defined(Method ?? default, nameof(Method));
        if (Run.Precision == Precision.Single)
        {
            throw Failure.Argument(
                "InvalidSetting",
                $"Rare events are found in double precision. Leave out Precision."
            );
        }
    }
}
