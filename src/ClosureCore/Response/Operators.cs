using ClosureCore.Foundation;
using ClosureCore.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Response;

/// <summary>
/// The four response operators, or their standard errors. Each matrix is written out when it is first read.
/// </summary>
public sealed class Operators
{
    private readonly Lazy<Matrix<double>>[] _matrices;

    internal Operators(OperatorLayout layout, InvariantMatrix all) =>
        _matrices = [
            .. from rows in new[]
            {
                (First: 0, Orbits: layout.Fast),
                (First: layout.Fast.Count, Orbits: layout.Variances),
            }
            from columns in new[]
            {
                (First: 0, Orbits: layout.Forcings),
                (First: layout.Forcings.Count, Orbits: layout.Multipliers),
            }
            select new Lazy<Matrix<double>>(() =>
                Dense(all.Part(rows.First, rows.Orbits, columns.First, columns.Orbits))
            ),
        ];

    /// <summary>R^{h→z̄}: the response of the mean to a forcing.</summary>
    public Matrix<double> ForcingToMean => _matrices[0].Value;

    /// <summary>R^{H→z̄}: the response of the mean to a multiplier.</summary>
    public Matrix<double> MultiplierToMean => _matrices[1].Value;

    /// <summary>R^{h→Σ}: the response of the covariance to a forcing.</summary>
    public Matrix<double> ForcingToVariance => _matrices[2].Value;

    /// <summary>R^{H→Σ}: the response of the covariance to a multiplier.</summary>
    public Matrix<double> MultiplierToVariance => _matrices[3].Value;

    internal static Matrix<double> Dense(InvariantMatrix matrix)
    {
        double entries = (double)matrix.Rows.Count * matrix.Columns.Count;
        Require.Memory(
            entries > Array.MaxLength ? double.MaxValue : entries * sizeof(double),
            "Writing out this matrix",
            "Closures do not need it; to inspect it, use a smaller ring."
        );
        return matrix.ToDense();
    }
}
