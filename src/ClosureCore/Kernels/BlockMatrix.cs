using System.Runtime.CompilerServices;
using ClosureCore.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Kernels;

/// <summary>A block-diagonal matrix that acts on arrays laid out <c>[variable][lane]</c>. Zeros cost nothing.</summary>
internal sealed unsafe class BlockMatrix
{
    private readonly int[] _ends;
    private readonly (int Column, double Weight)[] _entries;

    /// <param name="blocks">The variables of each block. Every variable is in one.</param>
    /// <param name="matrices">The matrix of each.</param>
    public BlockMatrix(int[][] blocks, IEnumerable<Matrix<double>> matrices)
    {
        var rows = new (int Column, double Weight)[blocks.Sum(block => block.Length)][];
        foreach ((int[] block, Matrix<double> matrix) in blocks.Zip(matrices))
        {
            foreach ((int row, int variable) in block.Index())
            {
                // Products with the smallest numbers would be subnormal, which is very slow.
                rows[variable] = [.. block.Zip(matrix.Row(row)).Where(entry => !(Math.Abs(entry.Second) < 1e-100))];
            }
        }

        int end = 0;
        _ends = Array.ConvertAll(rows, row => end += row.Length);
        _entries = [.. rows.SelectMany(row => row)];
    }

    /// <summary><c>result = start + M x</c>. The result may be the start, which may be null for zero.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Apply<T>(T* x, T* start, T* result)
        where T : unmanaged, ILanes<T>
    {
        for (int row = 0, place = 0; row < _ends.Length; row++)
        {
            // Two sums, because each addition must wait for the one before it.
            T sum = start is null ? default : start[row],
                other = default;
            int end = _ends[row];
            for (; place + 1 < end; place += 2)
            {
                sum = T.MultiplyAdd(T.Of(_entries[place].Weight), x[_entries[place].Column], sum);
                other = T.MultiplyAdd(T.Of(_entries[place + 1].Weight), x[_entries[place + 1].Column], other);
            }

            if (place < end)
            {
                sum = T.MultiplyAdd(T.Of(_entries[place].Weight), x[_entries[place].Column], sum);
                place++;
            }

            result[row] = sum + other;
        }
    }

    /// <summary>The product with one vector.</summary>
    public double[] Times(double[] x) =>
        [
            .. _ends.Select(
                (end, row) =>
                    _entries[(row == 0 ? 0 : _ends[row - 1])..end].Sum(entry => entry.Weight * x[entry.Column])
            ),
        ];
}
