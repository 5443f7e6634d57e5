using ClosureCore.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Tests.Numerics;

public class NormalEquationsTests
{
    // More samples than one block holds, in columns of very different sizes.
    private static readonly Matrix<double> Data = Matrix<double>.Build.Dense(601, 5, (t, k) =>
        k == 0 ? 1 : Math.Pow(30, k - 2) * (Math.Sin((t * (k + 0.7)) + k) + (0.5 * Math.Cos(0.3 * t)))
    );
    private static readonly NormalEquations Products = GramAccumulator.Of(5, Data.RowCount, (t, values) =>
        Data.Row(t).ToArray().CopyTo(values)
    );
    private static readonly Matrix<double> Features = Data.SubMatrix(0, Data.RowCount, 0, 4);

    [Fact]
    public void The_solution_is_that_of_a_QR_factorisation() =>
        AssertClose(Features.QR().Solve(Data.Column(4)), Products.Solve([0, 1, 2, 3], 4, 0));

    [Fact]
    public void A_prior_acts_as_further_samples()
    {
        (double[] penalties, double[] prior) = ([0, 2, 300, 1e5], [0, 1, -2, 3]);
        Matrix<double> roots = Matrix<double>.Build.DenseOfDiagonalArray(Array.ConvertAll(penalties, Math.Sqrt));
        Vector<double> target = Vector<double>.Build.Dense([
            .. Data.Column(4),
            .. roots * Vector<double>.Build.Dense(prior),
        ]);
        AssertClose(Features.Stack(roots).QR().Solve(target), Products.Solve([0, 1, 2, 3], 4, 0, penalties, prior));
    }

    [Fact]
    public void The_error_directions_are_a_triangular_root_of_the_covariance()
    {
        Matrix<double> root = Matrix<double>.Build.DenseOfColumnArrays(Products.ErrorDirections([0, 1, 2, 3], 0));
        Assert.Equal(0, root.StrictlyLowerTriangle().FrobeniusNorm());
        Assert.Equal(
            0,
            (
                root.TransposeThisAndMultiply(Features.TransposeThisAndMultiply(Features)) * root
                - Matrix<double>.Build.DenseIdentity(4)
            ).FrobeniusNorm(),
            1e-10
        );
    }

    private static void AssertClose(Vector<double> expected, Vector<double> actual) =>
        Assert.All(expected.Zip(actual), pair => Assert.Equal(1, pair.Second / pair.First, 1e-8));
}
