namespace ClosureCore.Symbolic;

/// <summary>The constructors, each of which simplifies as it builds.</summary>
internal sealed partial class Expr
{
    public static readonly Expr One = 1;
    public static readonly Expr Time = Variable(Spaces.Time, 0);
    private const int LargestExpandedPower = 32;
    private const int LongestSearchedSum = 12;

    public static implicit operator Expr(double value) => new(ExprKind.Constant, value, [], []);

    public static Expr operator +(Expr a, Expr b) => Combine([(1, a), (1, b)]);

    public static Expr operator -(Expr a, Expr b) => Combine([(1, a), (-1, b)]);

    public static Expr operator -(Expr a) => Combine([(-1, a)]);

    public static Expr operator *(Expr a, Expr b)
    {
        ((double scaleA, Expr restA), (double scaleB, Expr restB)) = (a.Unscaled(), b.Unscaled());
        Expr rest =
            a.IsConstant ? restB
            : b.IsConstant ? restA
            : new Expr(ExprKind.Product, 0, [restA, restB], []);
        return scaleA * scaleB == 1 ? rest : Combine([(scaleA * scaleB, rest)]);
    }

    public static Expr operator /(Expr a, Expr b)
    {
        ((double scaleA, Expr restA), (double scaleB, Expr restB)) = (a.Unscaled(), b.Unscaled());
        return Combine([(scaleA / scaleB, b.IsConstant ? restA : new Expr(ExprKind.Quotient, 0, [restA, restB], []))]);
    }

    public static Expr Variable(Spaces space, int index) => new(ExprKind.Variable, 0, [], [], null, space, index);

    public static Expr[] Variables(Spaces space, int count) =>
        [.. Enumerable.Range(0, count).Select(index => Variable(space, index))];

    public static Expr Sum(IEnumerable<Expr> terms) => Sum(terms.Select(term => (1.0, term)));

    /// <summary>
    /// A weighted sum with like terms merged. Inner sums of several terms stay whole, because they may be shared.
    /// </summary>
    public static Expr Sum(IEnumerable<(double Weight, Expr Term)> terms) =>
        Combine(terms as (double, Expr)[] ?? [.. terms]);

    /// <summary>A power; small whole ones become products, which keeps polynomials recognisable.</summary>
    public static Expr Power(Expr x, Expr exponent)
    {
        if (x.IsConstant && exponent.IsConstant)
        {
            return Math.Pow(x.Value, exponent.Value);
        }

        if (
            !exponent.IsConstant
            || !double.IsInteger(exponent.Value)
            || Math.Abs(exponent.Value) > LargestExpandedPower
        )
        {
            return exponent.IsConstant && exponent.Value == 0.5
                ? Function.Sqrt.Of(x)
                : new Expr(ExprKind.Call, 0, [x, exponent], [], Function.Pow);
        }

        int n = (int)exponent.Value;
        if (n < 2)
        {
            return n == 1 ? x
                : n == 0 ? One
                : 1 / Power(x, -n);
        }

        Expr half = Power(x, n / 2);
        return n % 2 == 0 ? half * half : half * half * x;
    }

    public static Expr Call(Function function, Expr[] arguments) =>
        function == Function.Pow ? Power(arguments[0], arguments[1])
        : Array.TrueForAll(arguments, argument => argument.IsConstant)
            ? function.Evaluate(arguments[0].Value, arguments[^1].Value)
        : new Expr(ExprKind.Call, 0, arguments, [], function);

    public static Expr Clamp(Expr x, double least, double most) => Function.Min.Of(Function.Max.Of(x, least), most);

    /// <summary>The same operation on other operands.</summary>
    public Expr With(Expr[] operands) =>
        Kind switch
        {
            ExprKind.Sum => Combine([.. operands], [.. Weights], Value),
            ExprKind.Product => operands[0] * operands[1],
            ExprKind.Quotient => operands[0] / operands[1],
            ExprKind.Call => Call(Function!, operands),
            _ => this,
        };

    private static Expr Combine(ReadOnlySpan<(double Weight, Expr Term)> terms)
    {
        (var operands, var weights) = (new Expr[terms.Length], new double[terms.Length]);
        for (int i = 0; i < terms.Length; i++)
        {
            (weights[i], operands[i]) = terms[i];
        }

        return Combine(operands, weights, 0);
    }

    /// <summary>
    /// Merges terms in place, so the arrays must be the caller's own. Large systems spend most of their building time
    /// here.
    /// </summary>
    private static Expr Combine(Expr[] operands, double[] weights, double constant)
    {
        Dictionary<Expr, int>? places = operands.Length > LongestSearchedSum ? new(operands.Length) : null;
        int count = 0,
            kept = 0;
        for (int i = 0; i < operands.Length; i++)
        {
            (double weight, Expr term) = (weights[i], operands[i]);
            if (term.IsConstant || (term.Kind == ExprKind.Sum && term.Operands.Length == 1))
            {
                constant += weight * term.Value;
                if (term.IsConstant)
                {
                    continue;
                }

                (weight, term) = (weight * term.Weights[0], term.Operands[0]);
            }

            int place = places?.GetValueOrDefault(term, -1) ?? new ReadOnlySpan<Expr>(operands, 0, count).IndexOf(term);
            if (place >= 0)
            {
                weights[place] += weight;
                continue;
            }

            places?.Add(term, count);
            (weights[count], operands[count]) = (weight, term);
            count++;
        }

        for (int i = 0; i < count; i++)
        {
            (weights[kept], operands[kept]) = (weights[i], operands[i]);
            kept += weights[i] != 0 ? 1 : 0;
        }

        return kept == 0 ? constant
            : kept == 1 && weights[0] == 1 && constant == 0 ? operands[0]
            : new Expr(
                ExprKind.Sum,
                constant,
                kept == operands.Length ? operands : operands[..kept],
                kept == weights.Length ? weights : weights[..kept]
            );
    }
}
