using ClosureCore.Closures;
using ClosureCore.Closures.Auto;
using ClosureCore.Equations;
using ClosureCore.Experiments;
using ClosureCore.Foundation;
using ClosureCore.Reports;
using ClosureCore.Simulation;

namespace ClosureCore.Tests.Closures;

/// <summary>What Auto tries, what it skips, and what it says of the cost.</summary>
public class AutoTests
{
    private static readonly Lazy<ModelRun> Separated = new(() =>
        Simulator.Run(SystemBuilder.FromEquations("slow x; fast y; x' = y - x; y' = -100*y; noise y = 100"))
    );

    private static readonly Lazy<ModelRun> Unseparated = new(() =>
        Simulator.Run(
            SystemBuilder.FromEquations("slow x; fast y; x' = y - x; y' = -0.5*y - x; noise y = 1"),
            new()
            {
                TimeStep = 0.25,
                SampleInterval = 0.25,
                Duration = 3200,
            }
        )
    );

    private static readonly Lazy<ReducedModel> OfSeparated = new(() => Make(Separated.Value));

    [Fact]
    public void With_separated_scales_a_good_white_noise_ends_the_search()
    {
        ReducedModel model = OfSeparated.Value;
        Assert.Equal(
            ["ZeroOrder", "Fdt", "Fdt+White", "Polynomial+AR1", "Regression+White", "Memory", "Averaged+White"],
            model.Trials.Select(trial => trial.Name)
        );
        Assert.StartsWith("Skipped", Row(model, "Memory").Outcome, StringComparison.Ordinal);
        Assert.Null(Row(model, "Memory").Speedup);

        // Both models are so small that the number of steps decides the work.
        double steps = Simulator.Run(model).Settings.TimeStep!.Value / Separated.Value.Settings.TimeStep!.Value;
        Assert.InRange(Chosen(model).Speedup!.Value, steps / 10, steps * 10);
        Assert.True(Chosen(model).Speedup > 2);
        Assert.Empty(model.Warnings);
    }

    [Fact]
    public void Fast_variables_that_are_not_fast_get_a_memory_and_no_survey()
    {
        ReducedModel model = Make(Unseparated.Value);
        Assert.Equal("Memory", Chosen(model).Name);
        Sampling.AssertWarns([Row(model, "Averaged+White").Outcome], "Skipped: the fast variables cannot be averaged");

        // The memory is as large as the fast variable that it replaces.
        Assert.True(Chosen(model).Speedup < 2);
        Sampling.AssertWarns(model.Warnings, "times as fast as the full one");

        var monitor = new WorkMonitor();
        ReducedModel white = new Reducer(Unseparated.Value).Make(new(ClosureKind.Fdt, NoiseKind.White), monitor);
        Sampling.AssertWarns(white.Warnings, "cannot be averaged at a frozen slow state");
        while (monitor.TakeNote() is { } note)
        {
            Assert.DoesNotContain("Measuring the noise", note, StringComparison.Ordinal);
        }
    }

    [Fact]
    public void A_budget_that_ends_gives_the_best_so_far_whatever_was_made_before()
    {
        const double Budget = 1e9;
        var used = new ClosureSource(Unseparated.Value.System, Unseparated.Value);
        _ = Reduction.Make(used, new(ClosureKind.Memory), new());
        ReducedModel fresh = Make(Unseparated.Value, Budget, threads: 1);
        Assert.StartsWith("Stopped", Row(fresh, "Memory").Outcome, StringComparison.Ordinal);
        Sampling.AssertWarns(fresh.Warnings, "only the best so far");
        Assert.Equal(fresh.Trials, Make(Unseparated.Value, Budget, threads: 4, used).Trials);
    }

    [Fact]
    [Trait("Length", "Long")]
    public void A_calibration_that_uses_up_the_budget_leaves_the_best_their_forecasts()
    {
        // Here Regression+White and Memory tie in climate, neither is good, and only forecasts tell them apart.
        ReducedModel model = Make(
            Simulator.Run(SystemBuilder.BuiltIn("Lorenz96"), new() { Duration = 4000, Seed = 2 })
        );
        Assert.NotNull(Row(model, "Memory").Crps);
        Assert.StartsWith("Memory", Chosen(model).Name, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(0.1, "Fdt")]
    [InlineData(0.08, "Fdt")]
    [InlineData(0.02, "Memory")]
    public void Among_equals_only_a_clearly_cheaper_model_beats_a_simpler_one(double step, string expected)
    {
        ModelRun full = Separated.Value;
        Trial trial = new Judge(full, null).Run(
            ReducedModel.FromEquations("noise x = 1", full.System),
            new() { TimeStep = 0.1, SampleInterval = 0.4 },
            new()
        );
        Trial Named(string name, double timeStep) =>
            trial with
            {
                Model = ReducedModel.FromEquations("noise x = 1", full.System, name),
                Planned = trial.Planned with { TimeStep = timeStep },
            };
        Trial[] trials = [Named("Fdt", step), Named("Memory", 0.1)];
        var ranking = new Ranking(trials);
        Assert.Equal(expected, ranking.Chosen.Model.Name);
        Assert.Equal(
            expected == "Memory",
            ranking.Outcome(trials[0]).StartsWith("Beaten in cost", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void The_figure_has_a_point_for_each_trial_that_ran()
    {
        ReducedModel model = OfSeparated.Value;
        var panel = (ClosureAdapters.Drawing.CurvePanel)
            FigureChoice
                .Of([model], new PlotRequest(new PlotSettings { Kind = PlotKind.Trials }, new()))
                .Panels.Single();
        Assert.Equal(
            model
                .Trials.Where(trial => trial.Score is not null)
                .Select(trial =>
                    (
                        trial == Chosen(model) ? $"{trial.Name} (chosen)" : trial.Name,
                        trial.Speedup!.Value,
                        trial.Score!.Value
                    )
                ),
            panel.Series.Select(series => (series.Name, series.X[0], series.Y[0]))
        );
        Sampling.AssertRefused("NothingToDraw", "Auto", () =>
            FigureChoice.Of([Row(model, "Memory")], new PlotRequest())
        );
    }

    private static ReducedModel Make(
        ModelRun run,
        double? budget = null,
        int? threads = null,
        ClosureSource? source = null
    ) =>
        new AutoSearch(
            new Reduction(source ?? new(run.System, run), new(ClosureKind.Auto) { ThreadCount = threads }, new()),
            budget
        ).Model();

    private static ClosureTrial Row(ReducedModel model, string name) =>
        model.Trials.Single(trial => trial.Name == name);

    private static ClosureTrial Chosen(ReducedModel model) =>
        model.Trials.Single(trial => trial.Outcome.StartsWith("Chosen", StringComparison.Ordinal));
}
