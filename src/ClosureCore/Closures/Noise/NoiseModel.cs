using ClosureCore.Fitting.Memory;
using ClosureCore.Response;
using ClosureCore.Systems;

namespace ClosureCore.Closures.Noise;

/// <summary>The fast variables under steady driving.</summary>
/// <param name="Drives">The strengths at which the drives are held.</param>
/// <param name="SlowState">Where x is held wherever the drives do not describe the coupling.</param>
/// <param name="Settings">The settings of their run; null for its defaults.</param>
internal sealed record FrozenFast(double[] Drives, double[] SlowState, ResponseSettings? Settings = null);

/// <summary>The standard deviation of a residual, and its correlation over one sample.</summary>
internal sealed record ResidualMemory(double Deviation, double Correlation);

/// <summary>What a closure knows of the fluctuations that it leaves out. It fills in what its noises read.</summary>
internal sealed record NoiseBasis
{
    public FrozenFast? Frozen { get; init; }

    /// <summary>
    /// Gives about so many states of the slow climate, perhaps with the help of the noise so far. By default they are those
    /// of the full run.
    /// </summary>
    public Func<FormNoise, int, double[][]>? States { get; init; }

    /// <summary>Whether the noise only serves to find that climate, and need not be precise.</summary>
    public bool IsRough { get; init; }

    /// <summary>The residual of each set of interchangeable slow variables.</summary>
    public PolynomialFit[] Residuals { get; init; } = [];

    /// <summary>The time between the samples of those residuals.</summary>
    public double SampleInterval { get; init; }

    /// <summary>For residuals of differences: what each has beyond the system's own noise.</summary>
    public ResidualMemory[]? BeyondOwnNoise { get; init; }
}

/// <summary>A finished noise.</summary>
/// <param name="Diffusion">Its term in each slow equation.</param>
internal sealed record ClosureNoise(Diffusion Diffusion)
{
    /// <summary>For noise on the forms: the diffusion limit that it is part of.</summary>
    public Homogenisation? Limit { get; init; }
}

/// <summary>One kind of noise that closures can add. <see cref="ClosureCatalog"/> lists them all.</summary>
internal abstract class NoiseModel
{
    public abstract NoiseKind Kind { get; }

    /// <summary>The highest order of the noise, where it is fitted to a series of residuals.</summary>
    public virtual int MostOrder => 0;

    /// <summary>What fits it to such a series, in turn.</summary>
    public virtual INoiseEstimator[] Estimators =>
        [new CarmaNoise(MostOrder), new CorrelatedNoise(), new StateDependentNoise()];

    /// <summary>Refuses a system that the noise cannot take, before any long work, and quotes the term.</summary>
    public virtual void Check(TwoScaleSystem system) { }

    /// <summary>The noise of a closure that has no such series; null if there is none.</summary>
    public virtual ClosureNoise? Make(Reduction reduction, NoiseBasis basis, List<string> warnings) => null;

    /// <summary>How sources with these correlation times form arrays, which files of format 1 do not record.</summary>
    public virtual NoiseArray[] Arrange(TwoScaleSystem system, double[] times) =>
        [.. times.Select((time, source) => NoiseArray.Of([source], isIto: false, time))];
}

/// <summary>The choice to add none.</summary>
internal sealed class NoNoise : NoiseModel
{
    public override NoiseKind Kind => NoiseKind.None;

    public override INoiseEstimator[] Estimators => [];
}

/// <summary>The noise that a closure fits for itself.</summary>
internal sealed class FittedNoise : NoiseModel
{
    public override NoiseKind Kind => NoiseKind.Fitted;

    public override int MostOrder => NoiseShape.MostOrder;
}
