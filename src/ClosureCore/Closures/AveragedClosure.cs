using ClosureCore.Fitting;
using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Pilot;
using ClosureCore.Response;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Closures;

/// <summary>
/// Builds the averaged model without the full one. Each round freezes x at some states, averages the forms there, fits
/// them, and draws the next states from the model so made, until the model stays where it was trained.
/// </summary>
internal sealed class AveragedClosure(TwoScaleSystem system, ClosureSettings settings, WorkMonitor monitor)
{
    private const int MostRounds = 12;
    private const int Members = 16;

    // States in the last round times the shifts of the symmetry, within a budget of variable-steps.
    private const int WantedRows = 400_000;
    private const int MostStates = 20_480;
    private const int LeastStates = 256;
    private const double MostVariableSteps = 2e9;
    private const int RoughShare = 8;
    private const int RoughDegree = 2;

    // Training states are scattered by this share of their spread, so that the fit also holds just off the attractor.
    // Much more reaches states where the frozen fast variables are wild, and they spoil the fit.
    private const double Scatter = 0.05;
    private const double SettledChange = 0.05;
    private const double RestingShare = 1e-3;
    private const double NotableShare = 0.01;

    private readonly long _seed = settings.Seed ?? Schedule.DefaultSeed;
    private readonly Orbits _orbits = system.Coupling.Symmetry.Slow;
    private readonly RowKernel _drives = new([.. system.Coupling.Drives.Select(drive => drive.Strength)], Lanes.Widest);

    /// <returns>The closure, and states on its attractor.</returns>
    public (ClosureTerms Terms, double[][] States) Make(List<string> warnings)
    {
        var averages = new FrozenAverages(system, _seed, settings.ThreadCount);
        var starts = RandomStream.For(_seed, "averaged");
        double[][] states =
        [
            .. Enumerable
                .Range(0, LeastStates)
                .Select(member => system.DrawStart(member, starts.Branch(member))[..system.SlowCount]),
        ];
        bool last = false;
        for (int round = 1; ; round++)
        {
            Moments trained = MomentsOf(states);
            double[][] drivesAtStates = _drives.Evaluate(states);
            double[] drives = system.Coupling.DriveOrbits.Average([
                .. system.Coupling.Drives.Select((_, m) => drivesAtStates.Average(values => values[m])),
            ]);
            PilotRun fast = FastRun.PilotOf(system, system.Frozen(drives, trained.Mean), monitor);
            var doubts = new List<string>();
            (double[][] kept, double[][] forms) = averages.At(
                states,
                fast,
                Message.Of($"Frozen fast runs, round {round}"),
                monitor
            );
            doubts.AddRange(
                kept.Length >= (1 - NotableShare) * states.Length
                    ? []
                    :
                    [
                        Message.Of(
                            $"With the slow variables frozen, the fast ones blew up at {states.Length - kept.Length} of {states.Length} states, which the fit leaves out. Compare with -Closure Regression."
                        ),
                    ]
            );
            WhiteNoise? noise =
                settings.Noise == NoiseKind.White
                    ? new WhiteNoise(
                        system,
                        drives,
                        trained.Mean,
                        new ResponseSettings
                        {
                            Run = new() { Seed = _seed, ThreadCount = settings.ThreadCount },
                        },
                        doubts,
                        monitor
                    )
                    : null;
            (ClosureTerms terms, Trajectory visited, bool confined) = Explore(
                degree => Fit(kept, forms, degree, noise),
                states,
                trained,
                round
            );
            double[][] seen = visited.Thin(MostStates);
            Moments reached = MomentsOf(seen);
            monitor.Note(
                $"Round {round} was trained on {system.SlowNames[0]} from {trained.Least[0]:G3} to {trained.Most[0]:G3}, variance {trained.Variance[0]:G3}; its model gives {reached.Least[0]:G3} to {reached.Most[0]:G3}, variance {reached.Variance[0]:G3}."
            );
            bool astray = confined || HasLeft(trained, reached),
                settled = round > 1 && !astray && IsSettled(trained, reached);
            if (last)
            {
                warnings.AddRange(
                    doubts.Concat(
                        ScaleSeparation.Warnings(
                            system,
                            visited,
                            fast.Extremes.Variance.Any(v => v > 0) && fast.Scales.Resolved ? fast.Scales.Slowest : 0,
                            monitor
                        )
                    )
                );
                warnings.AddRange(
                    settled || (round < MostRounds && !astray)
                        ? []
                        :
                        [
                            Message.Of(
                                $"The Averaged closure had not settled after {round} rounds. Compare it with a full run, or use -Closure Regression."
                            ),
                        ]
                );
                return (
                    terms with
                    {
                        Summary = Message.Of($"{round} rounds, {states.Length} frozen runs; {terms.Summary}"),
                    },
                    visited.Thin(Members + 1)[1..]
                );
            }

            last = settled || round == MostRounds - 1;
            double affordable = Math.Min(
                MostVariableSteps / (FrozenAverages.StepsFor(fast) * system.FastCount),
                Math.Min(MostStates, WantedRows / _orbits.Order)
            );
            double[][] next = visited.Thin(
                (int)Math.Max(LeastStates, affordable / (last ? 1 : RoughShare)) / Members * Members
            );

            // A fit is flat outside its range, so under a strong feedback its model overshoots. The old states then
            // stay, to bracket the answer.
            states = Scattered(
                astray ? [.. next.Select((state, i) => i % 2 == 0 ? state : states[i / 2 % states.Length])] : next,
                trained,
                starts.Branch(-round)
            );
        }
    }

    private static bool HasLeft(Moments before, Moments after) =>
        Enumerable
            .Range(0, before.Count)
            .Any(i =>
                Math.Abs(after.Mean[i] - before.Mean[i])
                > 2 * (Math.Sqrt(before.Variance[i]) + Math.Sqrt(after.Variance[i]))
            );

    private static bool IsSettled(Moments before, Moments after) =>
        Enumerable
            .Range(0, before.Count)
            .All(i =>
            {
                double spread = Math.Sqrt(before.Variance[i]),
                    now = Math.Sqrt(after.Variance[i]);

                // A model that comes to rest has no spread of its own to agree on. Further rounds would narrow the
                // range until the fit had no slope.
                double moved = Math.Abs(after.Mean[i] - before.Mean[i]);
                return now <= RestingShare * spread
                    ? moved <= spread
                    : moved <= 2 * SettledChange * spread
                        && (Math.Abs(now - spread) <= SettledChange * spread || now <= SettledChange * spread);
            });

    private Moments MomentsOf(double[][] states) =>
        Moments
            .Merge([.. states.Select(state => new Moments(state, new double[state.Length], state, state))])
            .Pooled(_orbits);

    private ClosureTerms Fit(double[][] states, double[][] forms, int degree, WhiteNoise? noise)
    {
        static Trajectory Table(double[][] rows) =>
            new(
                "The frozen runs",
                new string[rows[0].Length],
                1,
                rows.Length,
                1,
                new MemorySamples([rows.SelectMany(row => row).ToArray()], rows[0].Length)
            );

        ClosureTerms terms = new RegressionClosure(
            system,
            Table(states),
            MomentsOf(states),
            Table(forms),
            lag: false,
            noise: null,
            settings with
            {
                Degree = degree,
            },
            monitor
        ).Terms(new Regularisation());
        return noise?.AddTo(terms) ?? terms;
    }

    private double[][] Scattered(double[][] states, Moments before, RandomStream random)
    {
        // The spread may shrink only gradually, or a model that comes to rest would leave nothing to fit.
        double[] spread =
        [
            .. MomentsOf(states)
                .Variance.Zip(before.Variance, (now, then) =>
                    Math.Sqrt(Math.Max(Scatter * Scatter * now, 0.25 * (then - (4 * now))))
                ),
        ];
        return Array.ConvertAll(states, state =>
            state.Select((value, i) => value + (spread[i] * random.NextNormal())).ToArray()
        );
    }

    /// <summary>
    /// Runs the fit of the highest degree that does not blow up. If all do, the simplest is run inside a box
    /// three times as wide as its training range, which shows where the next round must look.
    /// </summary>
    private (ClosureTerms Terms, Trajectory Visited, bool Confined) Explore(
        Func<int, ClosureTerms> fit,
        double[][] states,
        Moments trained,
        int round
    )
    {
        for (
            int degree = Math.Min(
                settings.Degree ?? RegressionClosure.DefaultDegree,
                round == 1 ? RoughDegree : int.MaxValue
            );
            ;
            degree -= 2
        )
        {
            ClosureTerms terms = fit(degree);
            VectorField free = new ReducedModel(system, settings, terms, null, []).Dynamics;
            try
            {
                return (terms, Run(free, states, double.PositiveInfinity, round), false);
            }
            catch (ClosureException error) when (error.ErrorId == Ensemble.BlowUpId)
            {
                monitor.Note($"In round {round}, the fit of degree {degree} blew up.");
            }

            if (degree <= RoughDegree)
            {
                double wall = 4 * StepFinder.Find(settings.Name, free, states[..Members]);
                return (terms, Run(Boxed(free, trained, wall), states, wall, round), true);
            }
        }
    }

    private VectorField Boxed(VectorField free, Moments trained, double wall)
    {
        Expr[] x = Expr.Variables(Spaces.Slow, system.SlowCount);
        Expr[] inside =
        [
            .. x.Select(
                (value, i) =>
                    Expr.Clamp(
                        value,
                        (2 * trained.Least[i]) - trained.Most[i],
                        (2 * trained.Most[i]) - trained.Least[i]
                    )
            ),
        ];
        Func<Expr, Expr> clamp = ExprWalks.Substitution(Spaces.Slow, i => inside[i]);
        return new VectorField(
            free.Names,
            free.FastOffset,
            () => [.. free.Tendency.Select((rate, i) => clamp(rate) + ((inside[i] - x[i]) / wall))],
            Symmetry.Cells(_orbits)
        )
        {
            NoiseTimes = free.NoiseTimes,
        };
    }

    private Trajectory Run(VectorField dynamics, double[][] states, double longestStep, int round)
    {
        double[] Start(int member, RandomStream _) => states[member * states.Length / Members];
        RunDefaults run = system.Defaults is { Full: { } full, ReducedStep: { } step }
            ? full with
            {
                TimeStep = step,
            }
            : PilotRun.Of(settings.Name, dynamics, Start, _orbits, PilotRun.SlowSpan, monitor, reduced: true).Run;
        Schedule schedule = Schedule.Resolve(
            new RunSettings { Members = Members, Seed = _seed },
            () => run with { TimeStep = Math.Min(run.TimeStep, longestStep) },
            true,
            []
        );
        var ensemble = new Ensemble(settings.Name, dynamics, schedule, Start, settings.ThreadCount)
        {
            Purpose = Message.Of($"averaged {round}"),
            IsReduced = true,
        };
        return new RunRecording(
            system,
            ensemble,
            keepSlow: true,
            keepFast: false,
            Message.Of($"Running the averaged model, round {round}"),
            monitor
        ).Slow(settings.Name);
    }
}
