using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;

namespace ClosureCore.Statistics;

/// <summary>
/// The principal components of anomalies, from the smaller of the two matrices of products (Sirovich 1987, Q. Appl.
/// Math. 45).
/// </summary>
/// <param name="data">The record that they came from.</param>
/// <param name="members">The anomalies of each member, laid out <c>[sample][variable]</c>.</param>
/// <param name="monitor">Cancels the work and reports its progress.</param>
internal sealed class PrincipalComponents(Trajectory data, double[][] members, WorkMonitor monitor)
{
    /// <summary>The largest matrix of products. The work grows with the cube of its size.</summary>
    public const int MostRank = 2000;

    // A variable with this share of all variance is probably in another unit.
    private const double Dominance = 0.99;

    // The products of so many columns take a fraction of a second, between which the work can be cancelled.
    private const int Block = 128;

    private readonly ArraySegment<double>[] _samples =
    [
        .. from values in members
        from k in Enumerable.Range(0, values.Length / data.VariableCount)
        select new ArraySegment<double>(values, k * data.VariableCount, data.VariableCount),
    ];

    private int Width => data.VariableCount;

    private int Samples => _samples.Length;

    private bool IsWide => Width > Samples;

    public static ClosureException TooLarge(Trajectory data) =>
        Failure.Data(
            "ValuesTooLarge",
            $"The values of {data.Name} are too large to convert. Express them in larger units."
        );

    /// <summary>The leading modes.</summary>
    /// <param name="count">How many.</param>
    /// <param name="mean">What was taken from the variables to make the anomalies.</param>
    /// <param name="warn">Receives a warning if the variables are not alike.</param>
    public PrincipalMode[] Modes(int count, double[] mean, Action<string> warn)
    {
        var squares = new double[Width];
        foreach (double[] values in members)
        {
            for (int k = 0; k < values.Length; k++)
            {
                squares[k % Width] += values[k] * values[k];
            }
        }

        double total = double.IsFinite(squares.Sum()) ? squares.Sum() : throw TooLarge(data);
        var eigen = new SymmetricEigenproblem(Products(total > 0 ? 1 / Math.Sqrt(total) : 0), monitor);
        int[] order =
        [
            .. Enumerable
                .Range(0, eigen.Values.Length)
                .Where(k => eigen.Values[k] > 1e-12)
                .OrderByDescending(k => eigen.Values[k]),
        ];
        if (order.Length < count)
        {
            throw Failure.Data(
                "TooManyModes",
                $"{data.Name} varies in only {order.Length} independent ways. Give -Modes no more than that."
            );
        }

        if (Width > 1 && (data.Units.Distinct().Count() > 1 || squares.Max() > Dominance * total))
        {
            warn(
                $"The variables of {data.Name} differ in unit or size, and {data.Names[Array.IndexOf(squares, squares.Max())]} weighs most in the components. Choose like variables with Select-Trajectory."
            );
        }

        monitor.Begin("Finding the patterns", count);
        return Array.ConvertAll(order[..count], k =>
        {
            double[] pattern = IsWide ? Combined(eigen.Vector(k)) : eigen.Vector(k);
            double length = Math.Sqrt(Vectors.Dot(pattern, pattern)) * Math.Sign(pattern.MaxBy(Math.Abs));
            monitor.Advance(1);
            return new PrincipalMode(
                data.Names,
                Array.ConvertAll(pattern, weight => weight / length),
                mean,
                eigen.Values[k]
            );
        });
    }

    /// <summary>The amplitudes of the modes in each member, laid out <c>[sample][mode]</c>.</summary>
    public double[][] Amplitudes(PrincipalMode[] modes) => Array.ConvertAll(members, values =>
        {
            var amplitudes = new double[values.Length / Width * modes.Length];
            for (int k = 0; k < values.Length / Width; k++)
            {
                monitor.Advance(0);
                for (int mode = 0; mode < modes.Length; mode++)
                {
                    amplitudes[(k * modes.Length) + mode] = Vectors.Dot(
                        modes[mode].Pattern,
                        values.AsSpan(k * Width, Width)
                    );
                }
            }

            return amplitudes;
        });

    private Span<double> Sample(int sample) => _samples[sample];

    private double[] Combined(double[] weights)
    {
        var sum = new double[Width];
        for (int sample = 0; sample < Samples; sample++)
        {
            Vectors.AddMultiple(weights[sample], Sample(sample), sum);
        }

        return sum;
    }

    /// <summary>The rows of the matrix of products of the scaled anomalies.</summary>
    private double[][] Products(double scale)
    {
        (int size, int length) = IsWide ? (Samples, Width) : (Width, Samples);
        using var arena = new Arena();
        MatrixView block = MatrixView.Padded(arena, size, Block),
            sum = MatrixView.Padded(arena, size, size);
        monitor.Begin("Summing the covariance", length);
        for (int first = 0; first < length; first += Block)
        {
            int count = Math.Min(Block, length - first);
            for (int i = 0; i < size; i++)
            {
                Span<double> row = block.Row(i);
                for (int j = 0; j < count; j++)
                {
                    row[j] = scale * (IsWide ? Sample(i)[first + j] : Sample(first + j)[i]);
                }
            }

            LinearAlgebra.For(size, size).AddOuter(block.Left(count), block.Left(count), sum);
            monitor.Advance(count);
        }

        return [.. Enumerable.Range(0, size).Select(i => sum.Row(i).ToArray())];
    }
}
