using ClosureCore.Fitting;
using ClosureCore.Foundation;
using ClosureCore.Symbolic;
using static ClosureCore.Tests.Fitting.FactorialDesign;

namespace ClosureCore.Tests.Fitting;

public sealed class SparseSelectorTests
{
    [Fact]
    public void A_term_stays_only_above_the_extended_Schwarz_criterion()
    {
        double noise = Count / (Count - 11.0),
            least = Math.Sqrt((Math.Log(Count) + (2 * Math.Log(11))) * noise / Count);
        Dictionary<Expr, double> weights = Select(
            new(),
            Problem((2 * X[0]) + (1.02 * least * X[1] * X[2]) + (0.98 * least * X[3]) + Residual)
        );
        Assert.Equal([X[0], X[1] * X[2]], weights.Keys);
        Assert.Equal(2, weights[X[0]], 1e-9);
        Assert.Equal(1.02 * least, weights[X[1] * X[2]], 1e-9);
    }

    [Theory]
    [InlineData(1e-8, 2)]
    [InlineData(1e-4, 1)]
    public void Without_noise_the_tolerance_decides(double tolerance, int terms) =>
        Assert.Equal(terms, Select(new(tolerance), Problem(X[0] + (1e-3 * X[1]))).Count);

    [Fact]
    public void Only_allowed_terms_are_chosen()
    {
        Assert.Equal([X[1]], Select(new(), Problem(X[0] + X[1], Features.Allowing([0, 2, 3]))).Keys);
        Assert.Empty(Select(new(), Problem(X[0], Features.Allowing([]))));
    }

    private static Dictionary<Expr, double> Select(SparseSelector selector, LeastSquares problem) =>
        Weights(selector.Select([problem], 1, new WorkMonitor())[0]);
}
