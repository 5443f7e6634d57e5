namespace ClosureCore.Numerics;

/// <summary>The mean, variance and extremes of each of several quantities.</summary>
internal sealed record Moments(double[] Mean, double[] Variance, double[] Least, double[] Most)
{
    public int Count => Mean.Length;

    /// <summary>The moments of some states.</summary>
    [System.Runtime.CompilerServices.MethodImpl(Lanes.Hot)]
    public static Moments Of(IEnumerable<double[]> states)
    {
        double[][] all = [.. states];
        int count = all[0].Length;
        (double[] mean, double[] variance, double[] least, double[] most) = (
            new double[count],
            new double[count],
            [.. all[0]],
            [.. all[0]]
        );
        foreach (double[] state in all)
        {
            for (int i = 0; i < count; i++)
            {
                (mean[i], least[i], most[i]) = (
                    mean[i] + state[i],
                    Math.Min(least[i], state[i]),
                    double.MaxNumber(most[i], state[i])
                );
            }
        }

        mean = Array.ConvertAll(mean, sum => sum / all.Length);
        foreach (double[] state in all)
        {
            for (int i = 0; i < count; i++)
            {
                variance[i] += Square(state[i] - mean[i]);
            }
        }

        return new(mean, Array.ConvertAll(variance, sum => sum / all.Length), least, most);
    }

    /// <summary>The moments of equally long records taken together.</summary>
    public static Moments Merge(IReadOnlyList<Moments> parts)
    {
        double[] Each(Func<int, double> value) => [.. Enumerable.Range(0, parts[0].Count).Select(value)];
        double[] mean = Each(i => parts.Average(part => part.Mean[i]));
        return new Moments(
            mean,
            Each(i => parts.Average(part => part.Variance[i] + Square(part.Mean[i] - mean[i]))),
            Each(i => parts.Min(part => part.Least[i])),
            Each(i => parts.Max(part => part.Most[i]))
        );
    }

    /// <summary>The moments of records of these lengths taken together.</summary>
    public static Moments Merge(IReadOnlyList<Moments> parts, IReadOnlyList<int> lengths)
    {
        if (lengths.Distinct().Count() == 1)
        {
            return Merge(parts);
        }

        (Moments all, double seen) = (parts[0], lengths[0]);
        for (int i = 1; i < parts.Count; i++)
        {
            seen += lengths[i];
            all = all.Mixed(parts[i], lengths[i] / seen);
        }

        return all;
    }

    /// <summary>The moments of this record and another, which is some share of the two together.</summary>
    public Moments Mixed(Moments other, double share) =>
        new(
            [.. Mean.Zip(other.Mean, (a, b) => a + (share * (b - a)))],
            [
                .. Variance.Select(
                    (own, i) =>
                        ((1 - share) * (own + (share * Square(other.Mean[i] - Mean[i])))) + (share * other.Variance[i])
                ),
            ],
            [.. Least.Zip(other.Least, Math.Min)],
            [.. Most.Zip(other.Most, Math.Max)]
        );

    public Moments Slice(int first, int count)
    {
        Range range = first..(first + count);
        return new Moments(Mean[range], Variance[range], Least[range], Most[range]);
    }

    /// <summary>Gives each quantity the moments of its whole orbit.</summary>
    public Moments Pooled(Orbits orbits)
    {
        double[] mean = orbits.Average(Mean);
        return new Moments(
            mean,
            orbits.Spread(members => members.Average(i => Variance[i] + Square(Mean[i] - mean[i]))),
            orbits.Spread(members => members.Min(i => Least[i])),
            orbits.Spread(members => members.Max(i => Most[i]))
        );
    }

    /// <summary>Whether a quantity varies by no more than rounding does.</summary>
    public static bool IsConstant(double mean, double variance) => variance <= 1e-20 * Square(mean) || variance < 1e-70;

    public bool IsConstant(int i) => IsConstant(Mean[i], Variance[i]);

    private static double Square(double x) => x * x;
}
