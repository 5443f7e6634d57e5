using ClosureCore.Closures;
using ClosureCore.Equations;
using ClosureCore.Experiments;
using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Statistics;
using ClosureCore.Systems;
using static ClosureCore.Tests.Sampling;

namespace ClosureCore.Tests.Experiments;

public class ClosureExperimentTests
{
    private static readonly TwoScaleSystem Small = SystemBuilder.BuiltIn(
        parameters: new Dictionary<string, double>
        {
            ["Nx"] = 8,
            ["J"] = 2,
            ["d"] = -0.3,
            ["epsilon"] = 0.05,
        }
    );
    private static readonly RunSettings Short = new()
    {
        Duration = 1000,
        Members = 20,
        SpinUp = 10,
    };

    [Fact]
    [Trait("Length", "Long")]
    public void Every_closure_gives_the_same_bits_on_one_and_on_two_threads()
    {
        ClosureSettings[] closures = ClosureChoice.Combine(
            [
                .. ClosureChoice.Named.Where(one =>
                    one.Noise == one.Method.DefaultNoise
                    && one.Closure is not (ClosureKind.Auto or ClosureKind.Empirical)
                ),
            ],
            [NoiseKind.White, NoiseKind.AR1, NoiseKind.Fitted],
            2,
            false,
            []
        );

        // The other noises of a closure that brings its own are special cases of that.
        closures = Array.FindAll(closures, one =>
            one.Method.DefaultNoise == NoiseKind.None || one.Noise == NoiseKind.Fitted
        );
        double[] Numbers(int threads)
        {
            ClosureExperiment result = ClosureExperiment.Run(
                Small,
                new ExperimentSettings { Closures = closures, Run = Short with { ThreadCount = threads } }
            );
            Assert.Equal(closures.Length, result.Comparisons.Count);
            return
            [
                .. result.Comparisons.SelectMany(row => row.Errors.All.Concat(row.NoiseFloor.All)),
                .. result.ResponseOperator!.StandardError.MultiplierToVariance.Enumerate(),
            ];
        }

        Assert.Equal(Numbers(1), Numbers(2));
    }

    [Fact]
    public void An_experiment_is_the_pipeline_and_a_fit_does_not_see_its_reference()
    {
        ClosureExperiment result = ClosureExperiment.Run(
            Small,
            new ExperimentSettings { Closures = [new(), new(ClosureKind.Polynomial)], Run = Short }
        );
        ModelRun full = Simulator.Run(Small, Short);
        var reducer = new Reducer(ClosureCore.Response.ResponseEstimator.FromRun(full));
        Assert.Equal(
            Climate.Compare(Simulator.Run(reducer.Make()), full)[0].Errors.All,
            result.Comparisons[0].Errors.All
        );
        Assert.NotEqual(reducer.Make(new(ClosureKind.Polynomial)).Coefficients, result.ReducedModels[1].Coefficients);
    }

    [Fact]
    public void A_closure_that_fails_is_recorded_and_the_others_are_judged_variable_by_variable()
    {
        TwoScaleSystem system = SystemBuilder.FromEquations(
            "slow a, b\nfast y\na' = -a + y^3\nb' = a - b\ny' = -20*y\nnoise a = 1, y = 3"
        );
        ClosureExperiment result = ClosureExperiment.Run(
            system,
            new ExperimentSettings { Run = new() { Duration = 3200 } }
        );
        Assert.Equal(
            ("Fdt", "OutsideTheMethod"),
            (Assert.Single(result.Failures).Model, result.Failures[0].Error.ErrorId)
        );
        Assert.Equal(
            [("ZeroOrder", "a"), ("ZeroOrder", "b")],
            result.Comparisons.Select(row => (row.Model, row.Variable))
        );
    }

    [Fact]
    public void What_is_bound_to_fail_is_refused_before_the_full_run()
    {
        var monitor = new WorkMonitor();
        AssertRefused("LagTooLong", "-MaxLag", () =>
            ClosureExperiment.Run(Small, new ExperimentSettings { Run = new() { Duration = 160 } }, monitor)
        );
        AssertRefused("TooLargeForMemory", "-Duration", () =>
            ClosureExperiment.Run(Small, new ExperimentSettings { Run = new() { Duration = 1e10 } }, monitor)
        );
        AssertRefused("InvalidSetting", "listed twice", () =>
            ClosureExperiment.Run(Small, new ExperimentSettings { Closures = [new(), new()] }, monitor)
        );
        Assert.Equal(new WorkMonitor().Activity, monitor.Activity);
    }

    [Fact]
    [Trait("Length", "Long")]
    public void A_model_that_needs_endless_steps_fails_by_name_and_the_others_are_kept()
    {
        ClosureSettings stiff = ClosureSettings.Written(
            "hidden m; m' = -1e6*m; noise m = 1 + m^2; x[i]' += m",
            "Stiff"
        );
        ClosureExperiment experiment = ClosureExperiment.Run(
            Small,
            new ExperimentSettings { Closures = [stiff, new(ClosureKind.ZeroOrder)], Run = Short }
        );
        ClosureFailure failure = Assert.Single(experiment.Failures);
        Assert.Equal(("Stiff", "OverBudget"), (failure.Model, failure.Error.ErrorId));
        Assert.Equal("ZeroOrder", Assert.Single(experiment.Comparisons).Model);
    }
}
