using ClosureCore.Symbolic;

namespace ClosureCore.Fitting;

/// <summary>
/// Every product of the predictors up to the degree, the lowest degree first: the polynomial library of Brunton, Proctor
/// and Kutz (2016, PNAS 113).
/// </summary>
internal sealed class MonomialFeatures : IFeatureLibrary
{
    public IEnumerable<Feature> Features(FeatureContext context)
    {
        Predictor[] near = context.Near;
        IEnumerable<int[]> Combinations(int degree) =>
            degree == 0
                ? Enumerable.Repeat<int[]>([], 1)
                : from rest in Combinations(degree - 1)
                from next in Enumerable.Range(0, near.Length).Skip(rest.LastOrDefault())
                select (int[])[.. rest, next];
        Feature Product(int[] factors)
        {
            (int ring, int degree) = (factors.Max(i => near[i].Ring), factors.Length);
            return new(
                degree == 1 ? near[factors[0]].Linear : factors.Aggregate(Expr.One, (rest, i) => rest * near[i].Score),
                factors[0] == factors[^1] ? new(ring, degree, 0, 0) : new(ring, 1, degree, 0)
            );
        }

        // Their number grows combinatorially, so the list ends where a set is full.
        return Enumerable
            .Range(1, context.Degree)
            .SelectMany(Combinations)
            .Take(FeatureSet.MostFeatures)
            .Select(Product);
    }
}
