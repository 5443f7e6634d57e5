using System.Numerics;
using System.Runtime.CompilerServices;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace ClosureCore.Numerics;

/// <summary>
/// Solves with positive definite matrices. Fits need thousands of small ones, on which MathNet's managed Cholesky would
/// spend most of their time.
/// </summary>
internal static class PositiveDefinite
{
    /// <summary>Replaces the lower triangle of a packed matrix by its Cholesky factor.</summary>
    /// <returns>Whether the matrix is positive definite, to rounding.</returns>
    [MethodImpl(Lanes.Hot)]
    public static bool TryFactor(Span<double> cells, int size)
    {
        for (int column = 0; column < size; column++)
        {
            Span<double> own = cells.Slice(column * size, column);
            double square = cells[(column * size) + column] - Vectors.Dot(own, own);
            if (!(square > 0))
            {
                return false;
            }

            double scale = 1 / (cells[(column * size) + column] = Math.Sqrt(square));
            for (int row = column + 1; row < size; row++)
            {
                cells[(row * size) + column] =
                    scale * (cells[(row * size) + column] - Vectors.Dot(own, cells[(row * size)..]));
            }
        }

        return true;
    }

    /// <summary>Replaces a right-hand side by the solution, given that factor.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void Solve(ReadOnlySpan<double> factor, Span<double> side)
    {
        int size = side.Length;
        for (int row = 0; row < size; row++)
        {
            side[row] = (side[row] - Vectors.Dot(factor.Slice(row * size, row), side)) / factor[(row * size) + row];
        }

        for (int row = size - 1; row >= 0; row--)
        {
            side[row] /= factor[(row * size) + row];
            Vectors.AddMultiple(-side[row], factor.Slice(row * size, row), side);
        }
    }

    /// <summary>The inverse of a well-conditioned matrix, by the sweep operator (Goodnight 1979, Am. Stat. 33).</summary>
    [MethodImpl(Lanes.Hot)]
    public static Matrix Inverse(Matrix matrix)
    {
        int size = matrix.RowCount,
            vectors = (size + Vector<double>.Count - 1) / Vector<double>.Count,
            stride = vectors * Vector<double>.Count;
        (double[] cells, double[] packed) = (new double[size * stride], matrix.ToColumnMajorArray());
        Span<Vector<double>> all = System.Runtime.InteropServices.MemoryMarshal.Cast<double, Vector<double>>(
            cells.AsSpan()
        );
        for (int row = 0; row < size; row++)
        {
            Array.Copy(packed, row * size, cells, row * stride, size);
        }

        for (int pivot = 0; pivot < size; pivot++)
        {
            double scale = 1 / cells[(pivot * stride) + pivot];
            cells[(pivot * stride) + pivot] = 1;
            Span<Vector<double>> own = all.Slice(pivot * vectors, vectors);
            foreach (ref Vector<double> part in own)
            {
                part *= scale;
            }

            for (int row = 0; row < size; row++)
            {
                if (row == pivot)
                {
                    continue;
                }

                double factor = cells[(row * stride) + pivot];
                cells[(row * stride) + pivot] = 0;
                Span<Vector<double>> other = all.Slice(row * vectors, vectors);
                for (int k = 0; k < other.Length; k++)
                {
                    other[k] -= factor * own[k];
                }
            }
        }

        for (int row = 0; row < size; row++)
        {
            Array.Copy(cells, row * stride, packed, row * size, size);
        }

        return Matrix.Build.Dense(size, size, packed);
    }
}
