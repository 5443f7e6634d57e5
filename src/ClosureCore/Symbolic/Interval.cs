namespace ClosureCore.Symbolic;

/// <summary>
/// Bounds on the value of an expression, by interval arithmetic (Moore 1966, Interval Analysis). They may be too wide.
/// Zero times anything is zero, as at the edge of <c>x log x</c>.
/// </summary>
internal readonly record struct Interval(double Least, double Most)
{
    // A sum that is this small beside its terms is zero but for rounding.
    private const double Cancellation = 1e-14;

    private static readonly HashSet<string> Increasing =
    [
        .. "sqrt exp log log10 sinh tanh asin atan sign floor ceil min max".Split(' '),
    ];

    public static Interval All { get; } = new(double.NegativeInfinity, double.PositiveInfinity);

    public static Interval At(double value) => new(value, value);

    /// <summary>Maps an expression to its bounds, wherever it is defined, given those of its variables.</summary>
    public static Func<Expr, Interval> Of(Func<Expr, Interval> variable) =>
        ExprWalks.Remember<Interval>(
            (expr, self) =>
            {
                Interval[] parts = Array.ConvertAll(expr.Operands, operand => self(operand));
                Interval whole = expr.Kind switch
                {
                    ExprKind.Constant => At(expr.Value),
                    ExprKind.Variable => variable(expr),
                    _ when expr.IsInput => expr.Function!.Series is { } series ? new(series.Least, series.Most) : All,
                    ExprKind.Sum => Sum([At(expr.Value), .. parts.Zip(expr.Weights, (part, w) => part.Times(At(w)))]),
                    ExprKind.Product when expr.Operands[0].Equals(expr.Operands[1]) => parts[0]
                        .Size.Times(parts[0].Size),
                    ExprKind.Product => parts[0].Times(parts[1]),
                    ExprKind.Quotient => parts[0].Times(parts[1].Reciprocal),
                    _ => Call(expr.Function!, parts[0], parts[^1]),
                };
                return whole.Least <= whole.Most ? whole : All;
            }
        );

    private Interval Size => new(Math.Max(0, Math.Max(Least, -Most)), Math.Max(Most, -Least));

    private Interval Reciprocal => Least > 0 || Most < 0 ? new(1 / Most, 1 / Least) : All;

    private static Interval Sum(Interval[] terms)
    {
        double Total(Func<Interval, double> end) =>
            terms.Sum(end) is var sum && Math.Abs(sum) < Cancellation * terms.Sum(term => Math.Abs(end(term)))
                ? 0
                : sum;
        return new(Total(term => term.Least), Total(term => term.Most));
    }

    private static Interval Call(Function function, Interval first, Interval second)
    {
        bool needsPositive = function.Name is "sqrt" or "log" or "log10" or "pow";
        Interval x = needsPositive ? new(Math.Max(0, first.Least), Math.Max(0, first.Most)) : first;
        (double low, double high) = (function.Evaluate(x.Least, second.Least), function.Evaluate(x.Most, second.Most));
        return function.Name switch
        {
            "pow" => second.Least == second.Most && (first.Least >= 0 || !double.IsInteger(second.Least))
                ? new(Math.Min(low, high), Math.Max(low, high))
                : All,
            _ when Increasing.Contains(function.Name) || (x.Least == x.Most && second.Least == second.Most) => new(
                low,
                high
            ),
            "abs" => x.Size,
            "cosh" => new(1, double.PositiveInfinity),
            "sin" or "cos" => new(-1, 1),
            _ => All,
        };
    }

    private Interval Times(Interval other)
    {
        static double Product(double a, double b) => a == 0 || b == 0 ? 0 : a * b;
        double[] ends =
        [
            Product(Least, other.Least),
            Product(Least, other.Most),
            Product(Most, other.Least),
            Product(Most, other.Most),
        ];
        return new(ends.Min(), ends.Max());
    }
}
