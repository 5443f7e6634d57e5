using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Response;

/// <summary>
/// On the slow time scale, the fluctuations of the forms act as white noise with the covariance <c>ε ∫₀^W (C(s) +
/// C(s)ᵀ) ds</c>, where C is their lagged covariance in the limiting fast run.
/// </summary>
internal static class GreenKubo
{
    /// <summary>A square root of that covariance, with a row and a column for each form.</summary>
    /// <param name="system">The system.</param>
    /// <param name="drives">The strengths at which to hold the drives.</param>
    /// <param name="slowState">Where to hold x wherever the drives do not describe the coupling.</param>
    /// <param name="settings">The settings of the limiting run.</param>
    /// <param name="warnings">Receives doubts about that run.</param>
    /// <param name="monitor">Cancels the work and reports its progress.</param>
    public static InvariantMatrix Root(
        TwoScaleSystem system,
        double[] drives,
        double[] slowState,
        ResponseSettings settings,
        List<string> warnings,
        WorkMonitor monitor
    ) =>
        FastRun.Using(system, system.Frozen(drives, slowState), settings, monitor, fast =>
            Measure(system, fast, slowState, warnings, monitor)
        );

    private static InvariantMatrix Measure(
        TwoScaleSystem system,
        FastRun fast,
        double[] slowState,
        List<string> warnings,
        WorkMonitor monitor
    )
    {
        Coupling coupling = system.Coupling;
        Orbits orbits = coupling.FormOrbits;
        (int stride, FastDiagnosis diagnosis) = fast.Examine(monitor);
        Require.Memory(
            WindowedProduct.Bytes(fast.Stream, orbits, orbits, fast.WindowSamples, stride),
            "The noise covariance",
            "Use -Noise None, or a smaller system."
        );

        Expr[] forms =
        [
            .. coupling.Forms.Select(form => form.Value).Select(ExprWalks.Substitution(Spaces.Slow, i => slowState[i])),
        ];
        var kernel = new Kernel(new KernelPlan(forms, 0), StoreMode.Advance, Lanes.Width);
        double[][] members =
        [
            .. fast
                .Stream.Play("Averaging the forms", fast.Stream.SampleCount, monitor, batch => new Averager(
                    kernel,
                    forms.Length,
                    batch
                ))
                .SelectMany(batch => batch),
        ];
        double[] means = orbits.Average([.. forms.Select((_, form) => members.Average(member => member[form]))]);
        var channels = new Channels([.. forms.Zip(means, (form, mean) => form - mean)], orbits);
        Estimate half = WindowedProduct.Of(fast.Stream, null, channels, channels, fast.WindowSamples, stride, monitor);
        warnings.AddRange(diagnosis.CorrelationWarnings());

        InvariantMatrix Symmetrised(InvariantMatrix matrix) =>
            InvariantMatrix.Build(orbits, orbits, (i, j) => system.Separation * (matrix[i, j] + matrix[j, i]));
        var covariance = new Estimate(Symmetrised(half.Value), Symmetrised(half.Error));
        bool[]? distances = Truncation.Distances(covariance);
        return Truncation.Keep(new Spectrum(Truncation.Keep(covariance.Value, distances)).Root(), distances);
    }
}
