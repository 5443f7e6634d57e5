using ClosureCore.Symbolic;

namespace ClosureCore.Equations;

/// <summary>Parts a right-hand side into its drift and the terms that hold a white noise.</summary>
internal static class NoiseSplitter
{
    /// <param name="refuse">Makes the error for a part that is not linear in the noises, which has no meaning.</param>
    public static Func<Expr, (Expr Drift, Expr Noise)> Create(Func<Expr, Exception> refuse) =>
        ExprWalks.Remember<(Expr Drift, Expr Noise)>(
            (expr, split) =>
            {
                static bool IsRandom(Expr part) => part.Uses.HasFlag(Spaces.Input);
                (Expr, Expr) Through(Expr part, Func<Expr, Expr> change) =>
                    (change(split(part).Drift), change(split(part).Noise));
                return (expr.Kind, expr.Operands) switch
                {
                    _ when !IsRandom(expr) => (expr, 0),
                    (ExprKind.Variable, _) => (0, expr),
                    (ExprKind.Sum, _) => (
                        Expr.Sum(expr.Terms().Select(part => (part.Weight, split(part.Term).Drift))),
                        Expr.Sum(expr.Terms().Select(part => (part.Weight, split(part.Term).Noise)))
                    ),
                    (ExprKind.Product, [var a, var b]) when !IsRandom(a) => Through(b, part => a * part),
                    (ExprKind.Product, [var a, var b]) when !IsRandom(b) => Through(a, part => part * b),
                    (ExprKind.Quotient, [var a, var b]) when !IsRandom(b) => Through(a, part => part / b),
                    _ => throw refuse(expr),
                };
            }
        );
}
