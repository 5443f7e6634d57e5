using ClosureCore.Closures;
using ClosureCore.Closures.Memory;
using ClosureCore.Equations;
using ClosureCore.Experiments;
using ClosureCore.Fitting;
using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;
using static ClosureCore.Tests.Sampling;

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
        // Data cannot be sampled more closely, so the kernel acts within one interval. Its response to each kick, if it were
        // counted as noise too, would make the variance a quarter too large.
        ModelRun full = Simulator.Run(Well, new RunSettings { SampleInterval = 0.2 });
        ReducedModel model = new Reducer(Simulator.FromData(Well, full.Slow)).Make(new(ClosureKind.Memory));
        Assert.Equal(1, Simulator.Run(model).SlowVariance / full.SlowVariance, 0.08);
        AssertWarns(model.Warnings, "too coarse");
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
