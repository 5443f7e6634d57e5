using ClosureCore.Symbolic;

namespace ClosureCore.Fitting;

/// <summary>
/// The fast variables lag behind their driving by a multiple of its rate of change, for which the resolved tendency stands.
/// </summary>
internal sealed class LagFeatures : IFeatureLibrary
{
    // A tendency that reads more variables would cost more than the rest of the fit.
    private const int LargestStencil = 16;

    public IEnumerable<Feature> Features(FeatureContext context)
    {
        if (context.Stencil?.Space is not { } space)
        {
            return [];
        }

        Predictor[] near = Array.FindAll(context.Near, x => x.Value.Kind == ExprKind.Variable);
        return from moving in near
            where moving.Ring <= 3
            let rate = space.System.Coupling.Resolved[moving.Value.Index]
            where ExprWalks.IndicesIn(rate, Spaces.Slow).Length <= LargestStencil
            from x in near.Where(x => x == moving || (x.IsClose && moving.IsClose)).Take(Predictor.MostClose)
            from power in Enumerable.Range(0, 3)
            select new Feature(
                Expr.Power(x.Score, power) * space.Predictors.Clamp(rate),
                new(power == 0 ? moving.Ring : Math.Max(x.Ring, moving.Ring), power + 1, 0, 1)
            );
    }
}
