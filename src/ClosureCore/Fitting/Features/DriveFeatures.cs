using ClosureCore.Symbolic;

namespace ClosureCore.Fitting;

/// <summary>
/// The powers of the drives through which the fast variables feel x. Powers of x cannot stand in for one such as sin(x),
/// and need many terms for the powers of a product or a sum. A drive that is a polynomial in one variable is left out: it
/// would only add powers past the degree, which swing in the tails.
/// </summary>
/// <param name="withProducts">
/// Whether the powers of a drive in one variable are also offered times that variable, and times the drive's slope. A drive
/// that sets a fast rate, such as a friction g(x), gives a mean response like x/g, and a noise-induced drift like g′/g².
/// </param>
internal sealed class DriveFeatures(bool withProducts = false) : IFeatureLibrary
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

        // Drives that differ only in scale and offset have the same standard score.
        Predictor[] distinct = stencil.Space.Predictors.Of([
            .. drives.DistinctBy(drive =>
                drive.Item1.Operands is [var only] && drive.Item1.Kind == ExprKind.Sum ? only : drive.Item1
            ),
        ]);
        var powers =
            from drive in distinct
            from power in Enumerable.Range(1, context.Degree).Skip(IsLinear(drive.Value) ? 1 : 0)
            select new Feature(drive.Power(power), new(drive.Ring, power, 0, 0));
        var products =
            from drive in distinct
            where withProducts && drive.Ring == 1 && distinct.Count(other => other.Ring == 1) <= Predictor.MostClose
            from x in context.Near
            where
                stencil.Space.Neighbourhood.MovingIn(drive.Value) is [var read]
                && x.Value.Equals(Expr.Variable(Spaces.Slow, read))
            let slope = ExprWalks.Derivative(variable => variable.Equals(x.Value) ? 1 : 0)(drive.Value)
            from factor in stencil.Space.Predictors.Of([(slope, 1)]).Prepend(x)
            from power in Enumerable.Range(0, context.Degree)
            select new Feature(factor.Score * Expr.Power(drive.Score, power), new(1, 1, power + 1, 0));
        return powers.Concat(products.Where(feature => !context.Near.Any(x => x.Score.Equals(feature.Value))));
    }

    private static bool IsTranscendental(Expr drive) =>
        ExprWalks.Parts(drive).Any(part => part.Kind is ExprKind.Call or ExprKind.Quotient);

    private static bool IsLinear(Expr drive) => ExprWalks.Parts(drive).All(part => part.Kind <= ExprKind.Sum);
}
