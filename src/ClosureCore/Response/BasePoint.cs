using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Systems;

namespace ClosureCore.Response;

/// <summary>What a reduced model keeps of the run that it was made from.</summary>
/// <param name="Settings">The run's settings, which reduced runs inherit.</param>
/// <param name="Slow">The moments of its slow variables.</param>
/// <param name="States">Each member's last slow state, near which reduced runs start.</param>
internal sealed record ReferenceClimate(RunSettings Settings, Moments Slow, double[][] States)
{
    /// <summary>Whether the run came to a steady state, so that its spread is that of a transient.</summary>
    public bool EndsAtRest { get; init; }

    /// <summary>A forced run gives its first states. Its model starts at the same time, and its end may lie in another climate.</summary>
    public static ReferenceClimate Of(ModelRun run) =>
        new(
            run.Settings,
            run.SlowMoments,
            run.Model.Forcing is null
                ? Array.ConvertAll(run.End.Values, values => values[..run.Slow.VariableCount])
                : [.. Enumerable.Range(0, run.Slow.Members).Select(member => run.Slow.GetState(0, member))]
        )
        {
            EndsAtRest = Rest.IsReached(run),
        };
}

/// <summary>The state about which a closure is expanded.</summary>
/// <param name="Drives">u*, the drives' strengths: the mean of u(x), which is not u at the mean of x.</param>
/// <param name="Mean">z̄*, the mean of the fast variables.</param>
/// <param name="Forms">The mean of each form, which holds what the closure needs of Σ*.</param>
internal sealed record BasePoint(double[] Drives, double[] Mean, double[] Forms)
{
    /// <summary>The base point of a full run, which the paper prefers to that of the frozen run.</summary>
    public static BasePoint Of(ModelRun run)
    {
        FastSummary fast = RequireFast(run);
        return new BasePoint(fast.DriveMeans, fast.Variables.Mean, fast.FormMeans);
    }

    public static FastSummary RequireFast(ModelRun run) =>
        run.FastSummary
        ?? throw Failure.Argument(
            "NoFastVariables",
            $"{run.Name} has no fast variables. {(run.Model is TwoScaleSystem ? "Import them too, or use -Closure Polynomial -FiniteDifference, which needs only the slow ones" : "Give a run of the two-scale system, not of a reduced model")}."
        );
}
