using ClosureCore.Numerics;

namespace ClosureCore.Symbolic;

/// <summary>
/// Multiplies expressions out and collects like terms. The factors that are left, the atoms, are variables, calls,
/// quotients, and sums that it would only lengthen the text to open.
/// </summary>
/// <param name="bounds">
/// The range of an atom. Powers of one that stays away from zero would nearly cancel, so they are taken about the middle of
/// its range. Without bounds, every factor that is a sum stays whole.
/// </param>
internal sealed class Monomials(Func<Expr, Interval>? bounds = null)
{
    // A range that ends within this share of its width from zero still counts as holding it.
    private const double NearZero = 0.1;

    // A coefficient that is this small beside the terms that were added to it is zero but for rounding.
    private const double Cancellation = 1e-13;

    private readonly Dictionary<Expr, int> _places = [];
    private readonly Dictionary<Expr, (double Weight, Expr Term)[]> _terms = [];
    private readonly Dictionary<Expr, (double Weight, Expr Term)[]> _factors = [];

    /// <summary>The atoms of a monomial, each as often as its power.</summary>
    public static IEnumerable<Expr> AtomsOf(Expr monomial) =>
        monomial.Kind == ExprKind.Product ? monomial.Operands.SelectMany(AtomsOf)
        : monomial.IsConstant ? []
        : [monomial];

    /// <summary>The terms of a sum, with those of the sums among them in their place.</summary>
    public static IEnumerable<(double Weight, Expr Term)> Leaves(Expr sum) =>
        sum.Kind != ExprKind.Sum
            ? sum.Terms()
            : from outer in sum.Terms()
            from inner in Leaves(outer.Term)
            select (outer.Weight * inner.Weight, inner.Term);

    public static bool IsAtom(Expr expr) => expr.Kind is not (ExprKind.Sum or ExprKind.Product);

    /// <summary>Whether an expression is a difference such as x − m, which is one quantity to its reader.</summary>
    public static bool IsDifference(Expr expr) =>
        expr is { Kind: ExprKind.Sum, Value: 0, Weights: [var first, var second] }
        && first == -second
        && expr.Operands.All(IsAtom);

    /// <summary>The same function, as a sum of unlike monomials.</summary>
    public Expr Collect(Expr expr) => Expr.Sum(Of(expr));

    /// <summary>The monomials of an expression, with every sum among its terms opened.</summary>
    public (double Weight, Expr Term)[] Flat(Expr expr) =>
        Merged(from leaf in Leaves(expr) from inner in Of(leaf.Term) select (leaf.Weight * inner.Weight, inner.Term));

    /// <summary>The monomials of an expression, the lowest degree first. A multiple of a sum in several atoms is one.</summary>
    public (double Weight, Expr Term)[] Of(Expr expr)
    {
        if (!_terms.TryGetValue(expr, out (double, Expr)[]? terms))
        {
            _terms[expr] = terms = expr.Kind switch
            {
                ExprKind.Constant => [.. expr.Terms()],
                ExprKind.Sum => Merged(
                    from outer in expr.Terms()
                    from inner in Math.Abs(outer.Weight) == 1 && !IsDifference(outer.Term)
                        ? Of(outer.Term)
                        : AsFactor(outer.Term)
                    select (outer.Weight * inner.Weight, inner.Term)
                ),
                ExprKind.Product => Merged(
                    from a in AsFactor(expr.Operands[0])
                    from b in AsFactor(expr.Operands[1])
                    select (a.Weight * b.Weight, Product(a.Term, b.Term))
                ),
                _ => Centred(expr),
            };
        }

        return terms;
    }

    /// <summary>The monomials of a factor. A sum is opened only if it is a polynomial in one atom.</summary>
    public (double Weight, Expr Term)[] AsFactor(Expr expr)
    {
        if (!_factors.TryGetValue(expr, out (double, Expr)[]? factor))
        {
            (double Weight, Expr Term)[] terms = Flat(expr);
            bool opens =
                expr.Kind != ExprKind.Sum
                || terms.Length < 2
                || (bounds is not null && terms.SelectMany(term => AtomsOf(term.Term)).Distinct().Count() == 1);
            _factors[expr] = factor = opens ? terms : [Whole(terms)];
        }

        return factor;
    }

    /// <summary>A sum as one atom, with the weight of its first variable term taken outside.</summary>
    private static (double Weight, Expr Term) Whole((double Weight, Expr Term)[] terms)
    {
        double scale = terms.First(term => !term.Term.IsConstant).Weight;
        return (scale, Expr.Sum(terms.Select(term => (term.Weight / scale, term.Term))));
    }

    private static (double Weight, Expr Term)[] Merged(IEnumerable<(double Weight, Expr Term)> terms) =>
        [
            .. from term in terms
            group term.Weight by term.Term into like
            where Math.Abs(like.Sum()) > Cancellation * like.Sum(Math.Abs)
            orderby AtomsOf(like.Key).Count()
            select (like.Sum(), like.Key),
        ];

    private (double Weight, Expr Term)[] Centred(Expr atom)
    {
        (double least, double most) = bounds?.Invoke(atom) ?? Interval.All;
        double width = most - least;
        if (!(width > 0 && Math.Max(least, -most) > NearZero * width))
        {
            return [(1, atom)];
        }

        double unit = Math.Pow(10, Math.Floor(Math.Log10(NearZero * width))),
            centre = Round.Clean(unit * Math.Round((least + most) / 2 / unit));
        return [(centre, Expr.One), (1, atom - centre)];
    }

    /// <summary>Atoms keep the order in which they were first met, so that equal products are equal expressions.</summary>
    private Expr Product(Expr a, Expr b)
    {
        Expr[] atoms = [.. AtomsOf(a), .. AtomsOf(b)];
        Array.ForEach(atoms, atom => _places.TryAdd(atom, _places.Count));
        return atoms
            .CountBy(atom => atom)
            .OrderBy(power => _places[power.Key])
            .Aggregate(Expr.One, (product, power) => product * Expr.Power(power.Key, power.Value));
    }
}
