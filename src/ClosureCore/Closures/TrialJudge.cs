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

    private readonly Dictionary<StatisticsSettings, Comparer> _comparers = [];
    private double? _ownLag;

    public TrialResult Judge(ReducedModel model, RunSettings settings, WorkMonitor monitor)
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
        ModelRun run = Simulator.Run(
            model,
            plan.SpinUpSteps + plan.Steps <= steps
                ? planned
                : planned with
                {
                    Duration = Round.Clean(length * plan.Members),
                    SpinUp = Math.Min(planned.SpinUp!.Value, length * SpinUpShare / (1 - SpinUpShare)),
                },
            monitor: monitor
        );
        return new(planned, run, ComparerFor(length, monitor).Judge(run, monitor));
    }

    /// <summary>Members that are too short for the reference's own lags are judged on fewer.</summary>
    private Comparer ComparerFor(double length, WorkMonitor monitor)
    {
        double OwnLag() =>
            _ownLag ??= reference.Model.Defaults.MaxLag
                ?? TimeScales
                    .Of(
                        new TrajectoryStream(reference.Slow, threads),
                        TimeScales.Representatives(reference.Model.SlowOrbits),
                        monitor
                    )
                    .MaxLag;
        bool isShort = 2 * length < reference.Slow.Duration / reference.Slow.Members && length < 2 * OwnLag();
        var settings = new StatisticsSettings
        {
            MaxLag = isShort ? Round.Down(length / 4) : null,
            ThreadCount = threads,
        };
        return _comparers.TryGetValue(settings, out Comparer? known)
            ? known
            : _comparers[settings] = new([reference], settings, norm);
    }
}
