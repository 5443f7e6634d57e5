using System.Runtime.CompilerServices;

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
}
