using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Response;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;
using MathNet.Numerics.Statistics;

namespace ClosureCore.Fitting;

/// <summary>What one fast run found at one slow state.</summary>
/// <param name="State">The slow state.</param>
/// <param name="Values">What was measured.</param>
/// <param name="End">The last values of the fast variables.</param>
internal sealed record FrozenResult(double[] State, double[] Values, double[] End);

/// <summary>One measurement by frozen runs.</summary>
/// <param name="Stream">Selects its random numbers. Changing it changes the model that a seed gives.</param>
/// <param name="Progress">What progress calls it.</param>
internal sealed record FrozenActivity(string Stream, string Progress);

/// <summary>Short fast runs, each member with the slow variables frozen at a state of its own.</summary>
internal sealed class FrozenRuns(TwoScaleSystem system, long seed, int? threads, WorkMonitor monitor)
{
    // A smooth form is never ten times its own 98th percentile over states that fill a range.
    private const double OutlierFactor = 10;

    // Fewer lost states than this share leave no gap that a fit could notice.
    private const double NotableShare = 0.01;

    public VectorField Field { get; } = system.FrozenAtInputs();

    /// <summary>Computes the forms from the fast variables, and from the slow ones as inputs.</summary>
    public Kernel Forms { get; } = KernelOf(system.Coupling.Forms.Select(form => form.Value));

    public TwoScaleSystem System => system;

    /// <summary>The same runs, for another caller.</summary>
    public FrozenRuns Under(int? otherThreads, WorkMonitor otherMonitor) =>
        new(system, seed, otherThreads, otherMonitor);

    public static Kernel KernelOf(IEnumerable<Expr> values) =>
        new(
            new KernelPlan(
                [.. values.Select(ExprWalks.Substitution(Spaces.Slow, i => Expr.Variable(Spaces.Input, i)))],
                0
            ),
            StoreMode.Advance,
            Lanes.Width
        );

    public static IEnumerable<string> LostStates(int kept, int all) =>
        kept >= (1 - NotableShare) * all
            ? []
            :
            [
                Message.Of(
                    $"With the slow variables frozen, the fast ones blew up at {all - kept} of {all} states, which the fit leaves out. Compare with a full run."
                ),
            ];

    /// <summary>How many correlation windows a measurement can afford, over all its states.</summary>
    public double AffordableWindows(FastScales scales) =>
        WorkBudget.Measurement / (RunCost.OfStep(Field) * scales.Window / scales.Step);

    /// <summary>The forms' averages over some windows, at the states where the fast variables have any.</summary>
    public FrozenResult[] Averages(double[][] states, FastScales scales, double windows, FrozenActivity activity) =>
        Measure(states, scales, windows, activity, (batch, held, _) =>
            new Averager(Forms, system.Coupling.Forms.Length, batch, held)
        );

    /// <summary>What an observer finds at each state, after a window of spin-up. The forms' averages come first.</summary>
    /// <param name="states">The slow states.</param>
    /// <param name="scales">The fast variables' scales at a typical state.</param>
    /// <param name="windows">The length of each run.</param>
    /// <param name="activity">The measurement.</param>
    /// <param name="observe">Makes the observer of a batch, from each member's slow state and the schedule.</param>
    public FrozenResult[] Measure(
        double[][] states,
        FastScales scales,
        double windows,
        FrozenActivity activity,
        Func<Batch, Func<int, double[]>, Schedule, ISampleObserver<double[][]>> observe
    )
    {
        // Far out, x can make the fast variables locally unstable and much faster, so states that blow up are tried
        // again at half the step.
        var results = new FrozenResult?[states.Length];
        double[]? limits = null;
        int[] open = [.. Enumerable.Range(0, states.Length)];
        var retry = new StepRetry();
        do
        {
            double[][] held = Array.ConvertAll(open, state => states[state]);
            Schedule schedule = Plan(scales with { Step = scales.Step * retry.Factor }, 1, windows, held.Length);
            (double[][] rows, double[][] ends) = Run(
                Field,
                schedule,
                (member, random) => [.. scales.Start(member, random), .. Field.NoiseTimes, .. held[member]],
                activity,
                batch => observe(batch, member => held[member], schedule)
            );
            limits ??= Limits(rows);
            foreach ((int state, double[] row, double[] end) in open.Zip(rows, ends))
            {
                bool holds = IsWithin(row, limits);
                results[state] = holds ? new(states[state], row, end[..system.FastCount]) : null;
            }

            open = Array.FindAll(open, state => results[state] is null);
        } while (open.Length > 0 && retry.TryAgain((double)open.Length / states.Length));

        monitor.Note(
            $"{activity.Progress}: {states.Length - open.Length} of {states.Length} states have an average over {windows:G3} windows."
        );
        return open.Length <= states.Length / 2
            ? [.. results.OfType<FrozenResult>()]
            : throw Failure.Result(
                Ensemble.BlowUpId,
                $"With the slow variables frozen, the fast part of {system.Name} blows up at most states, even at a step of {scales.Step * retry.Factor}, so it has no average. Use -Closure Regression."
            );
    }

    /// <summary>A schedule whose lengths are given in correlation windows.</summary>
    public Schedule Plan(FastScales scales, double spinUp, double windows, int members)
    {
        long stride = (long)Math.Max(1, Math.Min(scales.Quickest / 4, scales.Window / 20) / scales.Step),
            samples = (long)Math.Ceiling(windows * scales.Window / scales.Step / stride);
        return new Schedule(
            scales.Step,
            stride,
            (long)(spinUp * scales.Window / scales.Step),
            samples * stride,
            members,
            seed
        )
        {
            IsExponential = scales.IsExponential,
        };
    }

    /// <summary>Each member's row and last state. Members that blow up are carried along.</summary>
    public (double[][] Rows, double[][] Ends) Run(
        VectorField field,
        Schedule schedule,
        Func<int, RandomStream, double[]> start,
        FrozenActivity activity,
        Func<Batch, ISampleObserver<double[][]>> observe
    )
    {
        var ensemble = new Ensemble(system.Name, field, schedule, start, threads)
        {
            Purpose = activity.Stream,
            ToleratesBlowUp = true,
        };
        return (
            [.. ensemble.Play(activity.Progress, schedule.SampleCount, monitor, observe).SelectMany(batch => batch)],
            ensemble.Final
        );
    }

    /// <summary>
    /// A run that is on its way to blowing up when it ends would swamp the fit, so for each form, sizes far above nearly
    /// all others count as blown up.
    /// </summary>
    public double[] Limits(double[][] rows) =>
        system.Coupling.FormOrbits.Spread(orbit =>
        {
            var finite = new List<double>(rows.Length * orbit.Length);
            foreach (double[] row in rows)
            {
                foreach (int form in orbit)
                {
                    if (Math.Abs(row[form]) < 1e50)
                    {
                        finite.Add(Math.Abs(row[form]));
                    }
                }
            }

            return finite.Count == 0 ? 1e50 : OutlierFactor * ArrayStatistics.QuantileInplace([.. finite], 0.98);
        });

    public static bool IsWithin(double[] row, double[] limits) =>
        Array.TrueForAll(row, double.IsFinite)
        && Enumerable.Range(0, limits.Length).All(form => Math.Abs(row[form]) <= limits[form]);
}
