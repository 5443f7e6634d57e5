using ClosureCore.Symbolic;

namespace ClosureCore.Systems;

/// <summary>
/// A number times a function of x times a function of y. In a term that cannot be separated, Fast holds all of it.
/// </summary>
internal readonly record struct SplitTerm(double Weight, Expr Slow, Expr Fast);

/// <summary>
/// Multiplies expressions out just far enough to separate slow from fast variables, and to recognise polynomials in y.
/// </summary>
internal sealed class TermSplitter
{
    /// <summary>
    /// The most terms that products may be multiplied out into, in all. Later products are left whole.
    /// </summary>
    public const int LargestExpansion = 2_000_000;

    // A longer sum may be a mean field, which every equation reads; copying it into each would take quadratic time.
    private const int LongestCopiedSum = 64;

    private long _room = LargestExpansion;

    public TermSplitter()
    {
        Split = ExprWalks.Remember<SplitTerm[]>(Separate);
        Expand = ExprWalks.Remember<Expr?>(MultiplyOut);
        Open = ExprWalks.Remember<SplitTerm[]>(
            (expr, open) =>
                expr.Kind != ExprKind.Sum || IsLongSum(expr)
                    ? [new SplitTerm(1, Expr.One, expr)]
                    : Distribute(expr, open)
        );
    }

    public Func<Expr, SplitTerm[]> Split { get; }

    /// <summary>
    /// An expression in y as a flat sum of 1, <c>y_k</c> and <c>y_k y_l</c>; null if it is anything else.
    /// </summary>
    public Func<Expr, Expr?> Expand { get; }

    /// <summary>The terms of a function of y, with short inner sums opened and long ones left whole.</summary>
    public Func<Expr, SplitTerm[]> Open { get; }

    public static bool IsLongSum(Expr expr) => expr.Operands.Length > LongestCopiedSum;

    /// <summary>The degree of a term that <see cref="Expand"/> gave.</summary>
    public static int Degree(Expr monomial) =>
        monomial.Kind switch
        {
            ExprKind.Constant => 0,
            ExprKind.Variable => 1,
            _ => 2,
        };

    private static bool IsMixed(Expr expr) => expr.Uses.HasFlag(Spaces.Fast) && expr.Uses != Spaces.Fast;

    private bool Reserve(long terms)
    {
        bool fits = terms <= _room;
        _room -= fits ? terms : 0;
        return fits;
    }

    private bool ReserveCopies(IEnumerable<int> lengths) =>
        Reserve(lengths.Sum(length => length > LongestCopiedSum ? length : 0L));

    private SplitTerm[] Separate(Expr expr, Func<Expr, SplitTerm[]> split)
    {
        if (!IsMixed(expr))
        {
            (double scale, Expr factor) = expr.Unscaled();
            return expr.IsZero
                ? []
                :
                [
                    expr.Uses == Spaces.Fast
                        ? new SplitTerm(scale, Expr.One, factor)
                        : new SplitTerm(scale, factor, Expr.One),
                ];
        }

        if (expr.Kind == ExprKind.Sum && ReserveCopies(expr.Operands.Select(operand => split(operand).Length)))
        {
            return Distribute(expr, split);
        }

        if (expr.Kind == ExprKind.Product || (expr.Kind == ExprKind.Quotient && !IsMixed(expr.Operands[1])))
        {
            SplitTerm[] left = split(expr.Operands[0]),
                right = split(expr.Kind == ExprKind.Product ? expr.Operands[1] : 1 / expr.Operands[1]);
            if (Reserve((long)left.Length * right.Length))
            {
                return Merge(
                    from a in left
                    from b in right
                    select new SplitTerm(a.Weight * b.Weight, a.Slow * b.Slow, a.Fast * b.Fast)
                );
            }
        }

        return [new SplitTerm(1, Expr.One, expr)];
    }

    private static SplitTerm[] Distribute(Expr sum, Func<Expr, SplitTerm[]> split) =>
        Merge(
            sum.Terms()
                .SelectMany(outer =>
                    split(outer.Term).Select(inner => inner with { Weight = outer.Weight * inner.Weight })
                )
        );

    private static SplitTerm[] Merge(IEnumerable<SplitTerm> terms) =>
        [
            .. terms
                .GroupBy(term => (term.Slow, term.Fast), term => term.Weight)
                .Select(like => new SplitTerm(like.Sum(), like.Key.Slow, like.Key.Fast))
                .Where(term => term.Weight != 0),
        ];

    private Expr? MultiplyOut(Expr expr, Func<Expr, Expr?> expand)
    {
        if (expr.IsConstant || expr.Uses != Spaces.Fast || expr.Kind is not (ExprKind.Sum or ExprKind.Product))
        {
            return expr.IsConstant || (expr.Kind == ExprKind.Variable && expr.Uses == Spaces.Fast) ? expr : null;
        }

        Expr?[] operands = Array.ConvertAll(expr.Operands, operand => expand(operand));
        if (
            Array.Exists(operands, operand => operand is null)
            || (expr.Kind == ExprKind.Sum && !ReserveCopies(operands.Select(operand => operand!.Operands.Length)))
        )
        {
            return null;
        }

        if (expr.Kind == ExprKind.Sum)
        {
            return Expr.Sum(
                operands
                    .SelectMany(
                        (operand, i) => operand!.Terms().Select(inner => (expr.Weights[i] * inner.Weight, inner.Term))
                    )
                    .Append((expr.Value, Expr.One))
            );
        }

        (double Weight, Expr Term)[] left = [.. operands[0]!.Terms()],
            right = [.. operands[1]!.Terms()];
        int degree =
            left.Select(a => Degree(a.Term)).DefaultIfEmpty().Max()
            + right.Select(b => Degree(b.Term)).DefaultIfEmpty().Max();
        return degree > 2 || !Reserve((long)left.Length * right.Length)
            ? null
            : Expr.Sum(from a in left from b in right select (a.Weight * b.Weight, a.Term * b.Term));
    }
}
