using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Statistics;

namespace ClosureCore.Closures.Auto;

/// <summary>How a candidate did.</summary>
/// <param name="Model">The candidate.</param>
/// <param name="Score">The geometric mean of its climate's errors over their floors.</param>
/// <param name="Differs">Whether its climate can be told from the test's.</param>
internal sealed record Marks(ReducedModel Model, double Score, bool Differs)
{
    /// <summary>Its trial run, if only the first part of that has been made.</summary>
    public TrialResult? Unfinished { get; init; }

    /// <summary>Its forecasts' CRPS, in standard deviations of the climate, if it made any.</summary>
    public double? Crps { get; init; }

    public double CrpsError { get; init; }

    /// <summary>Their spread over their error.</summary>
    public double? SpreadRatio { get; init; }
}

/// <summary>Judges candidates alike, by climate and by forecast, against one test run.</summary>
internal sealed class Examiner
{
    // Starts times variables. The CRPS is then good to 2 to 4 %.
    private const int Forecasts = 2048;
    private const int LeastStarts = 128;
    private const int MostStarts = 512;
    private const int Members = 8;

    // The longest lead, in correlation times. By then little skill is left to compare.
    private const double Lead = 3;
    private const int Leads = 6;

    // Of a trial run. The floors of this part are 1.6 times those of the whole.
    private const double FirstShare = 0.25;

    private readonly Reduction _reduction;
    private readonly ModelRun _test;
    private readonly TrialJudge _judge;
    private readonly ForecastSettings _forecasts;
    private readonly long _seed;

    public Examiner(Reduction reduction, ModelRun test, WorkMonitor monitor)
    {
        (_reduction, _test, _seed) = (reduction, test, RandomStream.Derive(reduction.Settings.Seed!.Value, "auto"));
        int? threads = reduction.Settings.ThreadCount;
        _judge = new TrialJudge(test, ErrorNorm.Relative, threads);
        double time = _judge.Scales(monitor).Quickest,
            every = test.Slow.SampleInterval,
            interval = Round.Clean(every * Math.Max(1, Math.Round(Lead * time / Leads / every)));
        _forecasts = new ForecastSettings
        {
            MaxLead = Leads * interval,
            SampleInterval = interval,
            Starts = Math.Clamp(Forecasts / test.Slow.VariableCount, LeastStarts, MostStarts),
            Seed = _seed,
            ThreadCount = threads,
        };
    }

    /// <summary>Judges the first part of a trial run.</summary>
    public Marks Climate(ReducedModel model, WorkMonitor monitor)
    {
        var run = new RunSettings
        {
            Duration = _test.Slow.Duration,
            Members = _test.Slow.Members,
            Seed = _seed,
            ThreadCount = _forecasts.ThreadCount,
        };
        return MarksOf(model, _judge.Begin(model, run, FirstShare, Limited(model, monitor)));
    }

    /// <summary>Judges the whole of it.</summary>
    public Marks Finish(Marks marks, WorkMonitor monitor) =>
        MarksOf(marks.Model, _judge.Finish(marks.Unfinished!, Limited(marks.Model, monitor)));

    private static Marks MarksOf(ReducedModel model, TrialResult trial)
    {
        StatisticsComparison[] rows = trial.Rows;

        // A run that was cut must not gain from its higher floors.
        IEnumerable<double> logs =
            from row in rows
            from curve in row.Errors.All.Zip(row.NoiseFloor.All)
            where curve is { First: > 0, Second: > 0 }
            select Math.Log(curve.First / curve.Second * trial.FloorFactor);
        return new Marks(model, Math.Exp(logs.DefaultIfEmpty().Average()), rows[0].OverallVerdict == Verdict.Differs)
        {
            Unfinished = trial.SamplesLeft > 0 ? trial : null,
        };
    }

    public Marks Forecast(Marks marks, WorkMonitor monitor)
    {
        ReducedModel model = marks.Model;
        ForecastSkill[] skills =
        [
            .. Statistics
                .Forecasts.Measure(
                    model,
                    _test,
                    _forecasts with
                    {
                        Members = model.Dynamics.NoiseTimes is [] ? 1 : Members,
                    },
                    Limited(model, monitor)
                )
                .Where(skill => skill.ClimateDeviation > 0),
        ];
        double Mean(Func<ForecastSkill, IEnumerable<double>> curve) =>
            skills.Select(skill => curve(skill).Skip(1).Average()).DefaultIfEmpty().Average();
        return marks with
        {
            Crps = Mean(skill => skill.Crps.Select(crps => crps / skill.ClimateDeviation)),
            CrpsError = Mean(skill => skill.StandardError.Crps.Select(error => error / skill.ClimateDeviation)),
            SpreadRatio = Mean(skill => skill.SpreadRatio),
        };
    }

    private WorkMonitor Limited(ReducedModel model, WorkMonitor monitor) =>
        WorkBudget.For(monitor, model.Name, _reduction.System, _test.Settings);
}
