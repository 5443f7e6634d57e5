using ClosureCore.Closures.Noise;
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
internal sealed class AveragingRounds(Reduction reduction)
{
    // The rounds usually settle by the third or fourth; one that has not by now is cycling.
    private const int MostRounds = 12;
    private const int Members = Schedule.DefaultMembers;

    // Ten seconds of fitting or so: hundreds of times what the Lorenz models take. The next round is then the last.
    private const double MostFitOperations = 1e10;

    // States in the last round times the shifts of the symmetry, within a budget of variable-steps.
    private const int WantedRows = 400_000;
    private const int MostStates = 20_480;
    private const int LeastStates = 256;
    private const double MostVariableSteps = 2e9;

    // Rounds before the last only find the range, so they take an eighth of its states, and the first a low degree.
    private const int RoughShare = 8;
    private const int RoughDegree = 2;

    // Training states are scattered by this share of their spread, so that the fit also holds just off the attractor.
    // Much more reaches states where the frozen fast variables are wild, and they spoil the fit.
    private const double Scatter = 0.05;

    // The change of spread between rounds that the scatter alone would make.
    private const double SettledChange = 0.05;

    // A model whose spread is this share of that of its training states has come to rest.
    private const double RestingShare = 1e-3;

    // Fewer lost states than this share leave no gap that the fit could notice.
    private const double NotableShare = 0.01;

    private readonly TwoScaleSystem _system = reduction.System;
    private readonly ClosureSettings _settings = reduction.Settings;
    private readonly WorkMonitor _monitor = reduction.Monitor;
    private readonly long _seed = reduction.Settings.Seed!.Value;
    private readonly Orbits _orbits = reduction.System.Coupling.Symmetry.Slow;
    private readonly RowKernel _drives = new(
        [.. reduction.System.Coupling.Drives.Select(drive => drive.Strength)],
        Lanes.Widest
    );

    private double _fitOperations;

    public ClosureTerms Run()
    {
        var averages = new FrozenAverages(_system, _seed, _settings.ThreadCount);
        var starts = RandomStream.For(_seed, "averaged");
        double[][] states =
        [
            .. Enumerable
                .Range(0, LeastStates)
                .Select(member => _system.DrawStart(member, starts.Branch(member))[.._system.SlowCount]),
        ];
        bool last = false;
        bool cutShort = false;
        for (int round = 1; ; round++)
        {
            Moments trained = MomentsOf(states);
            double[] drives = MeanDrives(states);
            PilotRun fast = FastRun.PilotOf(_system, _system.Frozen(drives, trained.Mean), _monitor);
            string activity = Message.Of($"Frozen fast runs, round {round}");
            (double[][] kept, double[][] forms) = averages.At(states, fast, activity, _monitor);
            List<string> warnings = [.. LostStates(kept.Length, states.Length)];
            ClosureNoise? noise = reduction.Noise(new NoiseBasis { Frozen = new(drives, trained.Mean) }, warnings);
            (ClosureTerms terms, Trajectory visited, bool confined) = Explore(
                degree => Fit(kept, forms, degree) with { Noise = noise?.Diffusion },
                states,
                trained,
                round
            );
            Moments reached = MomentsOf(visited.Thin(MostStates));
            _monitor.Note(
                $"Round {round} was trained on {_system.SlowNames[0]} from {trained.Least[0]:G3} to {trained.Most[0]:G3}, variance {trained.Variance[0]:G3}; its model gives {reached.Least[0]:G3} to {reached.Most[0]:G3}, variance {reached.Variance[0]:G3}."
            );
            bool astray = confined || HasLeft(trained, reached);
            bool settled = round > 1 && !astray && IsSettled(trained, reached);
            if (last)
            {
                double fastTime =
                    fast.Extremes.Variance.Any(v => v > 0) && fast.Scales.Resolved ? fast.Scales.Slowest : 0;
                reduction.Warnings.AddRange([
                    .. warnings,
                    .. ScaleSeparation.Warnings(_system, visited, fastTime, _monitor),
                ]);
                if (!settled && (cutShort || astray))
                {
                    reduction.Warnings.Add(
                        Message.Of(
                            $"The Averaged closure had not settled after {round} rounds. Compare it with a full run, or use -Closure Regression."
                        )
                    );
                }

                return terms with
                {
                    Summary = Message.Of($"{round} rounds, {states.Length} frozen runs; {terms.Summary}"),
                    States = visited.Thin(Members + 1)[1..],
                };
            }

            cutShort = round == MostRounds - 1 || _fitOperations > MostFitOperations;
            last = settled || cutShort;
            double[][] next = visited.Thin(StatesInRound(fast, last));

            // A fit is flat outside its range, so under a strong feedback its model overshoots. The old states then
            // stay, to bracket the answer.
            states = Scattered(
                astray ? [.. next.Select((state, i) => i % 2 == 0 ? state : states[i / 2 % states.Length])] : next,
                trained,
                starts.Branch(-round)
            );
        }
    }

    private static IEnumerable<string> LostStates(int kept, int all) =>
        kept >= (1 - NotableShare) * all
            ? []
            :
            [
                Message.Of(
                    $"With the slow variables frozen, the fast ones blew up at {all - kept} of {all} states, which the fit leaves out. Compare with -Closure Regression."
                ),
            ];

    private double[] MeanDrives(double[][] states)
    {
        double[][] values = _drives.Evaluate(states);
        return _system.Coupling.DriveOrbits.Average([
            .. _system.Coupling.Drives.Select((_, m) => values.Average(row => row[m])),
        ]);
    }

    private int StatesInRound(PilotRun fast, bool last)
    {
        double affordable = Math.Min(
            MostVariableSteps / (FrozenAverages.StepsFor(fast) * _system.FastCount),
            Math.Min(MostStates, WantedRows / _orbits.Order)
        );
        return (int)Math.Max(LeastStates, affordable / (last ? 1 : RoughShare)) / Members * Members;
    }

    /// <summary>Whether the mean has moved so far that the two ranges hardly overlap.</summary>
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

    private ClosureTerms Fit(double[][] states, double[][] forms, int degree)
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

        var samples = new FormSamples(Table(states), MomentsOf(states), Table(forms));
        var regression = new FormRegression(_system, samples, degree, _settings.ThreadCount, _monitor);
        _fitOperations += regression.Operations;
        return ClosureTerms.Of(regression, new Regularisation());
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
                _settings.Degree ?? FormRegression.DefaultDegree,
                round == 1 ? RoughDegree : int.MaxValue
            );
            ;
            degree -= 2
        )
        {
            ClosureTerms terms = fit(degree);
            var model = new ReducedModel(_system, _settings, terms, null, []);
            VectorField free = model.Dynamics;
            try
            {
                return (terms, Run(model, free, states, double.PositiveInfinity, round), false);
            }
            catch (ClosureException error) when (error.ErrorId == Ensemble.BlowUpId)
            {
                _monitor.Note($"In round {round}, the fit of degree {degree} blew up.");
            }

            if (degree <= RoughDegree)
            {
                double wall = 4 * StepFinder.Find(_settings.Name, free, states[..Members]);
                return (terms, Run(model, Boxed(free, trained, wall), states, wall, round), true);
            }
        }
    }

    private VectorField Boxed(VectorField free, Moments trained, double wall)
    {
        Expr[] x = Expr.Variables(Spaces.Slow, _system.SlowCount);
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
            IsNoiseAdditive = free.IsNoiseAdditive,
            HasClock = free.HasClock,
        };
    }

    private Trajectory Run(ReducedModel model, VectorField dynamics, double[][] states, double longestStep, int round)
    {
        double[] Start(int member, RandomStream _) => states[member * states.Length / Members];
        RunDefaults run = model.Defaults.ForReduced(() =>
            PilotRun.Of(_settings.Name, dynamics, Start, _orbits, PilotRun.SlowSpan, _monitor, reduced: true).Run
        );
        Schedule schedule = Schedule.Resolve(
            new RunSettings { Members = Members, Seed = _seed },
            () => run with { TimeStep = Math.Min(run.TimeStep, longestStep) },
            true,
            []
        );
        var ensemble = new Ensemble(_settings.Name, dynamics, schedule, Start, _settings.ThreadCount)
        {
            Purpose = Message.Of($"averaged {round}"),
            IsReduced = true,
        };
        return new RunRecording(
            model,
            ensemble,
            keepSlow: true,
            keepFast: false,
            Message.Of($"Running the averaged model, round {round}"),
            _monitor
        ).Slow(_settings.Name);
    }
}
