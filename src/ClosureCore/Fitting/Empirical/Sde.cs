using ClosureCore.Symbolic;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Fitting.Empirical;

/// <summary>The variance that noise adds to one variable in an interval, as a weighted sum of terms.</summary>
/// <param name="Terms">Its terms, as places in <see cref="Basis.Noise"/>, the constant first.</param>
/// <param name="Weights">Their weights.</param>
/// <param name="Level">Its mean over the data; zero for a variable without noise.</param>
internal sealed record NoiseRow(int[] Terms, double[] Weights, double Level)
{
    /// <summary>A fitted polynomial can dip below zero where data are few, so it is held above this.</summary>
    public double Least => 0.02 * Level;

    /// <summary>A variance that does not vary, so that only the first of its terms has a weight.</summary>
    public static NoiseRow Constant(int[] terms, double level) =>
        new(terms, [level, .. new double[terms.Length - 1]], level);
}

/// <summary>Itô's equation <c>dx = f dt + diag(s) L dW</c>, in the units of its basis and of one interval.</summary>
/// <param name="Basis">The terms that it may have.</param>
/// <param name="Drift">f.</param>
/// <param name="Noise">s².</param>
/// <param name="Mixing">L, the lower Cholesky factor of the correlations between the noises.</param>
internal sealed record Sde(Basis Basis, Selection[] Drift, NoiseRow[] Noise, Matrix<double> Mixing)
{
    /// <summary>The Runge-Kutta steps in one interval.</summary>
    public int Steps { get; init; } = 1;

    /// <summary>The terms that some equation has, and the constant.</summary>
    public int[] Used => [.. Drift.SelectMany(row => row.Terms).Append(0).Distinct().Order()];

    /// <summary>The places in a state of the filters that some equation reads.</summary>
    public int[] Filters =>
        [.. Used.SelectMany(Basis.Partials, (_, partial) => partial.Along).Where(i => i >= Basis.Width).Order()];

    public int Degree => Used.Max(term => Basis.Drift.Features[term].Degree);

    /// <summary>The inputs that some term of at least a degree reads.</summary>
    public IEnumerable<FitInput> InputsIn(int degree) =>
        Used.Select(term => Basis.Drift.Features[term])
            .Where(term => term.Degree >= degree)
            .SelectMany(term => ExprWalks.IndicesIn(term.Value, Spaces.Fast))
            .Distinct()
            .Order()
            .Select(k => Basis.Pairs.Inputs[k]);

    public bool HasNoise => Array.Exists(Noise, row => row.Level > 0);

    /// <summary>The number of variables whose noise depends on the state.</summary>
    public int StateDependent => Noise.Count(row => row.Terms.Any(term => Basis.Noise[term].Degree > 0));

    /// <summary>The model without drift or noise.</summary>
    public static Sde Zero(Basis basis) =>
        new(
            basis,
            [.. basis.State[..basis.Width].Select(_ => new Selection([], [], 0, 0))],
            [.. basis.State[..basis.Width].Select(_ => NoiseRow.Constant([0], 0))],
            Matrix<double>.Build.DenseIdentity(basis.Width)
        );

    public IEnumerable<Feature> DriftTerms(int variable) =>
        Drift[variable].Terms.Select(term => Basis.Drift.Features[term]);

    public IEnumerable<Feature> NoiseTerms(int variable) => Noise[variable].Terms.Select(term => Basis.Noise[term]);

    /// <summary>The derivative of the drift, given the value of each part of <see cref="Basis.State"/>.</summary>
    public Matrix<double> Jacobian(double[] state)
    {
        Func<Expr, double> at = ExprWalks.Remember<double>(
            (expr, self) =>
                expr.IsConstant ? expr.Value
                : expr is { Kind: ExprKind.Variable, Uses: Spaces.Fast } ? Basis.InputAt(expr.Index, state[^1]).Value
                : Array.IndexOf(Basis.State, expr) is >= 0 and var place ? state[place]
                : expr.With([.. expr.Operands.Select(operand => (Expr)self(operand))]).Value
        );
        Matrix<double> jacobian = Matrix<double>.Build.Dense(Basis.StateCount, Basis.StateCount);
        foreach ((int i, Selection row) in Drift.Index())
        {
            for (int k = 0; k < row.Terms.Length; k++)
            {
                foreach ((int along, Expr slope) in Basis.Partials(row.Terms[k]))
                {
                    jacobian[i, along] += row.Weights[k] * at(slope);
                }
            }
        }

        for (int filter = Basis.Width; filter < Basis.StateCount; filter++)
        {
            jacobian[filter, filter % Basis.Width] = Basis.RateOf(filter);
            jacobian[filter, filter] = -Basis.RateOf(filter);
        }

        return jacobian;
    }
}
