using System.Runtime.CompilerServices;
using ClosureCore.Foundation;
using ClosureCore.Numerics;

namespace ClosureCore.Statistics;

/// <summary>
/// All eigenvalues of a symmetric matrix, and any of its eigenvectors on demand: Householder's reduction to tridiagonal
/// form, and then implicit QR steps with Wilkinson's shift (Golub and Van Loan 2013, Matrix Computations, section 8.3).
/// A library's solver cannot be cancelled, and spends most of its time on vectors that are not wanted.
/// </summary>
internal sealed class SymmetricEigenproblem
{
    // Two or three steps find an eigenvalue, and Wilkinson's shift always converges.
    private const int MostStepsEach = 60;

    private readonly double[][] _rows;
    private readonly List<(int Row, double Cosine, double Sine)> _rotations = [];

    /// <param name="rows">The rows of the matrix, with entries of about 1 at most. They are overwritten.</param>
    /// <param name="monitor">Cancels the work and reports its progress.</param>
    public SymmetricEigenproblem(double[][] rows, WorkMonitor monitor)
    {
        (_rows, Values) = (rows, new double[rows.Length]);
        var beside = new double[rows.Length];
        monitor.Begin("Finding the components", rows.Length);
        for (int k = 0; k < rows.Length; k++)
        {
            (Values[k], beside[k]) = (rows[k][k], Reflect(k));
            monitor.Advance(1);
        }

        double negligible = 1e-16 * Values.Concat(beside).Max(Math.Abs);
        for (int last = rows.Length - 1, steps = 0; last > 0; monitor.Advance(0))
        {
            int first = last;
            while (first > 0 && Math.Abs(beside[first - 1]) > negligible)
            {
                first--;
            }

            if (first == last)
            {
                (last, steps) = (last - 1, 0);
                continue;
            }

            Step(
                beside,
                first,
                ++steps <= MostStepsEach
                    ? last
                    : throw new InvalidOperationException("The eigenvalues did not converge.")
            );
        }
    }

    /// <summary>The eigenvalues, in no order.</summary>
    public double[] Values { get; }

    /// <summary>The unit eigenvector of one of <see cref="Values"/>.</summary>
    [MethodImpl(Lanes.Hot)]
    public double[] Vector(int place)
    {
        var vector = new double[Values.Length];
        vector[place] = 1;
        for (int i = _rotations.Count - 1; i >= 0; i--)
        {
            (int k, double c, double s) = _rotations[i];
            (vector[k], vector[k + 1]) = ((c * vector[k]) - (s * vector[k + 1]), (s * vector[k]) + (c * vector[k + 1]));
        }

        for (int k = vector.Length - 2; k >= 0; k--)
        {
            Span<double> normal = _rows[k].AsSpan(k + 1),
                tail = vector.AsSpan(k + 1);
            Vectors.AddMultiple(-2 * Vectors.Dot(normal, tail), normal, tail);
        }

        return vector;
    }

    /// <summary>
    /// Clears a row but for the entry beside the diagonal, which is returned. The row then holds the unit normal of the
    /// reflection. Only the upper triangle is read and kept up.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private double Reflect(int k)
    {
        Span<double> v = _rows[k].AsSpan(k + 1);
        double length = Math.Sqrt(Vectors.Dot(v, v));
        if (length < 1e-100)
        {
            v.Clear();
            return 0;
        }

        double beside = -Math.CopySign(length, v[0]);
        v[0] -= beside;
        double scale = 1 / Math.Sqrt(Vectors.Dot(v, v));
        foreach (ref double entry in v)
        {
            entry *= scale;
        }

        // With w = A v - (v A v) v, the reflected matrix is A - 2 v w' - 2 w v'.
        Span<double> w = new double[v.Length];
        for (int i = 0; i < v.Length; i++)
        {
            Span<double> row = _rows[k + 1 + i].AsSpan(k + 1 + i);
            w[i] += Vectors.Dot(row, v[i..]);
            Vectors.AddMultiple(v[i], row[1..], w[(i + 1)..]);
        }

        Vectors.AddMultiple(-Vectors.Dot(v, w), v, w);
        for (int i = 0; i < v.Length; i++)
        {
            Span<double> row = _rows[k + 1 + i].AsSpan(k + 1 + i);
            Vectors.AddMultiple(-2 * v[i], w[i..], row);
            Vectors.AddMultiple(-2 * w[i], v[i..], row);
        }

        return beside;
    }

    /// <summary>One QR step on the rows from first to last, which chases a bulge down the tridiagonal matrix.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Step(double[] beside, int first, int last)
    {
        double[] diagonal = Values;
        double half = (diagonal[last - 1] - diagonal[last]) / 2,
            end = beside[last - 1],
            shift = diagonal[last] - (end * end / (half + Math.CopySign(double.Hypot(half, end), half)));
        (double x, double bulge) = (diagonal[first] - shift, beside[first]);
        for (int k = first; k < last; k++)
        {
            double length = double.Hypot(x, bulge);
            (double c, double s) = length > 0 ? (x / length, bulge / length) : (1, 0);
            if (k > first)
            {
                beside[k - 1] = length;
            }

            (double a, double b, double d) = (diagonal[k], beside[k], diagonal[k + 1]);
            diagonal[k] = (c * c * a) + (2 * c * s * b) + (s * s * d);
            diagonal[k + 1] = (s * s * a) - (2 * c * s * b) + (c * c * d);
            x = beside[k] = (c * s * (d - a)) + (((c * c) - (s * s)) * b);
            if (k + 1 < last)
            {
                (bulge, beside[k + 1]) = (s * beside[k + 1], c * beside[k + 1]);
            }

            _rotations.Add((k, c, s));
        }
    }
}
