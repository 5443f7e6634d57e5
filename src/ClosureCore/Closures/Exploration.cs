using ClosureCore.Fitting;
using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Pilot;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Closures;

/// <summary>Runs the fit of each round of averaging, to show where the next must look.</summary>
/// <param name="reduction">The closure that is being made.</param>
internal sealed class Exploration(Reduction reduction)
{
    public const int Members = Schedule.DefaultMembers;

    // How many times its training range a model may roam on either side. It may go far only if most members want to,
    // because a fit is unsound out there, and one stray member would draw the next round away from the climate.
    private const double Near = 0.25;
    private const double Far = 4;

    // The share of its time outside the range at which a member wants more room, and the states that tell it.
    private const double LeavingShare = 0.01;
    private const int Probes = 512;

    // Fits to variances within this factor have much the same time scales, and share a pilot run.
    private const double Alike = 4;

    // Interchangeable variables each sample the climate, so they need only their share of a default run; but at least this,
    // which keeps the states of the last round apart.
    private const double LeastShare = 0.25;

    private readonly TwoScaleSystem _system = reduction.System;
    private readonly ClosureSettings _settings = reduction.Settings;
    private readonly WorkMonitor _monitor = reduction.Monitor;
    private readonly long _seed = reduction.Settings.Seed!.Value;
    private readonly Orbits _orbits = reduction.System.Coupling.Symmetry.Slow;

    // The last pilot run, and the training states of its fit.
    private (RunDefaults Run, Moments Trained)? _pilot;

    /// <param name="terms">The fit.</param>
    /// <param name="states">Its training states.</param>
    /// <param name="trained">Their moments.</param>
    /// <param name="round">The number of the round.</param>
    public Trajectory Run(ClosureTerms terms, double[][] states, Moments trained, int round)
    {
        // The first round knows only where runs start.
        Trajectory? near = round > 1 ? Within(Near, terms, states, trained, round) : null;
        TrainingRange range = TrainingRange.Of(trained),
            room = range.Widened(Far);
        if (near is not null && !OftenLeaves(near, range.Excludes))
        {
            return near;
        }

        // A fit that fills its room on both sides has run away, and shows nothing of the climate.
        Trajectory far = Within(Far, terms, states, trained, round);
        return
            near is not null
            && OftenLeaves(far, (value, i) => value < room.Least[i])
            && OftenLeaves(far, (value, i) => value > room.Most[i])
            ? near
            : far;
    }

    /// <summary>Whether most members often have a variable outside some bounds.</summary>
    private bool OftenLeaves(Trajectory run, Func<double, int, bool> isOutside)
    {
        int Outside(int member) =>
            Enumerable
                .Range(0, Probes)
                .Count(probe =>
                    run.GetState((int)((long)probe * run.SampleCount / Probes), member)
                        .Take(_system.MovingCount)
                        .Where(isOutside)
                        .Any()
                );
        return Enumerable.Range(0, Members).Count(member => Outside(member) > LeavingShare * Probes) > Members / 2;
    }

    /// <summary>Runs a fit inside a fence that stands some times its training range outside it.</summary>
    private Trajectory Within(double roaming, ClosureTerms terms, double[][] states, Moments trained, int round)
    {
        // No run tells the correlation time yet. The time in which drift and noise would cross the spread stands for it.
        Expr Crossing(int i)
        {
            double spread = (1 + (2 * Far)) * Math.Sqrt(trained.Variance[i]);
            Expr intensity = (terms.Noise?.WhiteIntensity(i) ?? 0) + _system.Expanded.Noise.WhiteIntensity(i);
            return trained.IsConstant(i)
                ? 0
                : (Function.Abs.Of(_system.Coupling.Resolved[i] + terms.Drift[i]) + (intensity / spread)) / spread;
        }

        double rate = StateSample.Means(Array.ConvertAll(_orbits.Members, orbit => Crossing(orbit[0])), states).Max();
        TrainingRange room = TrainingRange.Of(trained).Widened(roaming);
        ClosureTerms fenced = Fence.Around(
            new SlowInvariants(_system, trained).Kept(terms) with
            {
                TrainingRange = room,
                Weighted = null,
            },
            _system,
            trained,
            room,
            rate
        );
        var model = new ReducedModel(_system, _settings, fenced, null, []);
        double[] Start(int member, RandomStream random) =>
            SlowInvariants.Of(_system) is not []
                ? model.DrawStart(member, random)
                : _system.WithConditions([.. states[member * states.Length / Members]], member);
        bool isAlike =
            roaming == Near
            && _pilot is (_, var before)
            && before
                .Variance.Zip(trained.Variance)
                .All(x => x.First <= Alike * x.Second && x.Second <= Alike * x.First);
        RunDefaults run =
            isAlike ? _pilot!.Value.Run
            : model.Forcing is not null ? model.FindDefaults(_monitor)
            : model.Defaults.ForReduced(() =>
                PilotRun
                    .Of(_settings.Name, model.Dynamics, Start, _orbits, PilotRun.SlowSpan, _monitor, reduced: true)
                    .Run
            );
        _pilot = isAlike ? _pilot : (run, trained);

        // A fit with thousands of terms would take minutes over a default run, and a tenth of one shows its range.
        double affordable = Round.Down(run.TimeStep * WorkBudget.Measurement / RunCost.OfStep(model.Dynamics));
        double share = Math.Max(LeastShare, 1.0 / _orbits.Members.Min(orbit => orbit.Length));
        run = run with
        {
            Duration = Math.Clamp(affordable, run.Duration / 10, Round.Clean(share * run.Duration)),
            SpinUp = round > 1 ? share * run.SpinUp : run.SpinUp,
        };
        return StepRetry.Run(run.TimeStep, _monitor, step =>
        {
            Schedule schedule = Schedule.Resolve(
                model.Dynamics,
                model.WithSpan(new RunSettings { Members = Members, Seed = _seed }),
                () => run with { TimeStep = step },
                true,
                []
            );
            var ensemble = new Ensemble(_settings.Name, model.Dynamics, schedule, Start, _settings.ThreadCount)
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
        });
    }
}
