using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Fitting;

/// <summary>
/// The least-squares approximation of a known function by as few of some terms as a tolerance allows. The terms that stay
/// take over what they can of those that go.
/// </summary>
internal sealed class Projection
{
    private readonly NormalEquations _products;
    private readonly int[] _rows;

    /// <param name="terms">The terms; at least one.</param>
    /// <param name="target">The function.</param>
    /// <param name="data">The states at which they are compared.</param>
    /// <param name="shifts">The shifts of the symmetry to apply to each state.</param>
    /// <param name="tolerance">The root mean square error that is allowed.</param>
    /// <param name="mostTerms">The most terms to keep, whatever the error.</param>
    /// <param name="monitor">Cancels the work.</param>
    public Projection(
        Expr[] terms,
        Expr target,
        TrainingData data,
        int shifts,
        double tolerance,
        int mostTerms,
        WorkMonitor monitor
    )
    {
        NormalEquations[] blocks = new ProductCollector([Expr.One, .. terms, target]).Collect(data, shifts, 1, monitor);
        (_products, int last) = (NormalEquations.Total(blocks), terms.Length + 1);
        var elimination = new BackwardElimination(
            blocks,
            _products,
            [.. Enumerable.Range(1, terms.Length)],
            last,
            LeastSquares.Jitter
        );
        elimination.Shorten((tolerance * tolerance * _products.Count) - elimination.Residual, mostTerms);
        _rows = elimination.Kept;
        Vector<double> weights = _products.Solve(_rows, last, LeastSquares.Jitter);
        (Kept, Weights) = (Array.ConvertAll(_rows, row => row - 1), [.. weights]);
        Error = Math.Sqrt(Math.Max(0, _products.Residual(_rows, last, weights)) / _products.Count);
    }

    /// <summary>The places of the terms that stay, in rising order.</summary>
    public int[] Kept { get; }

    public double[] Weights { get; }

    /// <summary>The root mean square of what the approximation misses.</summary>
    public double Error { get; }

    /// <summary>The linear map from the weights of all the terms to the best weights of those that stay.</summary>
    public Matrix<double> Map() =>
        CreateMatrix.DenseOfColumnVectors(
            Enumerable
                .Range(1, _products.Gram.RowCount - 2)
                .Select(row => _products.Solve(_rows, row, LeastSquares.Jitter))
        );
}
