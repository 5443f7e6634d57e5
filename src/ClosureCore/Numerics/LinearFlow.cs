using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Numerics;

/// <summary>
/// The exact solution of <c>du = A u dt + dW</c> over one unit of time, and its answer to a polynomial forcing. It is
/// found for a short time by Taylor series, and then doubled (Skaflestad and Wright 2009, Appl. Numer. Math. 59).
/// </summary>
/// <param name="Phi">φ₀(A) = exp A, and φₖ(A) = (φₖ₋₁(A) − 1/(k−1)!)/A up to k = 3.</param>
/// <param name="Covariance">The covariance that the noise builds up from zero, if there is a noise.</param>
internal sealed record LinearFlow(Matrix<double>[] Phi, Matrix<double>? Covariance)
{
    // With a norm of at most a quarter, the terms after these are below rounding.
    private const int Terms = 14;
    private const int Highest = 3;

    // The squarings in Gelfand's formula. A matrix whose units are 1e12 apart then has its radius right to 1 %.
    private const int Squarings = 12;

    // The same bits whichever library the machine has.
    private static readonly EmbeddedAlgebra Algebra = new();

    /// <param name="rates">A.</param>
    /// <param name="intensity">The covariance of W after a unit of time.</param>
    public static LinearFlow Of(Matrix<double> rates, Matrix<double>? intensity = null)
    {
        double norm = Math.Max(rates.L1Norm(), rates.InfinityNorm());
        int doublings = norm > 0 ? Math.Max(0, Math.ILogB(norm) + 3) : 0;
        Matrix<double> small = rates / Math.ScaleB(1, doublings),
            identity = Matrix<double>.Build.DenseIdentity(rates.RowCount),
            series = 0 * identity;
        var phi = new Matrix<double>[Highest + 1];
        for (int order = Terms; order >= 0; order--)
        {
            series = Times(small, series) + (identity / SpecialFunctions.Factorial(order));
            phi[Math.Min(order, Highest)] = series;
        }

        Matrix<double>? covariance = intensity;
        for (int order = Terms; order > 1 && covariance is not null; order--)
        {
            Matrix<double> half = Times(small, covariance);
            covariance = intensity! + ((half + half.Transpose()) / order);
        }

        var flow = new LinearFlow(phi, covariance?.Divide(Math.ScaleB(1, doublings)));
        return Enumerable.Range(0, doublings).Aggregate(flow, (shorter, _) => shorter.Doubled());
    }

    /// <summary>The flow of 2 A, with twice the intensity.</summary>
    public LinearFlow Doubled()
    {
        Matrix<double> Twice(int k) =>
            Enumerable
                .Range(1, k)
                .Aggregate(Times(Phi[0], Phi[k]), (sum, j) => sum + (Phi[j] / SpecialFunctions.Factorial(k - j)))
            / (1 << k);
        return new LinearFlow(
            [.. Enumerable.Range(0, Highest + 1).Select(Twice)],
            Covariance?.Add(Times(Times(Phi[0], Covariance), Phi[0].Transpose()))
        );
    }

    /// <summary>The size of a matrix's largest eigenvalue.</summary>
    public static double Radius(Matrix<double> matrix)
    {
        double radius = 1;
        for (int squaring = 0; squaring <= Squarings && radius > 0; squaring++)
        {
            // The reciprocal of a subnormal number is infinite.
            double norm = matrix.InfinityNorm() is var size && double.IsSubnormal(size) ? 0 : size;
            radius *= Math.Pow(norm, Math.ScaleB(1, -squaring));
            matrix = norm > 0 ? Times(matrix / norm, matrix / norm) : matrix;
        }

        return radius;
    }

    /// <summary>The product of two square matrices, many times quicker than the managed one of MathNet.</summary>
    public static unsafe Matrix<double> Times(Matrix<double> a, Matrix<double> b)
    {
        // A matrix that is stored by columns reads as its transpose.
        int size = a.RowCount;
        var product = new double[size * size];
        fixed (double* left = b.ToColumnMajorArray())
        fixed (double* right = a.ToColumnMajorArray())
        fixed (double* result = product)
        {
            Algebra.Multiply(new(left, size, size), new(right, size, size), new(result, size, size));
        }

        return Matrix<double>.Build.Dense(size, size, product);
    }
}
