using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Pilot;
using ClosureCore.Simulation;
using ClosureCore.Statistics;

namespace ClosureCore.Closures;

/// <summary>
/// Judges every candidate model against one reference, by its climate and by its forecasts. A model with thousands of terms
/// can cost far more than the full one, so its run is cut to the budget of a trial.
/// </summary>
internal sealed class Judge(ModelRun reference, int? threads)
{
    // Fewer starts would not sample the attractor, and more would lie too close together in a default run.
    private const int LeastStarts = 128;
    private const int MostStarts = 1024;
    private const int ForecastMembers = 8;

    // Leads are half a correlation time apart. After three of those times little skill is left to compare.
    private const int Leads = 6;

    // A model starts on its reference's attractor, so a run that is cut gives only this share to its spin-up.
    private const double SpinUpShare = 0.2;

    // Fewer samples in a member would not show its memory.
    private const int LeastSamples = 500;

    /// <summary>A part of a trial is judged on the lags of the whole, so it must span them this many times.</summary>
    public const double LeastLags = 4;

    private readonly OnceEach<StatisticsSettings, Comparer> _comparers = new();
    private readonly Once<TimeScales> _scales = new();
    private readonly Once<Anomalies> _anomalies = new();

    public ModelRun Reference => reference;

    /// <summary>
    /// Measures the reference now, at all its lags, so that no trial has to. Otherwise the first trial with each sample
    /// interval measures the lags that it needs.
    /// </summary>
    public Judge Prepared(WorkMonitor monitor)
    {
        _ = Scales(monitor);
        _ = ComparerFor(double.PositiveInfinity, monitor, measuresNow: true);
        return this;
    }

    /// <summary>A share of a trial run, or all of it if that share would be too short to judge.</summary>
    public Trial Run(ReducedModel model, RunSettings settings, WorkMonitor monitor, double share = 1)
    {
        Schedule plan = model.Plan(
            LongStep.For(model, settings, monitor) with
            {
                Span = reference.Settings.Span,
            },
            [],
            monitor
        );
        RunSettings planned = plan.ToSettings(null) with { ThreadCount = threads, IsStepKnown = true };
        double operations = WorkBudget.Trial(reference.System, reference.Settings),
            steps = operations / RunCost.OfStep(model.Dynamics) / plan.Members,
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
        ModelRun run = Simulator.Alongside(
            model,
            isPart ? whole with { Duration = Round.Clean(first * plan.SampleInterval * plan.Members) } : whole,
            reference.Slow,
            monitor
        );
        return Compare(model, planned, run, length, monitor) with
        {
            SamplesLeft = isPart ? (long)(samples - first) : 0,
        };
    }

    /// <summary>Runs the rest of a trial, along the path that it would have taken without the pause.</summary>
    public Trial Finish(Trial part, WorkMonitor monitor)
    {
        Trajectory slow = part.Run!.Slow;
        var rest = new RunSettings
        {
            Duration = Round.Clean(part.SamplesLeft * slow.SampleInterval * slow.Members),
            ThreadCount = threads,
            IsStepKnown = true,
        };
        ModelRun run = part.Run.FollowedBy(Simulator.Continue(part.Run, rest, monitor: monitor));
        return Compare(part.Model, part.Planned, run, run.Slow.SampleCount * slow.SampleInterval, monitor);
    }

    /// <summary>The skill of a model's forecasts from states of the reference.</summary>
    /// <param name="model">The model.</param>
    /// <param name="cases">Starts times variables. With 2,048 the CRPS and the spread are good to about 4 %.</param>
    /// <param name="seed">Selects the starts and the noise.</param>
    /// <param name="monitor">Cancels the work and reports its progress.</param>
    public ForecastScore Forecast(ReducedModel model, int cases, long seed, WorkMonitor monitor)
    {
        double every = reference.Slow.SampleInterval,
            interval = Round.Clean(every * Math.Max(1, Math.Round(Scales(monitor).Quickest / 2 / every)));
        var settings = new ForecastSettings
        {
            MaxLead = Leads * interval,
            SampleInterval = interval,
            Starts = Math.Clamp(cases / reference.Slow.VariableCount, LeastStarts, MostStarts),
            Members = model.Dynamics.NoiseTimes is [] ? 1 : ForecastMembers,
            Seed = seed,
            ThreadCount = threads,
        };
        ForecastSkill[] skills =
        [
            .. Forecasts.Measure(model, reference, settings, monitor).Where(skill => skill.ClimateDeviation > 0),
        ];
        double Mean(Func<ForecastSkill, int, double> value) =>
            (
                from skill in skills
                from lead in Enumerable.Range(1, skill.Leads.Length - 1)
                where skill.Rmse[lead] > 0
                select value(skill, lead)
            )
                .DefaultIfEmpty()
                .Average();
        return new(
            Mean((skill, lead) => skill.Crps[lead] / skill.ClimateDeviation),
            Mean((skill, lead) => skill.StandardError.Crps[lead] / skill.ClimateDeviation),
            Math.Exp(Mean((skill, lead) => Math.Log(skill.SpreadRatio[lead]))),
            Mean((skill, lead) => skill.StandardError.Rmse[lead] / skill.Rmse[lead])
                / Math.Sqrt(Math.Max(1, skills.Length))
        );
    }

    private Trial Compare(ReducedModel model, RunSettings planned, ModelRun run, double length, WorkMonitor monitor) =>
        new(
            model,
            planned,
            ComparerFor(length, monitor).Judge(Comparable(Empirical.MeasuredSamples.Of(run), monitor), monitor),
            Math.Sqrt((1 + (planned.Duration!.Value / run.Settings.Duration!.Value)) / 2)
        )
        {
            Run = run,
        };

    private ModelRun Comparable(ModelRun run, WorkMonitor monitor) =>
        reference.System?.Conditions is null or []
            ? run
            : _anomalies.Get(monitor, () => new(reference)).Of(run, monitor);

    /// <summary>The time scales of the reference.</summary>
    private TimeScales Scales(WorkMonitor monitor) =>
        _scales.Get(monitor, () =>
            TimeScales.Of(
                new TrajectoryStream(reference.Slow, threads),
                TimeScales.Representatives(reference.Model.SlowOrbits),
                monitor
            )
        );

    private double OwnLag(WorkMonitor monitor) => reference.Model.Defaults.MaxLag ?? Scales(monitor).MaxLag;

    /// <summary>Members that are too short for the reference's own lags are judged on fewer.</summary>
    private Comparer ComparerFor(double length, WorkMonitor monitor, bool measuresNow = false)
    {
        bool isShort = 2 * length < reference.Slow.Duration / reference.Slow.Members && length < 2 * OwnLag(monitor);
        var settings = new StatisticsSettings
        {
            MaxLag = isShort ? Round.Down(length / 4) : null,
            ThreadCount = threads,
        };
        return _comparers.Get(settings, monitor, () =>
        {
            ModelRun truth = Comparable(reference, monitor);
            return new(
                measuresNow ? [.. Climate.Measure(truth, settings, monitor)] : [truth],
                settings,
                ErrorNorm.Relative
            )
            {
                Source = truth,
                IgnoresTransients = true,
            };
        });
    }
}
