using ClosureCore.Closures;
using ClosureCore.Dynamics;
using ClosureCore.Experiments;
using ClosureCore.Simulation;
using ClosureCore.Statistics;
using static ClosureCore.Tests.Sampling;
using static ClosureCore.Tests.SimulatedField;
using static ClosureCore.Tests.Symbolic.Plain;

namespace ClosureCore.Tests.Dynamics;

public class HindcastTests
{
    private static readonly TrajectoryConversion Conversion = new()
    {
        RemoveCycle = 12,
        RemoveTrend = true,
        Modes = 3,
        Weight = ModeWeight.Area,
    };

    private static readonly Trajectory Field = Dated(Of(1), 1990, 4, [Sphere]);
    private static readonly ReducedModel Model = Fit(Field);

    private static readonly ForecastSettings Kept = new()
    {
        MaxLead = 3,
        Members = 8,
        KeepForecasts = true,
    };

    [Fact]
    public void Kept_forecasts_give_the_scores_of_each_starting_month()
    {
        ForecastSkill skill = Forecasts.Measure(
            Model,
            Field,
            Kept with
            {
                Period = 12,
                Derive = [new("z", "areamean(t, 0, 45, 160, 200)^2")],
            }
        )[0];
        Hindcasts kept = skill.Forecasts!;
        double[] index = new TrajectoryConversion
        {
            RemoveCycle = 12,
            RemoveTrend = true,
            Derive = skill.Settings.Derive,
        }
            .Of(Field)
            .Values();
        Close([.. kept.StartSamples.Select(start => index[start + 3])], kept.GetTruth(3), 1e-9);
        double Rmse(Func<string, bool> isChosen) =>
            Math.Sqrt(
                kept.GetMean(3)
                    .Zip(kept.GetTruth(3), kept.StartDates)
                    .Where(one => isChosen(one.Third))
                    .Average(one => Math.Pow(one.First - one.Second, 2))
            );
        Assert.Equal(Rmse(_ => true), skill.Rmse[3], 1e-10);
        Close(
            [.. Enumerable.Range(1, 12).Select(month => Rmse(date => date[5..7] == $"{month:00}"))],
            [.. skill.ByPhase.Select(phase => phase.Scores.Rmse[3])],
            1e-10
        );
        Assert.Equal(237, skill.ByPhase.Sum(phase => phase.Starts));
        Assert.True(skill.InSample);
    }

    [Fact]
    public void A_fold_forecasts_as_a_model_that_never_saw_its_block()
    {
        // The last of three blocks is forecast from the first 160 samples alone. Without noise, that can be done by hand.
        ReducedModel quiet = Fit(Field, NoiseKind.None);
        Hindcasts kept = Forecasts
            .Measure(quiet, Field, Kept with { Members = 1, Folds = 3, Derive = [new("z", "t[3,4]")] })[0]
            .Forecasts!;
        Trajectory early = Conversion.Of(new TrajectoryPart { First = 160 }.Of(Field)),
            past = new TrajectoryConversion { Like = early }.Of(new TrajectoryPart { First = 201 }.Of(Field));
        var restore = new TrajectoryConversion { Restore = true };
        ModelRun run = Forecasts.Run(new Reducer(early).Make(quiet.Settings), past, 3);
        double error = restore.Of(restore.Of(run.Slow)).GetSeries("t[3,4]")[2] - Field.GetSeries("t[3,4]")[203];
        int start = Array.IndexOf(kept.StartSamples, 200);
        Assert.Equal(error, kept.GetMean(3)[start] - kept.GetTruth(3)[start], 1e-8);
    }

    [Fact]
    public void The_map_has_the_score_of_each_point_at_any_number_of_threads()
    {
        ForecastSettings settings = Kept with { KeepForecasts = false, Folds = 3, ThreadCount = 1 };
        List<string> warnings = [];
        Trajectory map = Forecasts.MeasureOnGrid(Model, Field, settings, warnings, new());
        ForecastSkill point = Forecasts.Measure(
            Model,
            Field,
            settings with
            {
                Derive = [new("z", "t[5,2]")],
                ThreadCount = 3,
            }
        )[0];
        Close(point.AnomalyCorrelation, map.GetSeries("t_correlation[5,2]"), 1e-9);
        Close(point.StandardError.AnomalyCorrelation, map.GetSeries("t_correlation_error[5,2]"), 1e-7);
        Close(point.Rmse, map.GetSeries("t_rmse[5,2]"), 1e-9);
        Assert.Equal(Field.GetMask("t"), map.GetMask("t_rmse"));
        Assert.Equal([0, 1, 2, 3], map.GetTimes());
        Assert.DoesNotContain(warnings, warning => warning.Contains("held-out blocks", StringComparison.Ordinal));
    }

    [Fact]
    public void Components_are_scored_on_the_patterns_of_the_whole_record()
    {
        // Three patterns hold all of a field without noise, so every fold spans the same states, and starts without error.
        Trajectory exact = Of(2, 480, noise: 0);
        ForecastSkill skill = Forecasts.Measure(Fit(exact), exact, Kept with { Folds = 3 })[1];
        Close(Conversion.Of(exact).GetSeries("pc[2]")[..477], skill.Forecasts!.GetTruth(0), 1e-9);
        Assert.Equal(0, skill.Rmse[0], 1e-8);
    }

    [Fact]
    public void Folds_that_keep_the_conversion_forecast_as_from_its_components()
    {
        ForecastSettings settings = Kept with { Folds = 3 };
        ForecastSkill kept = Forecasts.Measure(Model, Field, settings with { KeepConversion = true })[0];
        Close(Forecasts.Measure(Model, Conversion.Of(Field), settings)[0].Rmse, kept.Rmse, 1e-9);
        AssertWarns(kept.Warnings, "without -KeepConversion");
    }

    [Fact]
    public void A_reference_that_is_already_converted_is_said_to_flatter()
    {
        Trajectory components = Conversion.Of(Field);
        AssertWarns(
            Forecasts.Measure(Model, components, Kept with { Folds = 3 })[0].Warnings,
            "cycle and trend and patterns"
        );
        AssertRefused("NoGrid", "leading components", () =>
            Forecasts.MeasureOnGrid(Model, components, new(), [], new())
        );
        AssertRefused("InvalidSetting", "running means", () =>
            Forecasts.Measure(Model, Field, Kept with { Derive = [new("z", "runmean(t[1,1], 3)")] })
        );

        // Anomalies from a file do not remember their cycle, which must not be removed twice.
        Trajectory bare = Dated(
            new TrajectoryConversion { RemoveCycle = 12, RemoveTrend = true }.Of(Field),
            1990,
            4,
            [Sphere]
        );
        ForecastSkill skill = Forecasts.Measure(Model, bare, Kept)[0];
        AssertWarns(skill.Warnings, "anomalies already");
        Close(Forecasts.Measure(Model, components, Kept)[0].Rmse, skill.Rmse, 1e-9);
    }

    private static ReducedModel Fit(Trajectory field, NoiseKind noise = NoiseKind.Fitted) =>
        new Reducer(Conversion.Of(field)).Make(new(ClosureKind.Empirical, noise) { Lag = 1 });
}
