using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Numerics;

/// <summary>Adds up the Gram matrix of some quantities, one block of samples at a time.</summary>
/// <param name="arena">Holds the sums.</param>
/// <param name="size">The number of quantities.</param>
internal sealed unsafe class GramAccumulator(Arena arena, int size)
{
    /// <summary>With a few hundred quantities, a block of this many samples stays in the second-level cache.</summary>
    public const int BlockLength = 248;

    // The work of computing a value, and of adding a product, in the operations of a step.
    private const double OperationsPerValue = 40;
    private const double OperationsPerProduct = 1;

    private readonly MatrixView _lower = MatrixView.Padded(arena, size, size);
    private readonly LinearAlgebra _algebra = LinearAlgebra.For(size, size);

    /// <summary>Writes the values of all quantities at one sample.</summary>
    public delegate void Sample(int index, Span<double> values);

    /// <summary>The normal equations of samples that are computed one by one.</summary>
    [MethodImpl(Lanes.Hot)]
    public static NormalEquations Of(int size, int count, Sample sample)
    {
        using var arena = new Arena();
        var sums = new GramAccumulator(arena, size);
        MatrixView block = MatrixView.Padded(arena, size, BlockLength);
        var values = new double[size];
        for (int first = 0; first < count; first += BlockLength)
        {
            int length = Math.Min(BlockLength, count - first);
            for (int column = 0; column < length; column++)
            {
                sample(first + column, values);
                for (int row = 0; row < size; row++)
                {
                    block[row][column] = values[row];
                }
            }

            sums.Add(block.Left(length));
        }

        return new(sums.Total());
    }

    /// <summary>Adds a block that has a row for each quantity and a column for each sample.</summary>
    public void Add(MatrixView block)
    {
        Foundation.WorkCount.Add(block.Columns * size * (OperationsPerValue + (OperationsPerProduct * size / 2)));
        _algebra.AddSquare(block, _lower);
    }

    [MethodImpl(Lanes.Hot)]
    public Matrix<double> Total()
    {
        var cells = new double[size * size];
        for (int row = 0; row < size; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                cells[(row * size) + column] = cells[(column * size) + row] = _lower[row][column];
            }
        }

        return Matrix<double>.Build.Dense(size, size, cells);
    }
}
