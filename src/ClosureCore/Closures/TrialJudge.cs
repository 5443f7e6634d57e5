using System.Collections.Concurrent;
using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Pilot;
using ClosureCore.Simulation;
using ClosureCore.Statistics;

namespace ClosureCore.Closures;

/// <summary>What a trial run of a model showed.</summary>
/// <param name="Planned">The settings of the whole run.</param>
/// <param name="Run">The run, which may be shorter.</param>
/// <param name="Rows">Its climate against the reference's.</param>
internal sealed record TrialResult(RunSettings Planned, ModelRun Run, StatisticsComparison[] Rows)
{
    /// <summary>The floors of this comparison over those that the whole run would have, if it is as long as the reference.</summary>
    public double FloorFactor => Math.Sqrt((1 + (Planned.Duration!.Value / Run.Settings.Duration!.Value)) / 2);

    /// <summary>The samples of each member that are still to be run.</summary>
    public long SamplesLeft { get; init; }
}

/// <summary>
/// Runs the models that a closure is choosing among, and compares each with a reference. A model with thousands of terms
/// can cost far more than the full one, so its run is cut to a fixed number of operations.
/// </summary>
internal sealed class TrialJudge(ModelRun reference, ErrorNorm norm, int? threads)
{
    // About ten seconds of one core, or as many full runs as this if that is more.
    private const double LeastOperations = 2e10;
    private const double FullRuns = 2;

    // A model starts on its reference's attractor, so a run that is cut gives only this share to its spin-up.
    private const double SpinUpShare = 0.2;

    // Fewer samples in a member would not show its memory.
    private const int LeastSamples = 500;

    // A part of a trial is judged on the lags of the whole, so it must span them this many times.
    private const double LeastLags = 4;

    private readonly ConcurrentDictionary<StatisticsSettings, Comparer> _comparers = [];
    private readonly Once<TimeScales> _scales = new();

    /// <summary>A whole trial.</summary>
    public TrialResult Judge(ReducedModel model, RunSettings settings, WorkMonitor monitor) =>
        Begin(model, settings, 1, monitor);

    /// <summary>A share of a trial, or all of it if that share would be too short to judge.</summary>
    public TrialResult Begin(ReducedModel model, RunSettings settings, double share, WorkMonitor monitor)
    {
        Schedule plan = model.Plan(settings, [], monitor);
        RunSettings planned = plan.ToSettings(null) with { ThreadCount = threads, IsStepKnown = true };
        double operations = Math.Max(
                LeastOperations,
                FullRuns * WorkBudget.CostOfRun(reference.System, reference.Settings)
            ),
            halves = model.Dynamics.IsNoiseAdditive ? 1 : 2,
            steps = operations / WorkBudget.CostOfStep(model.Dynamics) / halves / plan.Members,
            samples = Math.Clamp(
                Math.Floor((1 - SpinUpShare) * steps / plan.StepsPerSample),
                Math.Min(LeastSamples, plan.SampleCount),
                plan.SampleCount
            ),
            length = Round.Clean(samples * plan.SampleInterval);
        RunSettings whole =
            plan.SpinUpSteps + plan.Steps <= steps
                ? planned
                : planned with
                {
                    Duration = Round.Clean(length * plan.Members),
                    SpinUp = Math.Min(planned.SpinUp!.Value, length * SpinUpShare / (1 - SpinUpShare)),
                };
        double first = Math.Floor(share * samples);
        bool isPart =
            first < samples && first >= LeastSamples && first * plan.SampleInterval >= LeastLags * OwnLag(monitor);
        ModelRun run = Simulator.Run(
            model,
            isPart ? whole with { Duration = Round.Clean(first * plan.SampleInterval * plan.Members) } : whole,
            monitor: monitor
        );
        return new(planned, run, ComparerFor(length, monitor).Judge(run, monitor))
        {
            SamplesLeft = isPart ? (long)(samples - first) : 0,
        };
    }

    /// <summary>Runs the rest of a trial, along the path that it would have taken without the pause.</summary>
    public TrialResult Finish(TrialResult part, WorkMonitor monitor)
    {
        Trajectory slow = part.Run.Slow;
        var rest = new RunSettings
        {
            Duration = Round.Clean(part.SamplesLeft * slow.SampleInterval * slow.Members),
            ThreadCount = threads,
            IsStepKnown = true,
        };
        ModelRun run = part.Run.FollowedBy(Simulator.Continue(part.Run, rest, monitor: monitor));
        return new(
            part.Planned,
            run,
            ComparerFor(run.Slow.SampleCount * slow.SampleInterval, monitor).Judge(run, monitor)
        );
    }

    /// <summary>The time scales of the reference.</summary>
    public TimeScales Scales(WorkMonitor monitor) =>
        _scales.Get(monitor, () =>
            TimeScales.Of(
                new TrajectoryStream(reference.Slow, threads),
                TimeScales.Representatives(reference.Model.SlowOrbits),
                monitor
            )
        );

    private double OwnLag(WorkMonitor monitor) => reference.Model.Defaults.MaxLag ?? Scales(monitor).MaxLag;

    /// <summary>Members that are too short for the reference's own lags are judged on fewer.</summary>
    private Comparer ComparerFor(double length, WorkMonitor monitor)
    {
        bool isShort = 2 * length < reference.Slow.Duration / reference.Slow.Members && length < 2 * OwnLag(monitor);
        var settings = new StatisticsSettings
        {
            MaxLag = isShort ? Round.Down(length / 4) : null,
            ThreadCount = threads,
        };
        return _comparers.GetOrAdd(settings, _ => new([reference], settings, norm));
    }
}
