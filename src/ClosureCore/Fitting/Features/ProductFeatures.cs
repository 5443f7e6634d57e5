using ClosureCore.Symbolic;

namespace ClosureCore.Fitting;

/// <summary>
/// Products of two or three predictors. They matter most between close neighbours, so the further out a pair lies, the
/// lower its degree.
/// </summary>
internal sealed class ProductFeatures : IFeatureLibrary
{
    private static readonly int[] Powers = [1, 2];

    public IEnumerable<Feature> Features(FeatureContext context)
    {
        int Highest(Predictor a, Predictor b) =>
            (context.Stencil?.Space.Neighbourhood.AreAdjacent(a.Value, b.Value) ?? true, b) switch
            {
                (true, { IsClose: true }) => Regression.DefaultDegree,
                (_, { Ring: <= 3 }) => 4,
                (true, _) => 2,
                _ => 0,
            };
        (Predictor A, Predictor B, int Highest)[] pairs =
        [
            .. (
                from a in context.Near.Index()
                from b in context.Near.Skip(a.Index + 1)
                select (a.Item, b, Highest(a.Item, b))
            ).Take(FeatureSet.MostFeatures),
        ];
        Predictor[] close = [.. context.Near.Where(x => x.IsClose).Take(Predictor.MostClose)];
        IEnumerable<Feature> OfTwo(int degree) =>
            from pair in pairs
            where degree <= pair.Highest
            from power in Enumerable.Range(1, degree - 1)
            select new Feature(
                Expr.Power(pair.A.Score, power) * Expr.Power(pair.B.Score, degree - power),
                new(pair.B.Ring, 1, degree, 0)
            );
        IEnumerable<Feature> OfThree(int degree) =>
            from a in close.Index()
            from b in close.Index().Skip(a.Index + 1)
            from c in close.Skip(b.Index + 1)
            from i in Powers
            from j in Powers
            from k in Powers
            where i + j + k == degree
            select new Feature(
                Expr.Power(a.Item.Score, i) * Expr.Power(b.Item.Score, j) * Expr.Power(c.Score, k),
                new(c.Ring, 1, degree, 0)
            );
        return Enumerable
            .Range(2, Regression.DefaultDegree - 1)
            .SelectMany(degree => OfTwo(degree).Concat(OfThree(degree)));
    }
}
