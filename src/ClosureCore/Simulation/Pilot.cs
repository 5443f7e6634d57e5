using System.Runtime.CompilerServices;
using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Systems;

namespace ClosureCore.Simulation;

/// <summary>
/// What a short run tells about a model that brings no defaults. The run has a seed and members of its own,
/// so a model's defaults are the same whatever is then asked of it.
/// </summary>
/// <param name="TimeStep">A stable and accurate step.</param>
/// <param name="Scales">The time scales of the variables that were watched.</param>
/// <param name="Length">The time that each member ran for.</param>
/// <param name="Extremes">The moments of every variable over the last round.</param>
/// <param name="States">Some states that the last round visited.</param>
/// <param name="Watched">The number of variables that a run will store.</param>
internal sealed record Pilot(double TimeStep, TimeScales Scales, double Length, Moments Extremes, double[][] States, int Watched)
{
    /// <summary>The correlation times in a default run of slow variables.</summary>
    public const double SlowRun = 10_000;

    /// <summary>The correlation times in a default run of frozen fast variables, which is not stored.</summary>
    public const double FrozenRun = 100_000;

    /// <summary>The correlation times that a pilot of slow variables spans.</summary>
    public const double SlowSpan = 100;

    private const int Members = 8;
    private const int Legs = 4;
    private const int MostRetries = 8;
    private const double MostSteps = 1e7;
    private const double MostVariableSteps = 1e9;
    private const double MostStoredValues = 2e7;

    private static readonly ConditionalWeakTable<Dynamics, Pilot> Known = [];

    /// <summary>Defaults for a run whose slow variables are stored.</summary>
    public RunDefaults Run
    {
        get
        {
            RunDefaults run = Defaults(SlowRun);
            return run with { Duration = Math.Min(run.Duration, Round.Down(Math.Max(run.SampleInterval * MostStoredValues / Watched, 2000 * Scales.Slowest))) };
        }
    }

    public static Pilot Of(DynamicalModel model, WorkMonitor monitor) =>
        Of(model.Name, model.Dynamics, model.DrawStart, model.FullSystem.Symmetry.Slow, SlowSpan, monitor, model is IReducedModel);

    /// <summary>Doubles the length of a run until it spans <paramref name="span"/> correlation times, correcting the step as it goes.</summary>
    public static Pilot Of(string name, Dynamics dynamics, Func<int, RandomStream, double[]> start, Orbits watched, double span, WorkMonitor monitor, bool reduced = false)
    {
        Pilot pilot = Known.GetValue(dynamics, _ => new Flight(name, dynamics, start, watched, monitor, reduced).Fly(span));
        monitor.Note($"A pilot run of {name} found a step of {pilot.TimeStep} and correlation times from {pilot.Scales.Quickest:G2} to {pilot.Scales.Slowest:G2}.");
        return pilot;
    }

    /// <summary>A warning if defaults for the run came from a pilot that never saw the variables decorrelate.</summary>
    public static IEnumerable<string> Doubts(DynamicalModel model, RunSettings settings) =>
        model is TwoScaleSystem { Defaults.Full: null } && (settings.Duration is null || (settings.SpinUp is null && settings.InitialState is null))
            && Known.TryGetValue(model.Dynamics, out Pilot? pilot) && !pilot.Scales.Resolved
            ? [Message.Of($"The slow variables of {model.Name} did not decorrelate in a pilot run of {pilot.Length:G3}, so the default times are guesses. Give -Duration and -SpinUp.")]
            : [];

    public RunDefaults Defaults(double correlationTimes) =>
        new(TimeStep, Math.Max(TimeStep, Scales.SampleInterval), Round.Near(Math.Max(100 * Scales.Slowest, Math.Min(Length, 200 * Scales.Slowest))), Round.Near(correlationTimes * Scales.Slowest));

    private sealed class Flight(string name, Dynamics dynamics, Func<int, RandomStream, double[]> start, Orbits watched, WorkMonitor monitor, bool reduced)
    {
        private const int LegLength = TimeScales.RecordLength / Legs;
        private readonly int[] _witnesses = TimeScales.Witnesses(watched);
        private double[][] _states = [.. Enumerable.Range(0, Members).Select(member => start(member, RandomStream.For(0, "pilot").Branch(member)))];
        private long _steps;

        public Pilot Fly(double span)
        {
            double step = StepFinder.Find(name, dynamics, _states) / 2, ceiling = double.PositiveInfinity, length = 0, quickest = double.PositiveInfinity;
            double budget = Math.Min(MostSteps, MostVariableSteps / dynamics.Count);
            for (int stride = 1, retries = 0; ;)
            {
                (Trajectory Record, Moments Extremes, double[][] Visited) round;
                try
                {
                    round = RunRound(step, stride);
                }
                catch (ClosureException error) when (error.ErrorId == Ensemble.BlowUpId)
                {
                    // A step that fails while the members are still leaving their start may do well on the attractor.
                    step = retries++ < MostRetries ? Round.Down(step / 2) : throw Hopeless(step);
                    ceiling = length > 0 ? step : ceiling;
                    continue;
                }

                TimeScales scales = TimeScales.Of(round.Record);
                double interval = round.Record.SampleInterval, spanned = interval * TimeScales.RecordLength;
                bool settled = length > 0 && spanned >= span * scales.Slowest && scales.Resolved;
                quickest = stride > 1 && scales.Quickest < 2 * interval ? Math.Min(quickest, scales.Quickest) : scales.Quickest;
                bool moving = _witnesses.Any(variable => !round.Extremes.IsConstant(variable));
                step = Math.Min(ceiling, StepFinder.Find(name, dynamics, round.Visited));
                length += spanned;
                if (settled || !moving || _steps + (2.0 * stride * TimeScales.RecordLength) > budget)
                {
                    return new Pilot(step, scales with { Quickest = quickest, Resolved = settled || !moving }, length, round.Extremes, round.Visited, watched.Count);
                }

                // The first round, which holds the approach to the attractor, is repeated at the corrected step.
                stride *= length > spanned ? 2 : 1;
            }
        }

        private ClosureException Hopeless(double step) => Failure.Result(
            Ensemble.BlowUpId,
            $"{name} blew up in its pilot run at every step down to {step}, so the step is not the cause. {(reduced ? "The closure is unstable; try another, such as Regression." : "Check the signs in the equations, or add 'start' lines nearer to the attractor.")}");

        private (Trajectory Record, Moments Extremes, double[][] Visited) RunRound(double step, int stride)
        {
            double[][] states = _states;
            var legs = new List<(double[][] Record, Moments[] Moments, double[][] End)>();
            for (int leg = 0; leg < Legs; leg++)
            {
                double[][] from = states;
                var ensemble = new Ensemble(name, dynamics, new Schedule(step, stride, 0, (long)LegLength * stride, Members, 0), (member, _) => from[member], 1)
                {
                    Purpose = "pilot",
                    FirstStep = _steps + ((long)leg * LegLength * stride),
                };
                (double[][] Record, Moments[] Moments)[] batches = ensemble.Play($"Pilot run of {name}", LegLength, monitor, batch => new Watcher(batch, _witnesses, dynamics.Count));
                legs.Add(([.. batches.SelectMany(batch => batch.Record)], [.. batches.SelectMany(batch => batch.Moments)], states = ensemble.Final));
            }

            (_states, _steps) = (states, _steps + ((long)TimeScales.RecordLength * stride));
            double[][] record = [.. Enumerable.Range(0, Members).Select(member => legs.SelectMany(leg => leg.Record[member]).ToArray())];
            return (
                Recorder.ToTrajectory(name, Array.ConvertAll(_witnesses, variable => dynamics.Names[variable]), step * stride, [record]),
                Moments.Merge([.. legs.SelectMany(leg => leg.Moments)]),
                [.. legs.SelectMany(leg => leg.End).Select(values => values[..dynamics.Count])]);
        }

        private sealed unsafe class Watcher(Batch batch, int[] witnesses, int count) : ISampleObserver<(double[][], Moments[])>
        {
            private readonly Recorder _recorder = new(batch, Lanes.Width, witnesses, LegLength);
            private readonly LaneMoments _moments = new(count, Lanes.Width, batch.Arena);

            public void Observe(double* state)
            {
                _recorder.Observe(state);
                _moments.Add(state);
            }

            public (double[][], Moments[]) Finish() => (_recorder.Finish(), [.. Enumerable.Range(0, batch.Count).Select(_moments.Of)]);
        }
    }
}
