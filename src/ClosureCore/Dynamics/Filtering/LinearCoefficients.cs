using ClosureCore.Symbolic;

namespace ClosureCore.Dynamics;

/// <summary>
/// The coefficients of <c>dx = (A x + b) dt + B dW</c> and <c>y = H x + c</c>, as functions of the parameters and the time.
/// Matrices are laid out by rows.
/// </summary>
internal sealed class LinearCoefficients
{
    public LinearCoefficients(StateSpace space)
    {
        Expr[] state = [.. space.Tendency.Select((_, i) => space.Equations.VariableAt(i))],
            values = Array.ConvertAll(space.Observed, one => one.Value);
        Func<Expr, Expr> atZero = ExprWalks.Substitution(x => x.Uses is Spaces.Parameter or Spaces.Time ? x : 0);

        static Expr[] Slopes(Expr[] functions, Expr[] variables)
        {
            Func<Expr, Expr>[] along = Array.ConvertAll(variables, x =>
                ExprWalks.Derivative(other => other.Equals(x) ? 1 : 0)
            );
            return [.. functions.SelectMany(function => along.Select(slope => slope(function)))];
        }

        Expr[] matrices =
        [
            .. Slopes(space.Tendency, state).Select(atZero),
            .. Slopes(space.Tendency, Expr.Variables(Spaces.Input, space.Sources)).Select(atZero),
        ];
        Expr[] observation = [.. Slopes(values, state).Select(atZero), .. values.Select(atZero)];
        (Matrices, Forcing, Observation) = (
            space.Program(matrices),
            space.Program([.. space.Tendency.Select(atZero)]),
            space.Program(observation)
        );
        MatricesVary = Array.Exists(matrices, entry => entry.Uses.HasFlag(Spaces.Time));
        ObservationVaries = observation
            .Concat(space.Observed.Select(one => one.Error))
            .Any(entry => entry.Uses.HasFlag(Spaces.Time));
    }

    /// <summary>A, and then B.</summary>
    public ExprProgram Matrices { get; }

    /// <summary>b.</summary>
    public ExprProgram Forcing { get; }

    /// <summary>H, and then c.</summary>
    public ExprProgram Observation { get; }

    /// <summary>Whether A or B depends on the time.</summary>
    public bool MatricesVary { get; }

    /// <summary>Whether H, c or an error of measurement does.</summary>
    public bool ObservationVaries { get; }
}
