using System.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace ClosureCore.Numerics;

/// <summary>
/// An invariant matrix as independent real blocks. In the spectral form there is a small block for each wavenumber,
/// with a complex entry written <c>[re, −im; im, re]</c>. Otherwise the whole matrix is the only block.
/// </summary>
internal sealed class BlockForm(Orbits rows, Orbits columns, bool spectral)
{
    // With fewer cells than this, a transform costs more than it saves.
    private const int LeastSpectralOrder = 8;

    public Orbits Rows => rows;

    public Orbits Columns => columns;

    public bool IsSpectral => spectral;

    public int Count => spectral ? rows.Order : 1;

    public int Height => spectral ? 2 * rows.Members.Length : rows.Count;

    public int Width => spectral ? 2 * columns.Members.Length : columns.Count;

    public static BlockForm For(Orbits rows, Orbits columns) =>
        new(rows, columns, rows.Order >= LeastSpectralOrder && rows.IsFree && columns.IsFree);

    public double[][] Split(InvariantMatrix matrix)
    {
        double[][] blocks = [.. Enumerable.Range(0, Count).Select(_ => new double[Height * Width])];
        if (!spectral)
        {
            for (int i = 0; i < blocks[0].Length; i++)
            {
                blocks[0][i] = matrix[i / Width, i % Width];
            }

            return blocks;
        }

        foreach ((int row, int[] ring, int corner) in Rings())
        {
            Complex[] symbol = Array.ConvertAll(ring, column => new Complex(
                matrix.Values[(row * columns.Count) + column],
                0
            ));
            Fourier.Inverse(symbol, FourierOptions.NoScaling);
            for (int k = 0; k < Count; k++)
            {
                blocks[k][corner] = blocks[k][corner + Width + 1] = symbol[k].Real;
                (blocks[k][corner + 1], blocks[k][corner + Width]) = (-symbol[k].Imaginary, symbol[k].Imaginary);
            }
        }

        return blocks;
    }

    /// <summary>The invariant matrix nearest to the blocks, times a scale: their average over the symmetry.</summary>
    public InvariantMatrix Join(double[][] blocks, double scale = 1)
    {
        if (!spectral)
        {
            return InvariantMatrix.Build(rows, columns, (row, column) =>
            {
                double total = 0;
                for (int shift = 0; shift < rows.Order; shift++)
                {
                    total += blocks[0][(rows.Shift(row, shift) * Width) + columns.Shift(column, shift)];
                }

                return scale * total / rows.Order;
            });
        }

        var values = new double[rows.Members.Length * columns.Count];
        foreach ((int row, int[] ring, int corner) in Rings())
        {
            Complex[] symbol = Array.ConvertAll(blocks, b => new Complex(
                b[corner] + b[corner + Width + 1],
                b[corner + Width] - b[corner + 1]
            ));
            Fourier.Forward(symbol, FourierOptions.NoScaling);
            for (int offset = 0; offset < Count; offset++)
            {
                values[(row * columns.Count) + ring[offset]] = scale * symbol[offset].Real / (2 * Count);
            }
        }

        return new InvariantMatrix(rows, columns, values);
    }

    private IEnumerable<(int RowOrbit, int[] ColumnOrbit, int Corner)> Rings() =>
        from row in Enumerable.Range(0, rows.Members.Length)
        from column in Enumerable.Range(0, columns.Members.Length)
        select (row, columns.Members[column], 2 * ((row * Width) + column));
}
