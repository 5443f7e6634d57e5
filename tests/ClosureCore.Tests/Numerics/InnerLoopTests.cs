using ClosureCore.Numerics;
using CsCheck;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Tests.Numerics;

/// <summary>Each tuned loop against a plain one.</summary>
public unsafe class InnerLoopTests
{
    [Theory]
    [InlineData(1, 64)]
    [InlineData(3, 21)]
    [InlineData(21, 3)]
    [InlineData(131, 1)]
    public void Lanes_draw_the_numbers_of_their_own_streams(int sources, int steps)
    {
        CheckDraws<Lanes128>(sources, steps);
        if (Lanes.Width >= 4)
        {
            CheckDraws<Lanes256>(sources, steps);
        }

        if (Lanes.Width == 8)
        {
            CheckDraws<Lanes512>(sources, steps);
        }
    }

    private static void CheckDraws<T>(int sources, int steps)
        where T : unmanaged, IDoubleLanes<T>
    {
        int lanes = T.Count;
        RandomStream[] streams = [.. Enumerable.Range(0, lanes).Select(lane => RandomStream.For(lane, "lanes"))];
        using var arena = new Arena();
        double* normals = arena.Take(lanes * sources * steps),
            signs = arena.Take(lanes * sources * steps);
        double largest = 0;
        for (long position = 1L << 40; position < (1L << 40) + (100_000 / lanes / sources); position += steps)
        {
            fixed (RandomStream* keys = streams)
            {
                LaneDraws<T>.Fill(keys, position, steps, sources, (T*)normals, (T*)signs);
            }

            for (int place = 0; place < steps * lanes; place++)
            {
                (int step, int lane) = Math.DivRem(place, lanes);
                RandomStream random = streams[lane].Branch(position + step);
                ulong word = 0;
                for (int source = 0; source < sources; source++)
                {
                    word = source % 64 == 0 ? random.NextBits() : word;
                    int at = (((step * sources) + source) * lanes) + lane;
                    Assert.True(
                        random.NextNormal() == normals[at]
                            && double.IsNegative(signs[at]) == (((word >> (63 - (source % 64))) & 1) == 1)
                    );
                    largest = Math.Max(largest, Math.Abs(normals[at]));
                }
            }
        }

        // The tail beyond the ziggurat was reached.
        Assert.InRange(largest, 3.7, 6);
    }

    [Fact]
    public void Lagged_products_match_at_every_length_and_stride() =>
        Gen.Select(Gen.Int[1, 90], Gen.Int[1, 130], Gen.Int[1, 2])
            .ForSeededCases(
                shape =>
                {
                    (int count, int lags, int stride) = shape;
                    using var arena = new Arena();
                    int length = count + ((lags - 1) * stride);
                    double* a = Random(arena, 1, count).Values,
                        b = Random(arena, 1, length).Values;
                    double[] sums = [.. Enumerable.Repeat(1.0, lags)];
                    LagProducts.Add(a, b, count, stride, sums);
                    Assert.All(sums, (sum, lag) =>
                        Assert.Equal(1 + Enumerable.Range(0, count).Sum(t => a[t] * b[t + (lag * stride)]), sum, 1e-11)
                    );
                },
                60
            );

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_square_holds_the_lower_triangle_of_the_product(bool embedded) =>
        Gen.Select(Gen.Int[1, 50], Gen.Int[1, 70])
            .ForSeededCases(
                shape =>
                {
                    (int rows, int length) = shape;
                    using var arena = new Arena();
                    MatrixView a = Random(arena, rows, length),
                        sum = MatrixView.Padded(arena, rows, rows);
                    LinearAlgebra algebra = embedded ? new EmbeddedAlgebra() : LinearAlgebra.Current;
                    algebra.AddSquare(a, sum);
                    algebra.AddSquare(a, sum);
                    for (int i = 0; i < rows; i++)
                    {
                        for (int j = 0; j <= i; j++)
                        {
                            Assert.Equal(2 * Enumerable.Range(0, length).Sum(t => a[i][t] * a[j][t]), sum[i][j], 1e-11);
                        }
                    }
                },
                20
            );

    [Fact]
    public void A_positive_system_is_solved_and_an_indefinite_one_is_not()
    {
        foreach (int size in (int[])[1, 2, 9, 37])
        {
            Matrix<double> matrix =
                Matrix<double>.Build.RandomPositiveDefinite(size, size) + Matrix<double>.Build.DenseIdentity(size);
            Vector<double> wanted = Vector<double>.Build.Random(size, 1);
            double[] side = [.. matrix * wanted];
            double[] factor = matrix.ToRowMajorArray();
            Assert.True(PositiveDefinite.TryFactor(factor, size));
            PositiveDefinite.Solve(factor, side);
            Assert.All(side, (value, i) => Assert.Equal(wanted[i], value, 1e-11));
        }

        Assert.False(PositiveDefinite.TryFactor([1, 2, 2, 1], 2));
    }

    private static MatrixView Random(Arena arena, int rows, int columns)
    {
        MatrixView matrix = MatrixView.Padded(arena, rows, columns + LagProducts.Padding).Left(columns);
        var random = RandomStream.For(columns, "matrix");
        for (int entry = 0; entry < rows * columns; entry++)
        {
            matrix[entry / columns][entry % columns] = random.NextNormal();
        }

        return matrix;
    }
}
