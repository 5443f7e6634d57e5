using System.Numerics;
using MathNet.Numerics.Providers.LinearAlgebra;

namespace ClosureCore.Numerics;

/// <summary>
/// Linear algebra through a MathNet provider, which reads our row-major matrices as their column-major transposes.
/// </summary>
internal class MathNetAlgebra(string name, ILinearAlgebraProvider provider) : LinearAlgebra
{
    public override string Name => name;

    public override void AddOuter(MatrixView a, MatrixView b, MatrixView sum)
    {
        double[] packed = sum.ToArray();
        provider.MatrixMultiplyWithUpdate(
            Transpose.Transpose,
            Transpose.DontTranspose,
            1,
            b.ToArray(),
            b.Columns,
            b.Rows,
            a.ToArray(),
            a.Columns,
            a.Rows,
            1,
            packed
        );
        Unpack(packed, sum);
    }

    public override void Multiply(MatrixView a, MatrixView b, MatrixView product)
    {
        var packed = new double[product.Rows * product.Columns];
        provider.MatrixMultiply(b.ToArray(), b.Columns, b.Rows, a.ToArray(), a.Columns, a.Rows, packed);
        Unpack(packed, product);
    }

    public override (double[] Values, double[] Vectors) Eigen(double[] matrix, int size)
    {
        var vectors = new double[size * size];
        var values = new Complex[size];
        provider.EigenDecomp(isSymmetric: true, size, [.. matrix], vectors, values, new double[size * size]);
        return (Array.ConvertAll(values, value => value.Real), vectors);
    }

    private static void Unpack(double[] packed, MatrixView target)
    {
        for (int row = 0; row < target.Rows; row++)
        {
            packed.AsSpan(row * target.Columns, target.Columns).CopyTo(target.Row(row));
        }
    }
}
