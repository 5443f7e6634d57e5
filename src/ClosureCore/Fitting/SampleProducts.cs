using System.Buffers;
using System.Runtime.CompilerServices;
using ClosureCore.Foundation;
using ClosureCore.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Fitting;

/// <summary>
/// Sums of products of some expressions over samples and over shifts of the symmetry: all that least squares needs, for
/// any choice among the expressions.
/// </summary>
/// <param name="Same">Σ r(t) r(t)ᵀ.</param>
/// <param name="Lagged">Σ r(t) r(t + lag)ᵀ, if a lag was given.</param>
internal sealed record SampleProducts(Matrix<double> Same, Matrix<double>? Lagged = null)
{
    /// <summary>The independent pieces that the data are dealt into.</summary>
    public const int WorkPieces = 16;

    /// <summary>The plain sums of some further expressions over the same samples.</summary>
    public double[] Sums { get; init; } = [];

    /// <summary>The number of samples, given that row 0 is the constant.</summary>
    public double Count => Same[0, 0];

    /// <summary>The products over some pieces together.</summary>
    public static SampleProducts Total(IEnumerable<SampleProducts> pieces) =>
        pieces
            .Skip(1)
            .Aggregate(pieces.First() with { Same = pieces.First().Same.Clone() }, (total, piece) =>
            {
                Vectors.AddMultiple(1, piece.Same.AsColumnMajorArray(), total.Same.AsColumnMajorArray());
                return new(total.Same, total.Lagged?.Add(piece.Lagged))
                {
                    Sums = [.. total.Sums.Zip(piece.Sums, (x, y) => x + y)],
                };
            });

    /// <summary>
    /// The least-squares weights of some rows for a target row, with a ridge relative to each row's own size. Row 0 is
    /// the constant.
    /// </summary>
    public Vector<double> Solve(int[] features, int target, double ridge)
    {
        double[] factor = ArrayPool<double>.Shared.Rent(features.Length * features.Length),
            scale = Factor(features, ridge, factor),
            weights = [.. features.Select((feature, i) => scale[i] * Same[feature, target])];
        PositiveDefinite.Solve(factor, weights);
        ArrayPool<double>.Shared.Return(factor);
        return Vector<double>.Build.Dense(weights.Length, i => weights[i] * scale[i]);
    }

    /// <summary>The products with some amounts added to those of the leading rows with a target.</summary>
    public SampleProducts Adding(IReadOnlyList<double> amounts, int target)
    {
        Matrix<double> same = amounts.Count == 0 ? Same : Same.Clone();
        foreach ((int row, double amount) in amounts.Index())
        {
            same[row, target] = same[target, row] = Same[row, target] + amount;
        }

        return this with
        {
            Same = same,
        };
    }

    /// <summary>The sum of products of each of some rows with the residual of a fit.</summary>
    public double[] WithResidual(int[] rows, int[] features, int target, Vector<double> weights) =>
        Times(Same, rows, Combination(features, target, weights));

    /// <summary>The sum of products of the residuals of a fit, at the same time or one sample apart.</summary>
    public double Residual(int[] features, int target, Vector<double> weights, bool lagged = false)
    {
        double[] combination = Combination(features, target, weights);
        int[] used = [.. features.Append(target).Distinct()];
        return Vectors.Dot(
            Array.ConvertAll(used, row => combination[row]),
            Times(lagged ? Lagged! : Same, used, combination)
        );
    }

    /// <summary>The inverse of the normal matrix of some rows, once that is scaled to a unit diagonal, and each row's scale.</summary>
    /// <remarks>It comes from the factor that <see cref="Solve"/> uses, so both have the same rounding errors.</remarks>
    public (Matrix<double> Inverse, double[] Scale) InverseNormal(int[] features, double ridge)
    {
        int size = features.Length;
        double[] factor = new double[size * size],
            inverse = new double[size * size],
            scale = Factor(features, ridge, factor);
        for (int column = 0; column < size; column++)
        {
            inverse[(column * size) + column] = 1;
            PositiveDefinite.Solve(factor, inverse.AsSpan(column * size, size));
        }

        return (Matrix<double>.Build.Dense(size, size, inverse), scale);
    }

    private static double[] Times(Matrix<double> matrix, int[] columns, double[] vector) =>
        Array.ConvertAll(columns, column =>
            Vectors.Dot(vector, matrix.AsColumnMajorArray().AsSpan(column * vector.Length))
        );

    /// <summary>The weight of every row in the residual.</summary>
    private double[] Combination(int[] features, int target, Vector<double> weights)
    {
        var combination = new double[Same.RowCount];
        combination[target] = 1;
        foreach ((int place, int feature) in features.Index())
        {
            combination[feature] -= weights[place];
        }

        return combination;
    }

    /// <summary>Writes the Cholesky factor of the scaled normal matrix, and gives the scales.</summary>
    [MethodImpl(Lanes.Hot)]
    private double[] Factor(int[] features, double ridge, double[] cells)
    {
        (double[] same, int size) = (Same.AsColumnMajorArray(), Same.RowCount);
        double[] scale = Array.ConvertAll(features, i => Same[i, i] > 0 ? 1 / Math.Sqrt(Same[i, i]) : 0);
        for (int i = 0; i < features.Length; i++)
        {
            Span<double> row = cells.AsSpan(i * features.Length, features.Length);
            ReadOnlySpan<double> source = same.AsSpan(features[i] * size, size);
            for (int j = 0; j < i; j++)
            {
                row[j] = scale[i] * scale[j] * source[features[j]];
            }

            row[i] = 1 + (features[i] == 0 ? 0 : ridge);
        }

        return PositiveDefinite.TryFactor(cells, features.Length)
            ? scale
            : throw Failure.Result(
                "FitSingular",
                $"The terms of the fit cannot be told apart on these data. Lower -Degree, or give a longer run."
            );
    }
}
