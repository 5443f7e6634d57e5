using ClosureCore.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Fitting.Empirical;

/// <summary>The drift of one variable.</summary>
/// <param name="Terms">Its terms, as places in the basis.</param>
/// <param name="Ridges">For each, the variance of the residual over the prior variance of its weight.</param>
/// <param name="Weights">Their weights.</param>
internal sealed record DriftRow(int[] Terms, double[] Ridges, double[] Weights)
{
    // Keeps a normal matrix positive when terms are nearly dependent.
    public const double Jitter = 1e-12;

    /// <summary>The effective number of its parameters.</summary>
    public double Freedom { get; init; } = Terms.Length;

    /// <summary>What the weights are shrunk toward; by default zero.</summary>
    public double[]? Prior { get; init; }

    public Vector<double> Vector => Vector<double>.Build.Dense(Weights);

    /// <summary>The normal matrix with its ridges.</summary>
    public Matrix<double> Normal(NormalEquations products) =>
        Matrix<double>.Build.Dense(Terms.Length, Terms.Length, (a, b) =>
            a == b
                ? ((1 + Jitter) * products.Gram.At(Terms[a], Terms[a])) + Ridges[a] + (Jitter * Jitter)
                : products.Gram.At(Terms[a], Terms[b])
        );

    public Vector<double> Pull(NormalEquations products, int target) =>
        Vector<double>.Build.Dense(Terms.Length, a =>
            products.Gram.At(Terms[a], target) + (Ridges[a] * Prior?[a] ?? 0)
        );

    /// <summary>The same terms with the weights that fit best.</summary>
    public DriftRow Solved(NormalEquations products, int target) =>
        Terms is []
            ? this
            : this with
            {
                Weights = Normal(products).Cholesky().Solve(Pull(products, target)).ToArray(),
            };
}

/// <summary>The variance that noise adds to one variable in an interval, as a weighted sum of terms.</summary>
/// <param name="Terms">The terms, the constant first.</param>
/// <param name="Weights">Their weights.</param>
/// <param name="Level">Its mean over the data; zero for a variable without noise.</param>
internal sealed record NoiseRow(Term[] Terms, double[] Weights, double Level)
{
    public static NoiseRow Silent { get; } = new([new Term([])], [0], 0);

    /// <summary>A fitted polynomial can dip below zero where data are few, so it is held above this.</summary>
    public double Least => 0.02 * Level;
}

/// <summary>Itô's equation <c>dx = f dt + diag(s) L dW</c>, in the units of <see cref="Pairs"/>.</summary>
/// <param name="Basis">The terms that f may have.</param>
/// <param name="Drift">f.</param>
/// <param name="Noise">s².</param>
/// <param name="Mixing">L, the lower Cholesky factor of the correlations between the noises.</param>
internal sealed record Sde(Basis Basis, DriftRow[] Drift, NoiseRow[] Noise, Matrix<double> Mixing)
{
    /// <summary>The Runge-Kutta steps in one interval.</summary>
    public int Steps { get; init; } = 1;

    /// <summary>The terms that some equation has, and the constant.</summary>
    public int[] Used => [.. Drift.SelectMany(row => row.Terms).Append(0).Distinct().Order()];

    /// <summary>The places in a state of the filters that some equation reads.</summary>
    public int[] Filters =>
        [.. Used.SelectMany(term => Basis.Terms[term].Factors).Where(factor => factor >= Basis.Width).Order()];

    public int Degree => Used.Max(term => Basis.Terms[term].Factors.Length);

    public bool HasNoise => Array.Exists(Noise, row => row.Level > 0);

    /// <summary>The model in which nothing moves.</summary>
    public static Sde Still(Basis basis) =>
        new(
            basis,
            [.. basis.Centres.Select(_ => new DriftRow([], [], []))],
            [.. basis.Centres.Select(_ => NoiseRow.Silent)],
            Matrix<double>.Build.DenseIdentity(basis.Width)
        );

    /// <summary>The derivative of the drift of the whole state.</summary>
    /// <param name="factor">The value of each factor.</param>
    /// <param name="angle">The phase; null for the mean over a cycle.</param>
    public Matrix<double> Jacobian(Func<int, double> factor, double? angle)
    {
        int width = Basis.Width;
        Matrix<double> jacobian = Matrix<double>.Build.Dense(Basis.StateCount, Basis.StateCount);
        void Add(int row, int along, double slope)
        {
            jacobian[row, along % width] += slope;
            jacobian[row, along] -= along < width ? 0 : slope;
        }

        foreach ((int i, DriftRow row) in Drift.Index())
        {
            foreach ((int place, double weight) in row.Terms.Zip(row.Weights))
            {
                Term term = Basis.Terms[place];
                double wave =
                    angle is { } phase ? term.WaveAt(phase)
                    : term.Wave == 0 ? 1
                    : 0;
                for (int taken = 0; taken < term.Factors.Length; taken++)
                {
                    double slope = weight * wave;
                    for (int other = 0; other < term.Factors.Length; other++)
                    {
                        slope *= other == taken ? 1 : factor(term.Factors[other]);
                    }

                    Add(i, term.Factors[taken], slope);
                }
            }
        }

        for (int filter = width; filter < Basis.StateCount; filter++)
        {
            Add(filter, filter, Basis.Rates[(filter / width) - 1]);
        }

        return jacobian;
    }
}
