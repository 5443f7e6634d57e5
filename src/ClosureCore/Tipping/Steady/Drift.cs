using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;
using ClosureCore.Systems;
using MathNet.Numerics.LinearAlgebra;
using Complex = System.Numerics.Complex;

namespace ClosureCore.Tipping;

/// <summary>A drift with its exact Jacobian. A point is a state followed by the value of one parameter, which may be idle.</summary>
internal sealed class Drift
{
    // A real part below this share of the largest eigenvalue is rounding.
    private const double Rounding = 1e-12;

    private readonly RowKernel _rate,
        _derivative;

    public Drift(SystemEquations equations)
    {
        Count = equations.Tendency.Length;
        Expr[] rates =
        [
            .. equations.Tendency.Select(
                ExprWalks.Substitution(variable =>
                    Expr.Variable(Spaces.Slow, variable.Uses == Spaces.Parameter ? Count : equations.PlaceOf(variable))
                )
            ),
        ];

        // A direction follows the point, so each lane gives one column of the Jacobian.
        Func<Expr, Expr> along = ExprWalks.Derivative(variable =>
            Expr.Variable(Spaces.Slow, Count + 1 + variable.Index)
        );
        (_rate, _derivative) = (new(rates, Lanes.Widest), new([.. rates.Select(along)], Lanes.Widest));
    }

    /// <summary>The number of variables.</summary>
    public int Count { get; }

    /// <summary>The real part that counts as zero among some eigenvalues.</summary>
    public static double Neutral(Complex[] eigenvalues) => Rounding * eigenvalues.Max(value => value.Magnitude);

    public Vector<double> Rate(Vector<double> point) => CreateVector.Dense(_rate.Evaluate([point.AsArray()])[0]);

    /// <summary>The derivatives by the variables, and in a last column by the parameter.</summary>
    public Matrix<double> Jacobian(Vector<double> point) =>
        CreateMatrix.DenseOfColumnArrays(
            _derivative.Evaluate([
                .. Enumerable
                    .Range(0, Count + 1)
                    .Select(column =>
                    {
                        var both = new double[2 * (Count + 1)];
                        point.AsArray().CopyTo(both, 0);
                        both[Count + 1 + column] = 1;
                        return both;
                    }),
            ])
        );

    /// <summary>The eigenvalues by falling real part; null where the drift has no derivative.</summary>
    /// <param name="point">Where.</param>
    /// <param name="scales">The size of each variable. Scaling by it keeps unlike units from costing digits.</param>
    public Complex[]? Eigenvalues(Vector<double> point, Vector<double> scales)
    {
        Matrix<double> scaled = Jacobian(point)
            .SubMatrix(0, Count, 0, Count)
            .MapIndexed((i, j, value) => value * scales[j] / scales[i]);
        return scaled.ForAll(double.IsFinite)
            ? [.. scaled.Evd(Symmetricity.Asymmetric).EigenValues.OrderByDescending(z => (z.Real, z.Imaginary))]
            : null;
    }
}
