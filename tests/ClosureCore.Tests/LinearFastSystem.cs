using ClosureCore.Equations;
using ClosureCore.Systems;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Tests;

/// <summary>
/// A non-normal Ornstein-Uhlenbeck fast system with an off-diagonal multiplier and off-diagonal forms. It is Gaussian
/// at every x, so the quasi-Gaussian formulas are exact, and its moments follow from a Lyapunov equation.
/// </summary>
internal static class LinearFastSystem
{
    public static TwoScaleSystem System { get; } =
        SystemBuilder.FromEquations(
            """
            parameter e = 0.02
            slow u, v
            fast p, q, r
            separation e
            u' = -u + p*q + 0.5*v*r
            v' = -v + q*r - u*p^2
            p' = (-p + 2*q + 1 + u*(0.5*r + 1))/e
            q' = (-1.5*q + r - 0.5 + 0.4*sin(v)*p)/e
            r' = (-0.3*p - 2*r + u*q - sin(v))/e
            noise p = 0.5/sqrt(e), q = 1/sqrt(e), r = 1.5/sqrt(e)
            """
        );

    public static Matrix<double> Drift(double u, double v) =>
        Matrix<double>.Build.DenseOfRowArrays([-1, 2, 0.5 * u], [0.4 * Math.Sin(v), -1.5, 1], [-0.3, u, -2]);

    public static Vector<double> Forcing(double u, double v) => Vector<double>.Build.Dense([1 + u, -0.5, -Math.Sin(v)]);

    public static Vector<double> Mean(double u, double v) => -Drift(u, v).Solve(Forcing(u, v));

    public static Matrix<double> Covariance(double u, double v) =>
        Lyapunov(Drift(u, v), Matrix<double>.Build.DenseOfDiagonalArray([0.25, 1, 2.25]));

    /// <summary>The change of the covariance, to first order in a change of the drift.</summary>
    public static Matrix<double> CovarianceResponse(double u, double v, Matrix<double> change) =>
        Lyapunov(Drift(u, v), (change * Covariance(u, v)) + (Covariance(u, v) * change.Transpose()));

    public static double[] SlowTendency(double u, double v, Vector<double> m, Matrix<double> s) =>
        [
            -u + (m[0] * m[1]) + s[0, 1] + (0.5 * v * m[2]),
            -v + (m[1] * m[2]) + s[1, 2] - (u * ((m[0] * m[0]) + s[0, 0])),
        ];

    /// <summary>Solves A X + X Aᵀ + Q = 0.</summary>
    private static Matrix<double> Lyapunov(Matrix<double> a, Matrix<double> q)
    {
        Matrix<double> one = Matrix<double>.Build.DenseIdentity(3);
        Vector<double> solution = (one.KroneckerProduct(a) + a.KroneckerProduct(one)).Solve(
            -Vector<double>.Build.Dense(q.ToColumnMajorArray())
        );
        return Matrix<double>.Build.DenseOfColumnMajor(3, 3, solution);
    }
}
