using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Pilot;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;
using MathNet.Numerics.Statistics;

namespace ClosureCore.Fitting;

/// <summary>
/// Averages the forms over short fast runs, each member with the slow variables frozen at a state of its own.
/// </summary>
internal sealed class FrozenAverages(TwoScaleSystem system, long seed, int? threads)
{
    // A smooth form is never ten times its own 98th percentile over states that fill a range.
    private const double OutlierFactor = 10;

    private readonly VectorField _frozen = system.FrozenAtInputs();
    private readonly Kernel _forms = new(
        new KernelPlan(
            [
                .. system
                    .Coupling.Forms.Select(form => form.Value)
                    .Select(ExprWalks.Substitution(Spaces.Slow, i => Expr.Variable(Spaces.Input, i))),
            ],
            0
        ),
        StoreMode.Advance,
        Lanes.Width
    );

    /// <summary>The steps that one state costs.</summary>
    public static double StepsFor(PilotRun pilot) => 3 * pilot.Scales.CorrelationWindow / pilot.TimeStep;

    /// <summary>The states at which the fast variables have an average, and the forms' averages there.</summary>
    /// <param name="states">The slow states.</param>
    /// <param name="pilot">A pilot run of the fast variables at a typical state.</param>
    /// <param name="activity">What progress calls the work; it also selects the random numbers.</param>
    /// <param name="monitor">Cancels the work and reports its progress.</param>
    public (double[][] States, double[][] Forms) At(
        double[][] states,
        PilotRun pilot,
        string activity,
        WorkMonitor monitor
    )
    {
        // Far out, x can make the fast variables locally unstable and much faster, so states that blow up are tried
        // again at half the step.
        var forms = new double[]?[states.Length];
        double[]? limits = null;
        int[] open = [.. Enumerable.Range(0, states.Length)];
        var retry = new StepRetry();
        do
        {
            double[][] averages =
            [
                .. Run(
                    Array.ConvertAll(open, state => states[state]),
                    pilot,
                    pilot.TimeStep * retry.Factor,
                    activity,
                    monitor
                ),
            ];
            limits ??= system.Coupling.FormOrbits.Spread(orbit =>
                Limit([.. from row in averages from form in orbit select Math.Abs(row[form])])
            );
            foreach ((int state, double[] row) in open.Zip(averages))
            {
                forms[state] = row.Zip(limits).All(form => Math.Abs(form.First) <= form.Second) ? row : null;
            }

            open = Array.FindAll(open, state => forms[state] is null);
        } while (open.Length > 0 && retry.TryAgain((double)open.Length / states.Length));

        monitor.Note($"{activity}: {states.Length - open.Length} of {states.Length} states have an average.");
        return open.Length <= states.Length / 2
            ? ([.. states.Where((_, state) => forms[state] is not null)], [.. forms.OfType<double[]>()])
            : throw Failure.Result(
                Ensemble.BlowUpId,
                $"With the slow variables frozen, the fast part of {system.Name} blows up at most states, even at a step of {pilot.TimeStep * retry.Factor}, so it has no average. Use -Closure Regression."
            );
    }

    /// <summary>
    /// A run that is on its way to blowing up when it ends would swamp the fit, so sizes far above nearly all others
    /// count as blown up.
    /// </summary>
    private static double Limit(double[] sizes)
    {
        double[] finite = Array.FindAll(sizes, size => size < 1e50);
        return finite.Length == 0 ? 1e50 : OutlierFactor * ArrayStatistics.QuantileInplace(finite, 0.98);
    }

    private IEnumerable<double[]> Run(
        double[][] states,
        PilotRun pilot,
        double step,
        string activity,
        WorkMonitor monitor
    )
    {
        double[] Start(int member, RandomStream random) =>
            [
                .. pilot
                    .States[member % pilot.States.Length]
                    .Select(value => value * (1 + (0.01 * random.NextNormal()))),
                .. _frozen.NoiseTimes,
                .. states[member],
            ];

        double window = pilot.Scales.CorrelationWindow;
        long stride = (long)Math.Max(1, Math.Min(pilot.Scales.Quickest / 4, window / 20) / step),
            samples = (long)Math.Ceiling(2 * window / step / stride);
        var ensemble = new Ensemble(
            system.Name,
            _frozen,
            new Schedule(step, stride, (long)(window / step), samples * stride, states.Length, seed),
            Start,
            threads
        )
        {
            Purpose = activity,
            ToleratesBlowUp = true,
        };
        return ensemble
            .Play(activity, samples, monitor, batch => new Averager(
                _forms,
                system.Coupling.Forms.Length,
                batch,
                member => states[member]
            ))
            .SelectMany(batch => batch);
    }
}
