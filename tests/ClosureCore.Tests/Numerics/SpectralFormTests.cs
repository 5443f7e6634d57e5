using ClosureCore.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Tests.Numerics;

/// <summary>The route through wavenumbers against the dense one, for ring lengths with every kind of factor.</summary>
public unsafe class SpectralFormTests
{
    private const int Samples = 64;

    public static TheoryData<int> Lengths => [3, 8, 9, 11, 12, 20, 30, 49];

    [Theory]
    [MemberData(nameof(Lengths))]
    public void Products_are_the_dense_ones_averaged_over_shifts(int cells)
    {
        using var arena = new Arena();
        Orbits rows = Orbits.Join(Ring(cells, 2), Ring(cells, 1)),
            columns = Ring(cells, 4);
        MatrixView a = LinearAlgebraTests.Random(arena, rows.Count, Samples),
            b = LinearAlgebraTests.Random(arena, columns.Count, Samples);
        var sum = new ProductSum(BlockForm.For(rows, columns), Samples, arena);
        sum.Add(a, b);
        Matrix<double> dense = Dense(a) * Dense(b).Transpose();
        Matrix<double> averaged = dense.MapIndexed(
            (i, j, _) =>
                Enumerable.Range(0, cells).Average(shift => dense[rows.Shift(i, shift), columns.Shift(j, shift)])
        );
        Assert.InRange((sum.Take(0.5).ToDense() - (0.5 * averaged)).InfinityNorm(), 0, 1e-10);
        Assert.Equal(0, sum.Take(1).ToDense().InfinityNorm());
    }

    [Theory]
    [MemberData(nameof(Lengths))]
    public void Roots_inverses_and_actions_match_the_dense_matrix(int cells)
    {
        using var arena = new Arena();
        Orbits ring = Ring(cells, 3);
        BlockForm form = BlockForm.For(ring, ring);
        MatrixView data = LinearAlgebraTests.Random(arena, ring.Count, Samples),
            image = MatrixView.Padded(arena, ring.Count, Samples);
        var sum = new ProductSum(form, Samples, arena);
        sum.Add(data, data);
        InvariantMatrix covariance = sum.Take(1.0 / Samples);
        var spectrum = new Spectrum(covariance);
        Assert.Equal(ring.Count, spectrum.CountAbove(1e-9));
        Assert.InRange((spectrum.Root().ToDense().Power(2) - covariance.ToDense()).InfinityNorm(), 0, 1e-10);
        new MatrixAction(form, form.Split(spectrum.Map(value => 1 / value)), Samples, arena).Apply(data, image);
        Assert.InRange((Dense(image) - covariance.ToDense().Solve(Dense(data))).InfinityNorm(), 0, 1e-9);
    }

    internal static Orbits Ring(int cells, int size) =>
        new([.. Enumerable.Range(0, cells * size).Select(i => (i + size) % (cells * size))], cells);

    private static Matrix<double> Dense(MatrixView view) =>
        Matrix<double>.Build.DenseOfRowMajor(view.Rows, view.Columns, view.ToArray());
}
