using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Closures;

/// <summary>Averages the forms over short fast runs, each member with the slow variables frozen at a state of its own.</summary>
internal sealed class FrozenAverages(TwoScaleSystem system, long seed, int? threads)
{
    private const int MostHalvings = 6;

    private readonly Dynamics _frozen = system.FrozenAtInputs();
    private readonly Kernel _forms = new(
        new KernelPlan([.. system.Coupling.Forms.Select(form => form.Value).Select(ExprWalks.Substitution(Spaces.Slow, i => Expr.Variable(Spaces.Input, i)))], 0), StoreMode.Advance, Lanes.Width);

    /// <summary>The steps that one state costs.</summary>
    public static double StepsFor(Pilot pilot) => 3 * pilot.Scales.CorrelationWindow / pilot.TimeStep;

    /// <param name="states">The slow states.</param>
    /// <param name="pilot">A pilot run of the fast variables at a typical state.</param>
    /// <param name="activity">What progress calls the work; it also selects the random numbers.</param>
    /// <param name="monitor">Cancels the work and reports its progress.</param>
    public double[][] At(double[][] states, Pilot pilot, string activity, WorkMonitor monitor)
    {
        double[] Start(int member, RandomStream random) =>
            [.. pilot.States[member % pilot.States.Length].Select(value => value * (1 + (0.01 * random.NextNormal()))), .. _frozen.NoiseTimes, .. states[member]];

        // Far out, x can make the fast variables locally unstable and much faster, so the step is halved until every state survives.
        for (int halvings = 0; ; halvings++)
        {
            double step = pilot.TimeStep / (1 << halvings), window = pilot.Scales.CorrelationWindow;
            long stride = (long)Math.Max(1, Math.Min(pilot.Scales.Quickest / 4, window / 20) / step), samples = (long)Math.Ceiling(2 * window / step / stride);
            var ensemble = new Ensemble($"The fast part of {system.Name}", _frozen, new Schedule(step, stride, (long)(window / step), samples * stride, states.Length, seed), Start, threads)
            {
                Purpose = activity,
            };
            try
            {
                return [.. ensemble.Play(activity, samples, monitor, batch => new Averager(_forms, system.Coupling.Forms.Length, batch, member => states[member])).SelectMany(batch => batch)];
            }
            catch (ClosureException error) when (error.ErrorId == Ensemble.BlowUpId)
            {
                if (halvings == MostHalvings)
                {
                    throw Failure.Result(
                        Ensemble.BlowUpId, $"With the slow variables frozen, the fast part of {system.Name} blows up at every step down to {step}, so it has no average. Use -Closure Regression.");
                }

                monitor.Note($"A frozen fast run blew up at a step of {step}; trying half of it.");
            }
        }
    }
}
