using ClosureCore.Symbolic;

namespace ClosureCore.Fitting;

/// <summary>The candidate terms that read the past. A lagged response is smooth in its lag, so that enters to low degree.</summary>
internal sealed class MemoryFeatures : IFeatureLibrary
{
    // The predictors that get a polynomial of their own, and those that are multiplied by each other's past.
    private const int MostOwn = 3;
    private const int MostPaired = 10;

    // Levels, from 1, whose changes are multiplied; and the highest power of the predictor beside them.
    private static readonly (int[] Levels, int Highest)[] Products =
    [
        ([1], 4),
        ([2], 3),
        ([3], 2),
        ([1, 1], 2),
        ([1, 2], 2),
        ([2, 2], 1),
        ([1, 3], 1),
        ([2, 3], 1),
        ([1, 1, 1], 1),
        ([1, 1, 2], 0),
    ];

    public IEnumerable<Feature> Features(FeatureContext context)
    {
        Predictor[] near = context.Stencil is { IsPooled: true } stencil
            ? stencil.Space.Predictors.Of([(Expr.Sum(stencil.Reach.Drives), 1)])
            : Array.FindAll(context.Near, x => x.Ring <= 3);
        return near is [] || context.Past is null
            ? []
            : Of(near, context.Past(near))
                .Select(term => new Feature(term.Term, term.Shape) { LikeInSign = term.LikeInSign });
    }

    private static IEnumerable<(Expr Term, FitShape Shape, Expr LikeInSign)> Of(Predictor[] near, Predictor[][] changes)
    {
        var linear =
            from x in near.Zip(changes)
            from change in x.Second.Index()
            select (change.Item.Linear, new FitShape(x.First.Ring, 1, 0, change.Index + 1), x.First.Score);
        var own =
            from x in near.Zip(changes).Take(near.Count(x => x.Ring == 1) <= MostOwn ? MostOwn : 0)
            from product in Products
            from power in Enumerable.Range(0, product.Highest + 1)
            let degree = power + product.Levels.Length
            where degree > 1 && x.First.Ring <= 2
            select (
                product.Levels.Aggregate(Expr.Power(x.First.Score, power), (term, level) =>
                    term * x.Second[level - 1].Score
                ),
                x.First.Ring == 1
                    ? new FitShape(1, degree, 0, product.Levels[^1])
                    : new FitShape(x.First.Ring, 1, degree, product.Levels[^1]),
                Expr.Power(x.First.Score, degree)
            );
        (Predictor Now, Predictor[] Past)[] close =
        [
            .. near.Zip(changes).Where(x => x.First.Ring <= 2).Take(MostPaired),
        ];
        var paired =
            from level in Enumerable.Range(1, close.Length <= MostOwn ? 2 : 1)
            from power in Enumerable.Range(1, close.Length <= MostOwn ? 2 : 1)
            from a in close
            from b in close
            select (
                Expr.Power(a.Now.Score, power) * b.Past[level - 1].Score,
                new FitShape(Math.Max(a.Now.Ring, b.Now.Ring), 1, power + 1, level),
                Expr.Power(a.Now.Score, power) * b.Now.Score
            );
        return linear.Concat(own).Concat(paired);
    }
}
