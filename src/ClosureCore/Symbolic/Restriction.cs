namespace ClosureCore.Symbolic;

/// <summary>A call, such as a root or a logarithm, that is defined only where some quantity is not negative.</summary>
/// <param name="Call">The call.</param>
/// <param name="Margin">That quantity.</param>
internal sealed record Restriction(Expr Call, Expr Margin)
{
    /// <summary>The restrictions of some expressions, inner ones first, without those that hold at any state.</summary>
    public static Restriction[] In(Expr[] expressions)
    {
        Func<Expr, Interval> bounds = Interval.Of(_ => Interval.All);
        return
        [
            .. from call in ExprWalks.Parts(expressions)
            where call.Kind == ExprKind.Call
            from margin in MarginsOf(call)
            where bounds(margin).Least < 0
            select new Restriction(call, margin),
        ];
    }

    /// <summary>
    /// If the margin reads one variable, and is made of factors of degree two or less: that variable, and the open intervals
    /// of it in which the call is undefined.
    /// </summary>
    public (Expr Variable, Interval[] Gaps)? Solve()
    {
        if (
            ExprWalks.Parts(Margin).FindAll(part => part.Kind == ExprKind.Variable) is not [var variable]
            || ZerosOf(Margin) is not [_, ..] zeros
        )
        {
            return null;
        }

        double[] ends = [double.NegativeInfinity, .. zeros.Distinct().Order(), double.PositiveInfinity];
        double reach = 1 + zeros.Max(Math.Abs);
        bool IsUndefined(Interval between) =>
            ValueAt(Margin, (Math.Max(between.Least, -2 * reach) + Math.Min(between.Most, 2 * reach)) / 2) < 0;
        return (variable, [.. ends.Zip(ends[1..], (low, high) => new Interval(low, high)).Where(IsUndefined)]);
    }

    private static Expr[] MarginsOf(Expr call) =>
        call.Function!.Name switch
        {
            "sqrt" or "log" or "log10" => [call.Operands[0]],
            "pow" when call.Operands[1] is { IsConstant: true } power && !double.IsInteger(power.Value) =>
            [
                call.Operands[0],
            ],
            "asin" or "acos" => [1 + call.Operands[0], 1 - call.Operands[0]],
            _ => [],
        };

    private static double ValueAt(Expr expr, double x) => ExprWalks.Substitution(_ => x)(expr).Value;

    /// <summary>Where a function of one variable may change its sign; null if that is not known.</summary>
    private static double[]? ZerosOf(Expr expr)
    {
        if (expr.Unscaled().Factor is { Kind: ExprKind.Product or ExprKind.Quotient } product)
        {
            return ZerosOf(product.Operands[0]) is { } first && ZerosOf(product.Operands[1]) is { } second
                ? [.. first, .. second]
                : null;
        }

        Func<Expr, Expr> derivative = ExprWalks.Derivative(_ => 1);
        if (
            ExprWalks.Parts(expr).Exists(part => part.Kind == ExprKind.Call)
            || derivative(derivative(expr)) is not { IsConstant: true } curvature
        )
        {
            return null;
        }

        // This form of the quadratic formula loses no digits, and holds for a straight line too.
        (double a, double b, double c) = (curvature.Value / 2, ValueAt(derivative(expr), 0), ValueAt(expr, 0));
        double q = -(b + Math.CopySign(Math.Sqrt((b * b) - (4 * a * c)), b)) / 2;
        return Array.FindAll([(q / a) + 0.0, (c / q) + 0.0], double.IsFinite);
    }
}
