using System.Runtime.CompilerServices;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Fitting.Memory;

/// <summary>
/// A chain of hidden variables that carries the past of one slow variable: <c>m₁′ = r (x − m₁) + κ r (x − m₂)</c>, and
/// <c>mₗ′ = r (mₗ₋₁ − mₗ)</c> after it. Its first two poles are <c>−r (1 ± √−κ)</c>, so the kernel oscillates if κ is
/// positive (Wahlberg 1994, IEEE Trans. Autom. Control 39).
/// </summary>
/// <param name="Rate">r.</param>
/// <param name="Feedback">κ, which is above −1.</param>
internal sealed record MemoryFilter(double Rate, double Feedback)
{
    /// <summary>The length of the longest chain. A fourth link gained nothing on the built-in systems.</summary>
    public const int Levels = 3;

    /// <summary>The size of the largest pole.</summary>
    public double Fastest => Rate * (Feedback >= 0 ? Math.Sqrt(1 + Feedback) : 1 + Math.Sqrt(-Feedback));

    /// <summary>The rate at which the slowest pole decays.</summary>
    public double Slowest => Rate * (Feedback >= 0 ? 1 : 1 - Math.Sqrt(-Feedback));

    /// <summary>The tendency of a level, from 1, given the variable and its levels.</summary>
    public Expr Tendency(int level, Func<int, Expr> at) =>
        (Rate * (at(level - 1) - at(level))) + (level == 1 && Feedback != 0 ? Rate * Feedback * (at(0) - at(2)) : 0);

    /// <summary>
    /// For each interval between samples, the means of x and of its levels as they are expected at its start.
    /// </summary>
    /// <param name="samples">The samples of one member, <c>[sample][variable]</c>.</param>
    /// <param name="expected">The expected change of each over the next interval; null for the observed one.</param>
    /// <param name="width">The number of variables.</param>
    /// <param name="interval">The time between samples.</param>
    /// <param name="rows">The intervals wanted.</param>
    /// <returns>The means, <c>[interval][level][variable]</c>.</returns>
    [MethodImpl(Lanes.Hot)]
    public double[] Means(double[] samples, double[]? expected, int width, double interval, Range rows)
    {
        (int first, int end) = (rows.Start.Value, rows.End.Value);
        double[] map = Step(interval);
        var means = new double[(end - first) * (Levels + 1) * width];
        Span<double> lags = stackalloc double[Levels],
            next = stackalloc double[Levels];
        for (int i = 0; i < width; i++)
        {
            lags.Clear();
            for (int t = 0; t < end; t++)
            {
                int place = (t * width) + i,
                    row = ((t - first) * (Levels + 1) * width) + i;
                double observed = samples[place + width] - samples[place],
                    change = expected?[place] ?? observed,
                    middle = samples[place] + (change / 2);
                for (int level = 0; level < Levels; level++)
                {
                    next[level] = Apply(map, level, lags, observed);
                    if (t >= first)
                    {
                        means[row] = middle;
                        means[row + ((level + 1) * width)] = middle + Apply(map, Levels + level, lags, change);
                    }
                }

                next.CopyTo(lags);
            }
        }

        return means;
    }

    [MethodImpl(Lanes.Inline)]
    private static double Apply(double[] map, int row, ReadOnlySpan<double> lags, double change)
    {
        double sum = map[(row * (Levels + 1)) + Levels] * change;
        for (int level = 0; level < Levels; level++)
        {
            sum += map[(row * (Levels + 1)) + level] * lags[level];
        }

        return sum;
    }

    /// <summary>
    /// The exact map from the lags m − x and a steady change of x to the lags at the end of an interval, and then to
    /// their means over it.
    /// </summary>
    private double[] Step(double interval)
    {
        // The state is the lags, their integrals and the change, in a time that runs from 0 to 1.
        Matrix<double> field = Matrix<double>.Build.Dense((2 * Levels) + 1, (2 * Levels) + 1);
        for (int level = 0; level < Levels; level++)
        {
            field[level, level] = -Rate * interval;
            field[level, level == 0 ? 1 : level - 1] = (level == 0 ? -Feedback : 1) * Rate * interval;
            field[level, 2 * Levels] = -1;
            field[Levels + level, level] = 1;
        }

        Matrix<double> flow = LinearFlow.Of(field).Phi[0];
        return
        [
            .. from row in Enumerable.Range(0, 2 * Levels)
            from column in Enumerable.Range(0, Levels).Append(2 * Levels)
            select flow[row, column],
        ];
    }
}
