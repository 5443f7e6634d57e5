using ClosureCore.Symbolic;

namespace ClosureCore.Fitting;

/// <summary>
/// The powers of the drives through which the fast variables feel x. Powers of x cannot stand in for one such as sin(x),
/// and need many terms for the powers of a product or a sum. A drive that is a polynomial in one variable is left out: it
/// would only add powers past the degree, which swing in the tails.
/// </summary>
internal sealed class DriveFeatures : IFeatureLibrary
{
    public IEnumerable<Feature> Features(FeatureContext context)
    {
        if (context.Stencil is not { IsPooled: false } stencil)
        {
            return [];
        }

        Dictionary<Expr, int> rings = context.Near.ToDictionary(x => x.Value, x => x.Ring);
        Expr[] own =
        [
            .. stencil
                .Reach.Drives.Select(entry => entry.Drive)
                .Where(drive => drive.Kind != ExprKind.Variable)
                .Distinct(),
        ];
        (Expr, int)[] drives =
        [
            .. from drive in stencil
                .Space.System.Coupling.Drives.Select(drive => drive.Strength)
                .Where(IsTranscendental)
                .Union(own.Where(drive => own.Length <= Predictor.MostClose || IsTranscendental(drive)))
            let read = Array.ConvertAll(stencil.Space.Neighbourhood.MovingIn(drive), i =>
                rings.GetValueOrDefault(Expr.Variable(Spaces.Slow, i))
            )
            where !read.Contains(0) && (read.Length > 1 || IsTranscendental(drive))
            select (drive, read.DefaultIfEmpty(1).Max()),
        ];
        return from drive in stencil.Space.Predictors.Of(drives)
            from power in Enumerable.Range(1, context.Degree).Skip(IsLinear(drive.Value) ? 1 : 0)
            select new Feature(drive.Power(power), new(drive.Ring, power, 0, 0));
    }

    private static bool IsTranscendental(Expr drive) =>
        ExprWalks.Parts(drive).Any(part => part.Kind is ExprKind.Call or ExprKind.Quotient);

    private static bool IsLinear(Expr drive) => ExprWalks.Parts(drive).All(part => part.Kind <= ExprKind.Sum);
}
