using ClosureCore.Numerics;
using ClosureCore.Pilot;

namespace ClosureCore.Response;

/// <summary>What a run of the fast variables at one slow state tells runs at others, in fast time.</summary>
/// <param name="Step">A stable and accurate step.</param>
/// <param name="Quickest">The shortest correlation time.</param>
/// <param name="Window">The time in which all correlations die away.</param>
/// <param name="States">Some states that the run visited.</param>
internal sealed record FastScales(double Step, double Quickest, double Window, double[][] States)
{
    // Enough to part chaotic members within a window.
    private const double StartSpread = 0.01;

    /// <summary>Whether the step is one of the exponential scheme.</summary>
    public bool IsExponential { get; init; }

    public static FastScales Of(PilotRun pilot) =>
        new(pilot.TimeStep, pilot.Scales.Quickest, pilot.Scales.CorrelationWindow, pilot.States)
        {
            IsExponential = pilot.ExplicitStep is not null,
        };

    public double[] Start(int member, RandomStream random) =>
        [.. States[member % States.Length].Select(value => value * (1 + (StartSpread * random.NextNormal())))];
}
