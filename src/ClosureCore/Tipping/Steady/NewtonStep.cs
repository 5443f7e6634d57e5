using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace ClosureCore.Tipping;

/// <summary>A square Jacobian, equilibrated and factorised, so that its solutions do not depend on the units.</summary>
internal sealed class NewtonStep
{
    // A pivot below this, in a matrix whose rows have a largest entry of 1, has lost all but a few digits.
    private const double LeastPivot = 1e-11;

    private readonly Vector<double> _rows,
        _columns;
    private readonly LU<double> _factors;
    private readonly Matrix<double>? _pseudoInverse;

    private NewtonStep(Matrix<double> jacobian, Vector<double> scales)
    {
        Matrix<double> scaled = jacobian.MapIndexed((_, j, value) => value * scales[j]);
        (_rows, _columns) = (scaled.RowNorms(double.PositiveInfinity).Map(size => size > 0 ? size : 1), scales);
        scaled.MapIndexedInplace((i, _, value) => value / _rows[i]);
        _factors = scaled.LU();
        if (!(_factors.U.Diagonal().AbsoluteMinimum() > LeastPivot))
        {
            Svd<double> svd = scaled.Svd();
            Vector<double> inverse = svd.S.Map(value => value > LeastPivot ? 1 / value : 0, Zeros.Include);
            _pseudoInverse = svd
                .VT.TransposeThisAndMultiply(CreateMatrix.DenseOfDiagonalVector(inverse))
                .TransposeAndMultiply(svd.U);
        }
    }

    public bool IsSingular => _pseudoInverse is not null;

    /// <summary>Null if the matrix is zero or not finite.</summary>
    /// <param name="jacobian">The matrix.</param>
    /// <param name="scales">The size of each unknown.</param>
    public static NewtonStep? Of(Matrix<double> jacobian, Vector<double> scales) =>
        jacobian
            .MapIndexed((_, j, value) => value * scales[j])
            .Enumerate()
            .Max(value => double.IsNaN(value) ? double.PositiveInfinity : Math.Abs(value))
            is > 0
                and < double.PositiveInfinity
            ? new(jacobian, scales)
            : null;

    /// <summary>The solution, or the shortest that comes nearest if the matrix is singular.</summary>
    public Vector<double> Solve(Vector<double> right)
    {
        Vector<double> scaled = right.PointwiseDivide(_rows);
        return (_pseudoInverse?.Multiply(scaled) ?? _factors.Solve(scaled)).PointwiseMultiply(_columns);
    }

    /// <summary>The largest residual, as a share of what a change of the unknowns by their own size would make.</summary>
    public double Relative(Vector<double> residual) => residual.PointwiseDivide(_rows).InfinityNorm();
}
