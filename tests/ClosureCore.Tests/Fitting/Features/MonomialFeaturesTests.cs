using ClosureCore.Fitting;
using ClosureCore.Symbolic;

namespace ClosureCore.Tests.Fitting;

public sealed class MonomialFeaturesTests
{
    [Fact]
    public void Every_monomial_comes_once_and_in_the_order_of_its_degree()
    {
        var set = FeatureSet.Of([new MonomialFeatures()], FeatureContext.Of(Expr.Variables(Spaces.Slow, 2), 3));
        Func<Expr, Expr> at = ExprWalks.Substitution(Spaces.Slow, i => i == 0 ? 2 : 3);
        Assert.Equal([1, 2, 3, 4, 6, 9, 8, 12, 18, 27], set.Values.Select(term => at(term).Value));
        Assert.Equal([0, 1, 1, 2, 2, 2, 3, 3, 3, 3], set.Features.Select(term => term.Degree));
        Assert.Equal([0, 1, 2, 3, 5], set.Within(new FitShape(1, 2, 0, 0)));
    }

    [Fact]
    public void Many_predictors_fill_a_set_without_listing_every_product()
    {
        var set = FeatureSet.Of([new MonomialFeatures()], FeatureContext.Of(Expr.Variables(Spaces.Slow, 200), 10));
        Assert.Equal(FeatureSet.MostFeatures, set.Values.Count);
        Assert.Equal(2, set.CutDegreeIn(set.Allowed));
    }
}
