using System.Runtime.CompilerServices;

namespace ClosureCore.Symbolic;

/// <summary>
/// Evaluates expressions at one point after another, without the cost of compiling them. It holds no state, so threads may
/// share it.
/// </summary>
internal sealed class ExprProgram
{
    private readonly Expr[] _parts;
    private readonly int[][] _operands;
    private readonly int[] _outputs;

    /// <param name="outputs">The expressions.</param>
    /// <param name="placeOf">The place of each variable in a point.</param>
    public ExprProgram(IReadOnlyList<Expr> outputs, Func<Expr, int> placeOf)
    {
        _parts = [.. ExprWalks.Parts(outputs)];
        Dictionary<Expr, int> places = _parts.Index().ToDictionary(part => part.Item, part => part.Index);
        _operands = Array.ConvertAll(_parts, part =>
            part.Kind == ExprKind.Variable
                ? [placeOf(part)]
                : Array.ConvertAll(part.Operands, operand => places[operand])
        );
        _outputs = [.. outputs.Select(output => places[output])];
    }

    /// <summary>The length of the working memory that <see cref="Evaluate"/> needs.</summary>
    public int WorkLength => _parts.Length;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Evaluate(ReadOnlySpan<double> point, Span<double> work, Span<double> results)
    {
        for (int k = 0; k < _parts.Length; k++)
        {
            (Expr part, int[] at) = (_parts[k], _operands[k]);
            double value = part.Kind switch
            {
                ExprKind.Variable => point[at[0]],
                ExprKind.Product => work[at[0]] * work[at[1]],
                ExprKind.Quotient => work[at[0]] / work[at[1]],
                ExprKind.Call => part.Function!.Evaluate(work[at[0]], work[at[^1]]),
                _ => part.Value,
            };
            for (int term = 0; term < part.Weights.Length; term++)
            {
                value += part.Weights[term] * work[at[term]];
            }

            work[k] = value;
        }

        for (int k = 0; k < _outputs.Length; k++)
        {
            results[k] = work[_outputs[k]];
        }
    }
}
