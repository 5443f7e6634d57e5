using ClosureCore.Fitting;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;

namespace ClosureCore.Tests.Fitting;

/// <summary>
/// Eight variables at every combination of ±1. All their distinct products are orthonormal, so a fit has a closed form,
/// and the product of all eight is a residual that no feature explains.
/// </summary>
internal static class FactorialDesign
{
    public const int Count = 256;

    public static Expr[] X { get; } = Expr.Variables(Spaces.Slow, 8);

    public static Expr Residual { get; } = X.Aggregate((a, b) => a * b);

    /// <summary>The constant, four of the variables, and their products in pairs.</summary>
    public static FeatureSet Features { get; } =
        new([
            .. FeatureSet
                .Of([new MonomialFeatures()], FeatureContext.Of(X[..4], 2))
                .Features.Where(term => term.Shape.Degree < 2),
        ]);

    /// <summary>The problem of fitting an expression, in four blocks that each hold every combination of the features.</summary>
    public static LeastSquares Problem(Expr target, FeatureSet? features = null)
    {
        features ??= Features;
        Expr[] rows = [.. features.Values, target];
        NormalEquations Block(int block) => GramAccumulator.Of(rows.Length, Count / 4, (sample, values) =>
            {
                Func<Expr, Expr> at = ExprWalks.Substitution(Spaces.Slow, i =>
                    (2 * ((((block * Count / 4) + sample) >> i) & 1)) - 1
                );
                Array.ConvertAll(rows, row => at(row).Value).CopyTo(values);
            });
        return new(features, [.. Enumerable.Range(0, 4).Select(Block)], rows.Length - 1);
    }

    public static Dictionary<Expr, double> Weights(Selection fit) =>
        fit.Terms.Zip(fit.Weights).ToDictionary(entry => Features.Values[entry.First], entry => entry.Second);
}
