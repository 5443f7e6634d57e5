using ClosureCore.Symbolic;

namespace ClosureCore.Kernels;

/// <summary>
/// Takes common factors out of sums, the commonest first: Horner's rule in several variables. A term of a polynomial
/// then costs about one fused multiplication, and reads only values that are already in registers.
/// </summary>
/// <remarks>Ties go to the factor of the earlier terms, so that equations of one shape keep one shape and still roll into a loop.</remarks>
internal sealed class HornerForm
{
    // Repeated squaring makes products of any degree from a few operations. One with more factors than this is left whole.
    private const int MostFactors = 32;

    // Each outer factor takes a register.
    private const int MostOuterFactors = 4;

    private readonly Dictionary<Expr, int> _uses = [];
    private readonly Func<Expr, Expr> _rewritten;

    private HornerForm(IReadOnlyList<Expr> outputs)
    {
        foreach (Expr operand in ExprWalks.Parts(outputs).SelectMany(part => part.Operands).Concat(outputs))
        {
            _uses[operand] = _uses.GetValueOrDefault(operand) + 1;
        }

        _rewritten = ExprWalks.Remember<Expr>((expr, _) => Rewrite(expr));
    }

    public static Expr[] Of(IReadOnlyList<Expr> outputs)
    {
        Expr[] nested = [.. outputs.Select(new HornerForm(outputs)._rewritten)];
        return nested.Select(OuterFactor).Distinct().Count() > MostOuterFactors
            ? nested
            : Array.ConvertAll(nested, output =>
                OuterFactor(output) is not 1 and var factor
                    ? factor * Expr.Sum(output.Terms().Select(entry => (entry.Weight / factor, entry.Term)))
                    : output
            );
    }

    /// <summary>
    /// A factor of a whole output costs nothing, since it joins the length of the step. If every term has a weight, that of a
    /// product is taken outside, and the product then fuses with the sum.
    /// </summary>
    private static double OuterFactor(Expr output) =>
        output is { Kind: ExprKind.Sum, Operands.Length: > 1 }
        && !Array.Exists(output.Weights, weight => Math.Abs(weight) == 1)
        && Array.FindIndex(output.Operands, IsProduct) is >= 0 and var product
        && output.Terms().All(entry => float.IsNormal((float)(entry.Weight / output.Weights[product])))
            ? output.Weights[product]
            : 1;

    private Expr Rewrite(Expr expr)
    {
        if (
            expr is { Kind: ExprKind.Sum, Operands.Length: > 1 }
            && Expr.Sum(Opened(expr)) is { Kind: ExprKind.Sum } sum
            && Array.Exists(sum.Operands, IsProduct)
        )
        {
            Monomial[] terms =
            [
                .. sum.Terms().Select(entry => new Monomial(entry.Weight, Factors(entry.Term), entry.Term)),
            ];
            Expr nested = Nest(terms);

            // A sum with one operand dissolves into the sums that use it, and each would then compute it again.
            return nested is { Kind: ExprKind.Sum, Operands.Length: 1, Value: not 0 } && _uses[expr] > 1
                ? Nest(terms[..1]) + Nest(terms[1..])
                : nested;
        }

        Expr[] operands = Array.ConvertAll(expr.Operands, operand => _rewritten(operand));
        return operands.SequenceEqual(expr.Operands) ? expr : expr.With(operands);
    }

    /// <summary>The terms of a sum, and of those sums in it that have no weight and no other use, such as a drift beside its noise.</summary>
    private IEnumerable<(double Weight, Expr Term)> Opened(Expr sum) =>
        sum.Terms()
            .SelectMany(entry =>
                entry is (1, { Kind: ExprKind.Sum } inner) && _uses[inner] == 1 ? Opened(inner) : [entry]
            );

    private static bool IsProduct(Expr expr) => expr.Kind == ExprKind.Product;

    private static Expr[] Factors(Expr term)
    {
        List<Expr> factors = term.IsConstant ? [] : [term];
        while (factors.Count <= MostFactors && factors.FindIndex(IsProduct) is >= 0 and var place)
        {
            factors.Add(factors[place].Operands[1]);
            factors[place] = factors[place].Operands[0];
        }

        return factors.Count <= MostFactors ? [.. factors] : [term];
    }

    private Expr Nest(Monomial[] terms)
    {
        var ranks = new Dictionary<Expr, (int Terms, double Earliness)>();
        foreach ((int place, Monomial term) in terms.Index())
        {
            foreach ((Expr factor, int power) in term.Factors.CountBy(factor => factor))
            {
                (int count, double earliness) = ranks.GetValueOrDefault(factor);
                ranks[factor] = (count + 1, earliness + (power / (place + 1.0)));
            }
        }

        return Expr.Sum(
            terms
                .GroupBy(term => term.Factors.MaxBy(factor => ranks[factor]))
                .Select(group =>
                    group.Key is null ? (group.Sum(term => term.Weight), Expr.One)
                    : group.Count() == 1 ? Whole(group.First())
                    : Factored(group.Key, [.. group])
                )
        );
    }

    /// <summary>The sum of some terms, with the highest power of a factor that they all hold taken out.</summary>
    private (double, Expr) Factored(Expr factor, Monomial[] terms)
    {
        int power = terms.Min(term => term.Factors.Count(factor.Equals));
        return (
            1,
            Expr.Power(_rewritten(factor), power) * Nest(Array.ConvertAll(terms, term => term.Over(factor, power)))
        );
    }

    private (double, Expr) Whole(Monomial term)
    {
        // A linear factor such as a + b x takes the weight at no cost, unless something else needs it as it is.
        int linear = Array.FindIndex(term.Factors, factor =>
            factor is { Kind: ExprKind.Sum, Value: not 0 }
            && _uses[factor] == 1
            && !Array.Exists(factor.Operands, IsProduct)
        );
        if (linear >= 0 && term.Factors.Length == 2 && Math.Abs(term.Weight) != 1)
        {
            Expr scaled = Expr.Sum(
                _rewritten(term.Factors[linear]).Terms().Select(entry => (term.Weight * entry.Weight, entry.Term))
            );
            return (1, scaled * _rewritten(term.Factors[1 - linear]));
        }

        return (
            term.Weight,
            term.Written is { } written
                ? _rewritten(written)
                : term
                    .Factors.CountBy(factor => factor)
                    .Aggregate(Expr.One, (product, power) => product * Expr.Power(_rewritten(power.Key), power.Value))
        );
    }

    /// <summary>A weight times some factors, and their product as it was written, which other equations may share.</summary>
    private sealed record Monomial(double Weight, Expr[] Factors, Expr? Written)
    {
        public Monomial Over(Expr factor, int power) =>
            new(Weight, [.. Factors.Where(other => !other.Equals(factor) || power-- <= 0)], null);
    }
}
