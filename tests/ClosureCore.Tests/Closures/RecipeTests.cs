using ClosureCore.Closures;
using ClosureCore.Closures.Memory;
using ClosureCore.Equations;
using ClosureCore.Experiments;
using ClosureCore.Fitting;
using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Tests.Closures;

public class RecipeTests
{
    // A double well under red noise, whose correlation time is about one interval of the fit.
    private static readonly TwoScaleSystem Well = SystemBuilder.FromEquations(
        "slow x\nfast y\nx' = x - x^3 + 2*y\ny' = -8*y - 3*x\nnoise y = 4"
    );

    [Fact]
    public void Memory_features_combine_with_the_sparse_selector()
    {
        // y is exactly −2 times a first-order filter of x, so the term is −x + (x − m1).
        TwoScaleSystem system = SystemBuilder.FromEquations(
            "slow x\nfast y\nx' = -x + 0.5*y\ny' = -2*y - 4*x\nnoise x = 1"
        );
        ModelRun run = Simulator.Run(system, new RunSettings { Duration = 16_000 });
        var closure = new MemoryClosure(new([new PowerFeatures(), new MemoryFeatures()], new SparseSelector()));
        ReducedModel model = closure.Make(
            new Reduction(new(system, run), new(ClosureKind.Memory, NoiseKind.None), new WorkMonitor())
        );
        Assert.Contains("m1", model.HiddenNames);
        Assert.InRange(model.Estimates.Count, 2, 4);

        // The Lyapunov equation gives 1/3. The tolerance is four standard errors of the fit and of the run.
        Assert.Equal(1, 3 * Simulator.Run(model).SlowVariance, 0.06);
    }

    [Fact]
    public void A_new_feature_library_needs_only_a_line_in_a_recipe()
    {
        TwoScaleSystem system = SystemBuilder.FromEquations(
            "slow x\nfast y\nx' = -x + y\ny' = -200*(y - 0.5*abs(x))\nnoise x = 1"
        );
        ModelRun run = Simulator.Run(system, new RunSettings { Duration = 320 });
        var closure = new RegressionClosure(new([new Kinks()], new AllTermsSelector()));
        ReducedModel model = closure.Make(
            new Reduction(new(system, run), new(ClosureKind.Regression), new WorkMonitor())
        );

        // y lags by 0.005, in which x moves by 0.07, and that rounds the kink.
        Assert.Equal(0.5, model.Estimates.Single(weight => weight.Feature == "abs(x)").Value, 0.02);
    }

    [Fact]
    public void The_noise_of_Memory_leaves_out_the_response_of_its_own_drift()
    {
        // In the limit dx = −4 x dt + dW. The term −3 x takes back 15 % of a kick within one interval, and a noise that was
        // smaller by that much would leave the variance 28 % too small.
        TwoScaleSystem system = SystemBuilder.FromEquations(
            "slow x\nfast y\nx' = -x + y\ny' = -400*(y + 3*x)\nnoise y = 400"
        );
        ModelRun full = Simulator.Run(system, new RunSettings { Duration = 3200, SampleInterval = 0.1 });
        ReducedModel model = new Reducer(Simulator.FromData(system, full.Slow)).Make(
            new(ClosureKind.Memory, NoiseKind.White) { Degree = 1 }
        );
        ModelRun unscaled = Simulator.Run(
            model.WithParameters(new Dictionary<string, double> { ["noise_factor"] = 1 })
        );

        // Four standard errors of the two runs, whose correlation time is 1/4.
        Assert.Equal(1, unscaled.SlowVariance / full.SlowVariance, 4 * Math.Sqrt(2 * 2 * 0.25 / 3200));
    }

    [Fact]
    public void Memory_takes_a_short_correlation_for_the_colour_of_a_noise_where_the_slow_equations_have_none()
    {
        // A kernel on x could predict as well, but it would filter the force of the well too.
        ModelRun full = Simulator.Run(Well, new RunSettings { Duration = 3200, SampleInterval = 0.2 });
        Assert.Contains(
            "e1",
            new Reducer(Simulator.FromData(Well, full.Slow)).Make(new(ClosureKind.Memory)).HiddenNames
        );
    }

    [Theory]
    [Trait("Length", "Long")]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public void Memory_has_the_variance_of_a_well_under_red_noise(int seed)
    {
        ReducedModel model = new Reducer(Simulator.Run(Well, new RunSettings { Seed = seed })).Make(
            new(ClosureKind.Memory)
        );
        Assert.Equal(1, Simulator.Run(model).SlowVariance / 0.57, 0.05);
    }

    private sealed class Kinks : IFeatureLibrary
    {
        public IEnumerable<Feature> Features(FeatureContext context) =>
            context.Near.Select(x => new Feature(Function.Abs.Of(x.Value), new(x.Ring, 1, 0, 0)));
    }
}
