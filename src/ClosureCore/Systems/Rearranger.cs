using ClosureCore.Symbolic;

namespace ClosureCore.Systems;

/// <summary>
/// Rewrites equations as a careful programmer would: a fast equation as <c>g(y) + H(x) y + h(x)</c> with H and h shared
/// by the whole cell, a slow one with its sums over y taken first, and common factors pulled out.
/// </summary>
internal static class Rearranger
{
    private const int LargestOpenedSum = 4;
    private const int LargestRewritten = 2000;

    /// <param name="tendency">The equations.</param>
    /// <param name="slowCount">How many of them, from the first, are slow.</param>
    public static Expr[] Tidy(Expr[] tendency, int slowCount)
    {
        var splitter = new TermSplitter();
        Func<Expr, double> size = ExprWalks.Remember<double>((expr, self) => 1 + expr.Operands.Sum(self));
        return
        [
            .. tendency.Select(
                (equation, place) =>
                {
                    if (size(equation) > LargestRewritten || splitter.Split(equation).Length > LargestRewritten)
                    {
                        return equation;
                    }

                    Expr rewritten = Rewrite(Open(splitter.Split(equation)), bySlowFactor: place < slowCount);
                    return rewritten.IsFinite && Cost(rewritten, place < slowCount) < Cost(equation, place < slowCount)
                        ? rewritten
                        : equation;
                }
            ),
        ];
    }

    /// <summary>Tidies one equation of each orbit, and shifts it to the others.</summary>
    public static Expr[] Tidy(Expr[] tendency, Symmetry symmetry)
    {
        int[][] orbits = symmetry.State.Members;
        Expr[] leaders = Tidy(Array.ConvertAll(orbits, orbit => tendency[orbit[0]]), symmetry.Slow.Members.Length);
        Func<Expr, Expr> shift = symmetry.Shift();
        var result = new Expr[tendency.Length];
        foreach ((int[] orbit, Expr leader) in orbits.Zip(leaders))
        {
            for (int phase = 0; phase < orbit.Length; phase++)
            {
                result[orbit[phase]] = phase == 0 ? leader : shift(result[orbit[phase - 1]]);
            }
        }

        return result;
    }

    /// <summary>Opens the short sums, except those that are computed anyway as a factor.</summary>
    private static List<SplitTerm> Open(SplitTerm[] terms)
    {
        HashSet<Expr> factors =
        [
            .. ExprWalks
                .Parts(terms.SelectMany(term => new[] { term.Slow, term.Fast }))
                .Where(part => part.Kind == ExprKind.Product)
                .SelectMany(product => product.Operands),
        ];
        bool Opens(Expr expr) =>
            expr.Kind == ExprKind.Sum && expr.Operands.Length <= LargestOpenedSum && !factors.Contains(expr);
        IEnumerable<SplitTerm> Flatten(SplitTerm term) =>
            Opens(term.Fast)
                ? term
                    .Fast.Terms()
                    .SelectMany(inner => Flatten(new SplitTerm(term.Weight * inner.Weight, term.Slow, inner.Term)))
            : term.Fast.IsConstant
            && Opens(term.Slow)
            && !Array.Exists(terms, other => !other.Fast.IsConstant && other.Slow.Equals(term.Slow))
                ? term
                    .Slow.Terms()
                    .SelectMany(inner => Flatten(new SplitTerm(term.Weight * inner.Weight, inner.Term, term.Fast)))
            : [term];
        return [.. terms.SelectMany(Flatten)];
    }

    private static Expr Rewrite(List<SplitTerm> terms, bool bySlowFactor)
    {
        // With the leading product's weight taken outside, that product needs no multiplication of its own.
        double scale = terms
            .Where(term =>
                (term.Slow * term.Fast).Kind == ExprKind.Product && (bySlowFactor ? term.Fast : term.Slow).IsConstant
            )
            .Select(term => term.Weight)
            .FirstOrDefault(1);
        var parts = new List<(double Weight, Expr Term)>();
        foreach (IGrouping<Expr, SplitTerm> like in terms.GroupBy(term => bySlowFactor ? term.Slow : term.Fast))
        {
            double lead = bySlowFactor ? like.First().Weight : scale;
            (double weight, Expr whole) = (
                like.Key * Expr.Sum(like.Select(term => (term.Weight / lead, bySlowFactor ? term.Fast : term.Slow)))
            ).Unscaled();
            parts.Add((weight * (lead / scale), whole));
        }

        // a d + m d becomes (a + m) d.
        for (int i = 0; i < parts.Count; i++)
        {
            (double weight, Expr product) = parts[i];
            for (int side = 0; side < 2 && product.Kind == ExprKind.Product && weight != 0; side++)
            {
                int alone = parts.FindIndex(part => part.Weight != 0 && part.Term.Equals(product.Operands[side]));
                if (alone >= 0)
                {
                    parts[i] = (
                        weight,
                        (product.Operands[1 - side] + (parts[alone].Weight / weight)) * product.Operands[side]
                    );
                    parts[alone] = (0, Expr.One);
                    break;
                }
            }
        }

        return scale * Expr.Sum(parts);
    }

    /// <summary>
    /// Counts operations. In a fast equation, what depends on x alone is shared and counts for nothing.
    /// </summary>
    private static int Cost(Expr equation, bool slow) =>
        ExprWalks
            .Parts(equation.Unscaled().Factor)
            .Where(part => slow || part.Uses.HasFlag(Spaces.Fast))
            .Sum(part =>
                part.Kind == ExprKind.Sum
                    ? part.Terms().Count()
                        - 1
                        + part.Terms().Count(term => term.Term.Kind == ExprKind.Product && Math.Abs(term.Weight) != 1)
                : part.Kind == ExprKind.Product ? 1
                : 8 * part.Operands.Length
            );
}
