using ClosureCore.Fitting;
using ClosureCore.Fitting.Empirical;
using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;

namespace ClosureCore.Tests.Fitting;

/// <summary>Paths of given models, against the moments that their equations have.</summary>
public sealed class PathAverageTests
{
    private static readonly Basis Cubic = Basis.Of(
        new Pairs(Sampling.Gaussian(1, 1, 1000, 0.2), [new Stretch(0, 0, 1000)], null, 0, null, [], new WorkMonitor()),
        3,
        0
    );

    [Fact]
    public void Antithetic_paths_give_the_exact_mean_change_of_a_linear_model()
    {
        (PairBlock block, PathAverage average) = Average(-0.7, NoiseRow.Constant([0], 0.5), 1);
        Assert.Equal(
            block.Changes[0].Zip(block.States[0], (change, x) => change - (x * (Math.Exp(-0.7) - 1))),
            average.Residuals[0],
            (a, b) => Math.Abs(a - b) < 1e-6
        );
    }

    [Fact]
    public void A_noise_that_grows_with_the_state_is_read_in_the_sense_of_Ito()
    {
        // With s² = 0.1 + 0.2 x², the mean square obeys m′ = 0.1 − 1.2 m. Stratonovich's reading would add a tenth.
        (PairBlock block, PathAverage average) = Average(-0.7, new([0, 2], [0.1, 0.2], 0.3), 400);
        double exact = block
            .States[0]
            .Average(x => (0.1 / 1.2 * (1 - Math.Exp(-1.2))) + (x * x * (Math.Exp(-1.2) - Math.Exp(-1.4))));
        Assert.Equal(exact, average.Variances[0].Average(), 0.03 * exact);
    }

    [Fact]
    public void New_weights_need_no_new_kernel_but_new_terms_do()
    {
        var compiler = new PathCompiler(Cubic);
        DriftKernel KernelOf(int term, double weight) =>
            compiler.Drift([Sde.Zero(Cubic) with { Drift = [new([term], [weight], 0, 0)] }], [0, term]);
        Assert.Same(KernelOf(1, -1), KernelOf(1, -2));
        Assert.NotSame(KernelOf(1, -1), KernelOf(3, -1));
    }

    private static (PairBlock Block, PathAverage Average) Average(double rate, NoiseRow noise, int pairs)
    {
        Sde model = Sde.Zero(Cubic) with { Drift = [new Selection([1], [rate], 0, 0)], Noise = [noise], Steps = 10 };
        var compiler = new PathCompiler(Cubic);
        using var paths = new Paths(model, compiler.Drift([model], model.Used), compiler.Noise(model), default);
        return (
            Cubic.Blocks[0],
            PathAverage.Of(paths, model.Used, pairs, Cubic.Blocks[0], RandomStream.For(1, "paths"))
        );
    }
}
