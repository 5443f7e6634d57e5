using ClosureCore.Fitting;
using ClosureCore.Symbolic;

namespace ClosureCore.Tests.Fitting;

public sealed class SeasonalFeaturesTests
{
    [Fact]
    public void Each_harmonic_comes_alone_and_times_each_predictor()
    {
        var set = FeatureSet.Of([new SeasonalFeatures(12, 2)], FeatureContext.Of(Expr.Variables(Spaces.Slow, 1), 1));

        // A twelfth of the period is 30 degrees.
        Func<Expr, Expr> at = ExprWalks.Substitution(variable => variable.Uses == Spaces.Time ? 1 : 10);
        double root = Math.Sqrt(0.75);
        Assert.Equal(
            [1, root, 0.5, 0.5, root, 10 * root, 5, 5, 10 * root],
            set.Values.Select(term => at(term).Value),
            (a, b) => Math.Abs(a - b) < 1e-12
        );
        Assert.Equal([0, 1, 1, 2, 2, 1, 1, 2, 2], set.Features.Select(term => term.Harmonic));
        Assert.Equal([0, 0, 0, 0, 0, 1, 1, 1, 1], set.Features.Select(term => term.Arguments().Length));
    }
}
