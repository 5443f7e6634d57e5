using ClosureCore.Numerics;
using ClosureCore.Symbolic;

namespace ClosureCore.Fitting;

/// <summary>
/// A target that adds up many fast variables is taken as the same sum of one function of each one's drive.
/// </summary>
internal sealed class PooledFeatures : IFeatureLibrary
{
    public IEnumerable<Feature> Features(FeatureContext context)
    {
        if (context.Stencil is not { IsPooled: true } stencil)
        {
            return [];
        }

        Orbits? alike = stencil.IsGlobal ? stencil.Space.System.Coupling.Symmetry.Slow : null;
        Func<Expr, Expr> leader = ExprWalks.Substitution(Spaces.Slow, i =>
            Expr.Variable(Spaces.Slow, alike?.Members[alike.OrbitOf(i)][0] ?? 0)
        );
        return from like in stencil
                .Reach.Drives.GroupBy(entry => leader(entry.Drive))
                .Take(FeatureSet.MostFeatures / Math.Max(1, context.Degree))
            let score = stencil.Space.Predictors.CommonScore([.. like.Select(entry => entry.Drive)])
            from power in Enumerable.Range(1, context.Degree)
            select new Feature(
                Expr.Sum(like.Select(entry => (entry.Weight, Expr.Power(score(entry.Drive), power)))),
                new(1, power, 0, 0)
            );
    }
}
