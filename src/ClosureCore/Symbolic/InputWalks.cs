namespace ClosureCore.Symbolic;

/// <summary>Finds and replaces the inputs of expressions. An input is a call of its own <see cref="Function"/> on the time.</summary>
internal static class InputWalks
{
    /// <summary>An input as equations read it.</summary>
    /// <param name="name">Its name.</param>
    /// <param name="series">Its values, or null while they are not known.</param>
    public static Expr Read(string name, InputSeries? series) => Function.OfInput(name, series).Of(Expr.Time);

    /// <summary>The inputs that some expressions read, in the order of their names.</summary>
    public static Function[] In(IEnumerable<Expr> expressions) =>
        [
            .. ExprWalks
                .Parts(expressions.Where(expr => expr.Uses.HasFlag(Spaces.Time)))
                .Where(part => part.IsInput)
                .Select(part => part.Function!)
                .DistinctBy(input => input.Input)
                .OrderBy(input => input.Input, StringComparer.Ordinal),
        ];

    /// <summary>Replaces each input, and leaves every other part as the very object that it was.</summary>
    public static Func<Expr, Expr> Substitution(Func<Function, Expr> replace)
    {
        Func<Expr, Expr?> changed = ExprWalks.Remember<Expr?>(
            (expr, self) =>
                expr.IsInput ? replace(expr.Function!)
                : expr.Uses.HasFlag(Spaces.Time) && expr.Operands.Any(operand => self(operand) is not null)
                    ? expr.With([.. expr.Operands.Select(operand => self(operand) ?? operand)])
                : null
        );
        return expr => changed(expr) ?? expr;
    }

    /// <summary>Gives each input the series of its name, or none if there is no such series.</summary>
    public static Func<Expr, Expr> Binding(IReadOnlyDictionary<string, InputSeries>? series) =>
        Substitution(input => Read(input.Input!, series?.GetValueOrDefault(input.Input!)));
}
