namespace ClosureCore.Symbolic;

/// <summary>
/// Walks over expressions. Each returns a function that remembers its results, so shared parts are visited once.
/// </summary>
internal static class ExprWalks
{
    /// <summary>Replaces every variable. With constants for all of them, this evaluates.</summary>
    public static Func<Expr, Expr> Substitution(Func<Expr, Expr> replace) =>
        Remember<Expr>(
            (expr, self) =>
            {
                if (expr.Kind == ExprKind.Variable)
                {
                    return replace(expr);
                }

                var operands = new Expr[expr.Operands.Length];
                for (int i = 0; i < operands.Length; i++)
                {
                    operands[i] = self(expr.Operands[i]);
                }

                return expr.With(operands);
            }
        );

    /// <summary>Replaces the variables of one space by index.</summary>
    public static Func<Expr, Expr> Substitution(Spaces space, Func<int, Expr> replace) =>
        Substitution(variable => variable.Uses == space ? replace(variable.Index) : variable);

    /// <summary>The expressions with the time replaced.</summary>
    public static Expr[] WithTime(IEnumerable<Expr> expressions, Expr time)
    {
        Func<Expr, Expr> replace = Substitution(Spaces.Time, _ => time);
        return [.. expressions.Select(expr => expr.Uses.HasFlag(Spaces.Time) ? replace(expr) : expr)];
    }

    /// <summary>The derivative along the direction that gives each variable's rate of change.</summary>
    public static Func<Expr, Expr> Derivative(Func<Expr, Expr> direction) =>
        Remember<Expr>(
            (expr, self) =>
                expr.Kind switch
                {
                    ExprKind.Constant => 0,
                    ExprKind.Variable => direction(expr),
                    ExprKind.Sum => Expr.Sum(expr.Weights.Zip(expr.Operands.Select(self))),
                    ExprKind.Product => (self(expr.Operands[0]) * expr.Operands[1])
                        + (expr.Operands[0] * self(expr.Operands[1])),
                    ExprKind.Quotient => (self(expr.Operands[0]) - (expr * self(expr.Operands[1]))) / expr.Operands[1],
                    _ => Expr.Sum(
                        expr.Function!.Partials(expr)
                            .Zip(expr.Operands, (partial, operand) =>
                                self(operand).IsZero ? 0 : partial * self(operand)
                            )
                    ),
                }
        );

    /// <summary>Every distinct part of the roots, operands before their users.</summary>
    public static List<Expr> Parts(params IEnumerable<Expr> roots)
    {
        var seen = new HashSet<Expr>();
        var parts = new List<Expr>();
        void Visit(Expr expr)
        {
            if (seen.Add(expr))
            {
                foreach (Expr operand in expr.Operands)
                {
                    Visit(operand);
                }

                parts.Add(expr);
            }
        }

        foreach (Expr root in roots)
        {
            Visit(root);
        }

        return parts;
    }

    /// <summary>The indices of one space's variables in an expression, in order of appearance.</summary>
    public static int[] IndicesIn(Expr expr, Spaces space) =>
        [.. Parts(expr).Where(part => part.Kind == ExprKind.Variable && part.Uses == space).Select(part => part.Index)];

    /// <summary>Makes a recursive rule remember its results.</summary>
    public static Func<Expr, T> Remember<T>(Func<Expr, Func<Expr, T>, T> rule)
    {
        var known = new Dictionary<Expr, T>();
        Func<Expr, T>? self = null;
        return self = expr => known.TryGetValue(expr, out T? result) ? result : known[expr] = rule(expr, self!);
    }
}
