using ClosureCore.Closures;
using ClosureCore.Equations;
using ClosureCore.Experiments;
using ClosureCore.Simulation;
using ClosureCore.Statistics;
using static ClosureCore.Tests.Closures.Records;

namespace ClosureCore.Tests.Dynamics;

/// <summary>Forecasts from a record's end, skill out of sample, and judging one short record.</summary>
public sealed class RecordForecastTests
{
    private const string Red = "slow x; x' = -0.3*x; noise x = 1";

    [Fact]
    public void A_forecast_goes_on_with_the_time_and_the_memory_of_its_record()
    {
        const string Equations = "time t; slow x; hidden m; x' = m - 1.2*x + cos(t); m' = 0.5*(x - m); start m = 0";
        Trajectory whole = Of(Equations, 2000, 0.02, steps: 1),
            past = new TrajectoryPart { First = 1900 }.Of(whole);
        ModelRun run = Forecasts.Run(ReducedModel.FromEquations(Equations), past, 2);
        Assert.Equal(whole.TimeOf(1900), run.Slow.Start!.Value, 1e-9);
        Assert.Equal(past.GetState(1899), run.Past!.GetState(run.Past.SampleCount - 1));

        // A hundredth of the hidden start, which is of size 0.3, may be left.
        Assert.All(run.Slow.GetSeries("x").Zip(whole.GetSeries("x")[1900..]), x =>
            Assert.Equal(x.Second, x.First, 0.003)
        );
    }

    [Fact]
    public void Dates_keep_the_phase_whatever_the_origin_of_the_times()
    {
        double[] x = Values(Of(Seasonal, 600, 1));
        Trajectory Dated(int skip, double? start, double day) =>
            new("Dated", ["x"], 1, x.Length - skip, 1, new MemorySamples([x[skip..]], 1))
            {
                Start = start,
                Dates = new Timeline(
                    Calendar.Gregorian,
                    Calendar.Gregorian.DayOf(1950, 1 + skip, day),
                    1,
                    IsMonthly: true
                ),
            };
        ReducedModel model = Fit(Dated(0, 0, 1), 1, 12);
        ModelRun expected = Forecasts.Run(model, Dated(0, 0, 1), 6);
        Assert.Equal("2000-01-01", expected.Slow.StartDate);
        Assert.All([Dated(5, 0, 1), Dated(7, null, 16), Dated(3, 1234.5, 1)], other =>
            Assert.Equal(expected.FinalState, Forecasts.Run(model, other, 6).FinalState)
        );

        Trajectory latest = new(
            "Latest",
            ["x"],
            1,
            1,
            1,
            new MemorySamples(
                [
                    [x[^1]],
                ],
                1
            )
        )
        {
            Dates = new Timeline(Calendar.Gregorian, Calendar.Gregorian.DayOf(1999, 12, 15), 0, IsMonthly: false),
        };
        Assert.Equal(expected.FinalState, Forecasts.Run(model, latest, 6).FinalState);
        Sampling.AssertWarns(
            Forecasts.Run(model, Trajectory.FromSamples(["x"], 1, [300]), 6).Warnings,
            "Check the units"
        );

        // Without dates or times, a part still knows its place.
        Trajectory bare = Trajectory.FromSamples(["x"], 1, x);
        Assert.Equal(expected.FinalState, Forecasts.Run(model, new TrajectoryPart { Skip = 5 }.Of(bare), 6).FinalState);
        Sampling.AssertWarns(Forecasts.Run(model, bare, 6).Warnings, "does not say when");
        Trajectory inDays = new("Days", ["x"], 1, x.Length, 30.44, new MemorySamples([x], 1))
        {
            Dates = Dated(0, 0, 1).Dates,
        };
        Sampling.AssertRefused("TimeUnitsDiffer", "-SampleInterval", () => Forecasts.Run(model, inDays));
    }

    [Theory]
    [InlineData(1e12, null, "Lower -Lead, or raise -SampleInterval.")]
    [InlineData(1e30, null, "Lower -Lead, or raise -SampleInterval.")]
    [InlineData(null, 1e14, "Lower -Duration, or raise -SampleInterval.")]
    public void A_forecast_that_is_too_long_is_refused_in_its_own_terms(
        double? lead,
        double? duration,
        string advice
    ) =>
        Sampling.AssertRefused("TooLargeForMemory", advice, () =>
            Forecasts.Run(
                ReducedModel.FromEquations("slow x; x' = -x; noise x = 1"),
                Trajectory.FromSamples(["x"], 1, [1, 2, 1]),
                lead,
                new RunSettings { Duration = duration }
            )
        );

    [Fact]
    public void A_run_that_keeps_no_fast_variables_is_not_told_to_drop_them() =>
        Sampling.AssertRefused("TooLargeForMemory", "Lower -Duration, or raise -SampleInterval.", () => Simulator.Run(
                ReducedModel.FromEquations("slow x; x' = -x; noise x = 1"),
                new RunSettings
                {
                    Duration = 2e11,
                    Members = 1000,
                    SampleInterval = 1,
                    TimeStep = 1,
                }
            ));

    [Fact]
    public void Statistics_by_phase_are_those_of_the_equation_for_the_variance()
    {
        // V′ = 2 a(t) V + σ(t)², at the same times as the record.
        Trajectory data = Of(Seasonal, 24_000, 1);
        double[] exact = Values(
            Of("time t; slow v; v' = 2*(-0.3 + 0.25*sin(2*pi*t/12))*v + 1 + 0.6*cos(2*pi*t/12)", 12, 1)
        );
        Trajectory part = new TrajectoryPart { Skip = 5 }.Of(data);
        SeasonalStatistics observed = Assert.Single(Climate.MeasureByPhase(part, 12)),
            modelled = Assert.Single(Climate.MeasureByPhase(Simulator.Run(Fit(part, 1, 12)), 12));
        Assert.Equal(Enumerable.Range(0, 12).Select(phase => (double)phase), observed.Phases);
        Assert.Equal(observed.Phases, modelled.Phases);
        Assert.All(exact.Index(), sample =>
        {
            int phase = (int)data.TimeOf(sample.Index) % 12;
            double error = sample.Item * Math.Sqrt(2.0 / 2000);
            Assert.InRange(observed.VarianceStandardError[phase] / error, 0.4, 1.8);
            Assert.Equal(sample.Item, observed.Variance[phase], 4 * error);
            Assert.Equal(sample.Item, modelled.Variance[phase], 6 * error);
        });
        Sampling.AssertRefused("InvalidSetting", "whole cycles", () => Climate.MeasureByPhase(data, 5000));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(8)]
    public void The_phases_of_daily_dates_are_the_calendar_months(int firstMonth)
    {
        var dates = new Timeline(
            Calendar.Gregorian,
            Calendar.Gregorian.DayOf(1990, firstMonth, 10),
            1,
            IsMonthly: false
        );
        double[] months =
        [
            .. Enumerable.Range(0, 3700).Select(day => (double)new DateOnly(1990, firstMonth, 10).AddDays(day).Month),
        ];
        Trajectory data = new("Daily", ["month"], 1, months.Length, 1, new MemorySamples([months], 1))
        {
            Dates = dates,
        };
        Assert.Equal(
            Enumerable.Range(1, 12).Select(month => (double)month),
            Climate.MeasureByPhase(data, 365.25)[0].Mean,
            (a, b) => Math.Abs(a - b) < 1e-9
        );
        Assert.Empty(RecordClock.Drift(data, 365.25));
        Sampling.AssertWarns(RecordClock.Drift(data, 365), "365.2425");
    }

    [Fact]
    public void Held_out_skill_and_persistence_have_the_exact_values_of_red_noise()
    {
        Trajectory data = Of(Red, 4000, 1);
        ForecastSkill skill = Forecasts.Measure(
            Fit(data, 1),
            data,
            new()
            {
                Folds = 4,
                MaxLead = 3,
                Starts = 2000,
                Members = 64,
            }
        )[0];
        double correlation = Math.Exp(-0.9),
            variance = 1 / 0.6;
        Assert.Equal(
            Math.Sqrt(variance * (1 - (correlation * correlation)) * 65 / 64),
            skill.Rmse[3],
            4 * 1.2 / Math.Sqrt(2 * 1000)
        );
        Assert.Equal(
            Math.Sqrt(2 * variance * (1 - correlation)),
            skill.Persistence!.Rmse[3],
            4 * 1.4 / Math.Sqrt(2 * 1000)
        );
        Assert.Equal(1, skill.SpreadRatio[3], 4 / Math.Sqrt(2 * 1000));
        Assert.Equal((false, 8), (skill.InSample, skill.Replicates));
    }

    [Fact]
    public void A_block_is_forecast_by_a_model_that_has_not_seen_it()
    {
        // The halves turn opposite ways. A model of either is worse than useless for the other, and one of both is not.
        double[] Turning(int way) =>
            Values(Of($"slow a, b; a' = -0.1*a - {way}*b; b' = {way}*a - 0.1*b; noise a = 1, b = 1", 1000, 0.5));
        Trajectory data = Trajectory.FromSamples(["a", "b"], 0.5, [.. Turning(1), .. Turning(-1)]);
        ForecastSkill skill = Forecasts.Measure(
            Fit(data, 1),
            data,
            new()
            {
                Folds = 2,
                MaxLead = 1.5,
                Members = 16,
            }
        )[0];
        Assert.InRange(skill.AnomalyCorrelation[3], -1, -0.6);
    }

    [Fact]
    public void Folds_refit_a_closure_of_a_system_too()
    {
        var system = SystemBuilder.FromEquations("slow x; fast y; x' = y - x; y' = 5*(0.5*x - y); noise y = 5");
        ModelRun run = Simulator.Run(system, new RunSettings { Duration = 800, SampleInterval = 0.02 });
        var reducer = new Reducer(run);
        ReducedModel model = reducer.Make(
            new(ClosureKind.Polynomial, NoiseKind.AR1) { Degree = 1, FiniteDifference = true }
        );
        ForecastSkill Skill(ReducedModel one, int? folds) =>
            Forecasts.Measure(
                one,
                run,
                new()
                {
                    Folds = folds,
                    MaxLead = 0.5,
                    Members = 16,
                }
            )[0];
        (ForecastSkill held, ForecastSkill seen) = (Skill(model, 3), Skill(model, null));
        Assert.Equal((false, true), (held.InSample, seen.InSample));
        Assert.Equal(seen.Rmse[^1], held.Rmse[^1], 3 * seen.StandardError.Rmse[^1]);
        Sampling.AssertRefused("InvalidSetting", "fitted to samples", () =>
            Skill(reducer.Make(new(ClosureKind.ZeroOrder)), 3)
        );
        Sampling.AssertRefused("LeadTooLong", "Lower -Folds", () => Skill(model, 100));
    }

    [Fact]
    public void Judging_on_any_part_of_the_training_data_is_labelled()
    {
        Trajectory whole = Of(Red, 1500, 1),
            training = new TrajectoryPart { First = 1000 }.Of(whole);
        ReducedModel model = Fit(training, 1);
        ModelRun run = Simulator.Run(model);
        foreach ((int skip, bool seen) in new[] { (0, true), (900, true), (1000, false) })
        {
            Trajectory reference = new TrajectoryPart { Skip = skip }.Of(whole);
            ForecastSkill skill = Forecasts.Measure(model, reference, new() { MaxLead = 2 })[0];
            Assert.Equal(
                (seen, seen),
                (skill.InSample, skill.Warnings.Any(text => text.Contains("in sample", StringComparison.Ordinal)))
            );
            Assert.Equal(seen, new Comparer([reference], new(), ErrorNorm.Relative).Judge(run, new())[0].InSample);
        }
    }

    [Fact]
    public void One_short_record_seldom_rejects_the_true_model_and_never_confirms_it()
    {
        ModelRun truth = Simulator.Run(
            ReducedModel.FromEquations(Seasonal),
            new RunSettings
            {
                Duration = 48_000,
                SampleInterval = 1,
                TimeStep = 0.1,
                Seed = 1000,
            }
        );
        Trajectory records = Simulator
            .Run(truth.Model, truth.Settings with { Duration = 100 * 504, Members = 100, Seed = 1 })
            .Slow;
        Verdict[] verdicts =
        [
            .. Enumerable
                .Range(1, 100)
                .Select(member =>
                    new Comparer([new TrajectoryPart { Members = [member] }.Of(records)], new(), ErrorNorm.Relative)
                        .Judge(truth, new())[0]
                        .Verdict
                ),
        ];

        // Five are expected, with a standard deviation of 2.2.
        Assert.InRange(verdicts.Count(verdict => verdict == Verdict.Differs), 0, 13);
        Assert.DoesNotContain(Verdict.Consistent, verdicts);
    }
}
