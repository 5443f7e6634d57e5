using ClosureCore.Fitting;
using ClosureCore.Foundation;
using ClosureCore.Symbolic;
using static ClosureCore.Tests.Fitting.FactorialDesign;

namespace ClosureCore.Tests.Fitting;

public sealed class EvidenceSelectorTests
{
    [Fact]
    public void Orthonormal_terms_of_one_kind_shrink_by_the_factor_that_maximises_the_evidence()
    {
        // The evidence is greatest where an estimate's variance, the prior's plus that of sampling, is their mean square.
        Selection fit = Select(
            Problem((0.2 * X[0]) - (0.1 * X[1]) + (0.1 * X[2]) + Residual, Features.Allowing([1, 2, 3, 4]))
        )[0];
        double noise = Count / (Count - 4.0),
            kept = 1 - (noise / Count / (0.06 / 4));
        Assert.Equal([0.2 * kept, -0.1 * kept, 0.1 * kept, 0], fit.Weights, (a, b) => Math.Abs(a - b) < 1e-5);
        Assert.Equal(4 * kept, fit.Freedom, 1e-4);
        Assert.Equal(noise, fit.Noise, 1e-4);
    }

    [Fact]
    public void A_product_stays_only_if_its_factors_matter_alone()
    {
        Dictionary<Expr, double> weights = Weights(
            Select(Problem(X[0] + X[1] + (0.3 * X[0] * X[1]) + (0.3 * X[2] * X[3]) + Residual))[0]
        );
        Assert.Equal([Expr.One, .. X[..4], X[0] * X[1]], weights.Keys);
    }

    [Fact]
    public void Problems_share_their_priors()
    {
        LeastSquares weak = Problem((0.1 * X[0]) + Residual),
            strong = Problem(Expr.Sum(X[..4]) + Residual);
        Assert.Equal(0.1 / 3, Weights(Select(weak)[0])[X[0]], 1e-6);
        Assert.Equal(0.1, Weights(Select(weak, strong)[0])[X[0]], 1e-3);
    }

    private static Selection[] Select(params LeastSquares[] problems) =>
        new EvidenceSelector().Select(problems, 1, new WorkMonitor());
}
