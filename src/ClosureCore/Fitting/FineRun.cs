using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;

namespace ClosureCore.Fitting;

/// <summary>
/// Time means over a full run that is read every few steps, and not stored. Where a form is of size 1/ε, its stored
/// samples measure its mean far worse than its integral does.
/// </summary>
internal static class FineRun
{
    // A default step is a small part of the quickest correlation time, so closer samples only repeat each other.
    private const int Stride = 3;

    // Parts the members that begin from one state of a system without noise.
    private const double Nudge = 1e-6;

    /// <summary>Whether a run can be continued, and read more often than it was.</summary>
    public static bool Improves(ModelRun run) =>
        !run.IsData && !run.Model.Dynamics.HasClock && run.Slow.SampleInterval > 1.5 * Stride * StepFor(run);

    /// <summary>The means of functions of the whole state, in each of some independent continuations of a run. Together
    /// they are some times as long as it.</summary>
    public static double[][] Means(ModelRun run, double lengths, Expr[] values, int? threads, WorkMonitor monitor)
    {
        const int Members = Folds.Blocks;
        (RunSettings settings, double[][] ends) = (run.Settings, run.End.Values);
        double step = StepFor(run);
        long samples = (long)Math.Ceiling(lengths * run.Slow.Duration / Members / step / Stride),
            spinUp = ends.Length < Members ? (long)(settings.SpinUp!.Value / step) : 0;
        var kernel = new Kernel(new KernelPlan(values, run.Slow.VariableCount), StoreMode.Advance, Lanes.Width);
        var ensemble = new Ensemble(
            run.Name,
            run.Model.Dynamics,
            new Schedule(step, Stride, spinUp, samples * Stride, Members, settings.Seed!.Value)
            {
                IsExponential = settings.Scheme == IntegrationScheme.Exponential,
            },
            (member, random) =>
                [.. ends[member % ends.Length].Select(value => value * (1 + (Nudge * random.NextNormal())))],
            threads
        )
        {
            Purpose = "fine",
        };
        return
        [
            .. ensemble
                .Play("Integrating the coupling", samples, monitor, batch => new Averager(kernel, values.Length, batch))
                .SelectMany(batch => batch),
        ];
    }

    /// <summary>An exponential step may pass over a quick noise, so it is shortened as far as is affordable.</summary>
    private static double StepFor(ModelRun run)
    {
        (double step, VectorField dynamics) = (run.Settings.TimeStep!.Value, run.Model.Dynamics);
        return run.Settings.Scheme == IntegrationScheme.Exponential && dynamics.NoiseTimes is not []
            ? Math.Min(
                step,
                Math.Max(
                    1 / (Stride * dynamics.RequireLinear().Fastest),
                    run.Slow.Duration * RunCost.OfStep(dynamics) / WorkBudget.ShortRun
                )
            )
            : step;
    }
}
