namespace ClosureCore.Symbolic;

/// <summary>
/// Counts the terms of an expression as its reader would. A sum in brackets counts by its own terms, but a shift such as
/// x − 288, a difference, and a parameter with all that it multiplies are each one.
/// </summary>
internal static class TermCounter
{
    // Definitions that each read the one before twice would overflow any count.
    private const int Most = 1_000_000;

    public static int Of(Expr expr) =>
        ExprWalks.Remember<int>(
            (part, self) =>
            {
                int Inner(Expr inner) =>
                    !inner.Uses.HasFlag(Spaces.Parameter)
                    && (Monomials.IsDifference(inner) || (inner.Weights is [1] && Monomials.IsAtom(inner.Operands[0])))
                        ? 1
                        : self(inner);
                Expr[] weighted = Array.FindAll(part.Operands, operand => operand.Uses.HasFlag(Spaces.Parameter));
                return part.Kind switch
                {
                    ExprKind.Sum => (int)Math.Min(Most, part.Terms().Sum(term => (long)Inner(term.Term))),
                    ExprKind.Product => weighted is [var only] ? self(only) : part.Operands.Max(Inner),
                    _ => part.IsZero ? 0 : 1,
                };
            }
        )(expr);
}
