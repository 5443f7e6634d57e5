using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using ClosureCore.Numerics;

namespace ClosureCore.Dynamics;

/// <summary>
/// Random patterns over the members, each with mean zero and variance one, and exactly uncorrelated with the others. States
/// and noises that are made of different patterns have their covariance without sampling error (Pham 2001, Mon. Weather Rev.
/// 129).
/// </summary>
internal sealed class EnsembleBasis(int members)
{
    // The patterns depend on nothing but the number of members, and every pass of a fit needs them.
    private static readonly ConcurrentDictionary<int, double[][]> Known = [];

    private readonly double[][] _patterns = Known.GetOrAdd(members, Make);
    private readonly int[] _order = [.. Enumerable.Range(0, members - 1)];
    private int _used;

    /// <summary>The patterns that have not been taken since the last <see cref="Reset"/>.</summary>
    public int Left => _order.Length - _used;

    public void Reset() => _used = 0;

    /// <summary>Takes one of those at random, with a random sign.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Take(Span<double> pattern, ref RandomStream random)
    {
        ulong bits = random.NextBits();
        int place = _used + (int)((bits >> 1) % (ulong)Left);
        (_order[_used], _order[place]) = (_order[place], _order[_used]);
        pattern.Clear();
        Vectors.AddMultiple((bits & 1) == 0 ? 1 : -1, _patterns[_order[_used++]], pattern);
    }

    /// <summary>Draws a pattern that is uncorrelated with others only on average, for when too few are left.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void Draw(Span<double> pattern, ref RandomStream random)
    {
        foreach (ref double value in pattern)
        {
            value = random.NextNormal();
        }

        Centre(pattern);
        Scale(pattern, Math.Sqrt(pattern.Length / Vectors.Dot(pattern, pattern)));
    }

    /// <summary>Removes the mean of some values, and gives it.</summary>
    [MethodImpl(Lanes.Hot)]
    public static double Centre(Span<double> values)
    {
        double mean = Vectors.Sum(values) / values.Length;
        foreach (ref double value in values)
        {
            value -= mean;
        }

        return mean;
    }

    [MethodImpl(Lanes.Hot)]
    public static void Scale(Span<double> values, double factor)
    {
        foreach (ref double value in values)
        {
            value *= factor;
        }
    }

    private static double[][] Make(int members)
    {
        var random = RandomStream.For(0, "ensemble patterns");
        var patterns = new double[members - 1][];
        for (int k = 0; k < patterns.Length; k++)
        {
            double[] pattern = patterns[k] = new double[members];
            Draw(pattern, ref random);

            // Gram-Schmidt needs a second pass to be orthogonal to rounding.
            for (int j = 0; j < 2 * k; j++)
            {
                Vectors.AddMultiple(-Vectors.Dot(pattern, patterns[j % k]) / members, patterns[j % k], pattern);
            }

            Scale(pattern, Math.Sqrt(members / Vectors.Dot(pattern, pattern)));
        }

        return patterns;
    }
}
