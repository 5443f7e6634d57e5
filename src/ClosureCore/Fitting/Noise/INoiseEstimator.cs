using ClosureCore.Foundation;
using ClosureCore.Symbolic;

namespace ClosureCore.Fitting.Memory;

/// <summary>Estimates one aspect of a noise from the residuals of a fit. A noise model lists several, which act in turn.</summary>
internal interface INoiseEstimator
{
    /// <summary>The noise of each slow variable, from what the estimators before this one made of it.</summary>
    ColouredNoise[] Refine(ColouredNoise[] noises, FitResiduals residuals, int? threads, WorkMonitor monitor);
}

/// <summary>The noise of one slow variable.</summary>
/// <param name="Shape">Its spectrum.</param>
/// <param name="Source">The white noise that drives it, with its size and its correlations.</param>
internal sealed record ColouredNoise(NoiseShape Shape, Expr Source);

/// <summary>What a fit leaves of the unexplained tendencies.</summary>
/// <param name="Record">The data.</param>
/// <param name="Table">Their table.</param>
/// <param name="Library">The candidate terms on that table.</param>
/// <param name="Values">The residuals, <c>[member][sample][variable]</c>.</param>
/// <param name="Whitenings">Each orbit's autoregressive model of them.</param>
/// <param name="OwnIntensities">The intensity of the system's own white noise in each orbit, which they hold too.</param>
/// <param name="Variances">The variance of each orbit's slow variables.</param>
/// <param name="SlowTime">The shortest correlation time of those.</param>
internal sealed record FitResiduals(
    SlowRecord Record,
    TrainingData Table,
    MemoryLibrary Library,
    double[][] Values,
    Whitening[] Whitenings,
    double[] OwnIntensities,
    double[] Variances,
    double SlowTime
)
{
    /// <summary>Whether a variable's residual is mostly the closure's noise. Otherwise it says little of that noise's details.</summary>
    public bool Shows(ColouredNoise[] noises, int variable) =>
        Record.Orbits.OrbitOf(variable) is var orbit
        && noises[variable].Shape.Gain > 0
        && OwnIntensities[orbit] < 0.5 * Record.Interval * Whitenings[orbit].Spectrum(Math.PI / 2);
}
