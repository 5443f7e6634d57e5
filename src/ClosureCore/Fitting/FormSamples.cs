using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Fitting;

/// <summary>Slow states, and the values to be fitted at those states.</summary>
/// <param name="Slow">The states.</param>
/// <param name="Moments">Their moments, pooled over the symmetry.</param>
/// <param name="Values">The values at the leading states; null if there are none.</param>
internal sealed record FormSamples(Trajectory Slow, Moments Moments, Trajectory? Values)
{
    /// <summary>
    /// For each value, a function of y that has its neighbours and its parity, and how shifts move the values. By
    /// default they are the forms.
    /// </summary>
    public (Expr[] Like, Orbits Orbits)? Targets { get; init; }

    /// <summary>Whether the values come from the fast equations alone, and so have all of their symmetries.</summary>
    public bool AreFrozen { get; init; }

    /// <summary>A range narrower than the moments', beyond which a fit may only be linear; by default there is none.</summary>
    public TrainingRange? Core { get; init; }

    /// <summary>For each value, a function of x to subtract from it.</summary>
    public Func<int, Expr> Offset { get; init; } = _ => 0;

    /// <summary>
    /// If a noise will stand for the forms' fluctuations, which moved the states: for each form, what maps a function
    /// of x to one whose mean is its covariance with that noise. The fit must not count that covariance as drift.
    /// </summary>
    public Func<int, Func<Expr, Expr>>? NoiseCovariance { get; init; }

    /// <summary>Whether that covariance is so small a correction that a share of the samples gives it well enough.</summary>
    public bool IsNoiseWeak { get; init; }

    /// <summary>Values that were measured with the slow variables held at each state.</summary>
    public static FormSamples At(TwoScaleSystem system, double[][] states, double[][] values) =>
        new(
            StateSample.Table(states),
            Moments.Of(states).Pooled(system.Coupling.Symmetry.Slow),
            values[0] is [] ? null : StateSample.Table(values)
        )
        {
            AreFrozen = true,
        };
}
