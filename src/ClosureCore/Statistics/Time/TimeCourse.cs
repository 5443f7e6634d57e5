namespace ClosureCore.Statistics;

/// <summary>The mean and the spread of one set of interchangeable variables against time or phase.</summary>
/// <param name="Windows">The times.</param>
/// <param name="Centre">The value from which the sums are taken.</param>
/// <param name="Sums">For each replicate, its <see cref="WindowSums"/>.</param>
internal sealed record TimeCourse(Windows Windows, double Centre, double[][] Sums)
{
    private readonly double[] _total = Jackknife.Total(Sums);

    /// <summary>Whether the run is one path that its equations and its start fix, and not a sample of many.</summary>
    public bool IsPath { get; init; }

    /// <summary>Whether there are enough replicates to show the sampling error.</summary>
    public bool ShowsNoise => Sums.Length >= CurveMeter.LeastReplicates;

    /// <summary>The number of values behind it.</summary>
    public double Size => _total.Chunk(3).Sum(sum => sum[0]);

    public double[] Mean => MeanOf(_total);

    /// <summary>The mean square about the window's own mean, which leaves out the sampling variance of that mean.</summary>
    public double[] Variance => VarianceOf(_total);

    /// <summary>The standard deviation of all values, with every window weighted alike.</summary>
    public double Deviation => Math.Sqrt(Variance.Average() + Variation(Mean));

    /// <summary>The variance of some values about their average.</summary>
    public static double Variation(double[] values)
    {
        double average = values.Average();
        return values.Average(value => (value - average) * (value - average));
    }

    /// <summary>Jackknife deviations. A replicate spans all windows, so they keep the correlation between windows.</summary>
    public double[][] MeanDeviations() => Jackknife.Deviations(Sums, MeanOf);

    /// <summary>The same for the standard deviation.</summary>
    public double[][] SpreadDeviations() =>
        Jackknife.Deviations(Sums, sums => Array.ConvertAll(VarianceOf(sums), Math.Sqrt));

    private static double[] VarianceOf(double[] sums) =>
        [.. sums.Chunk(3).Select(sum => Math.Max(0, (sum[2] / sum[0]) - Math.Pow(sum[1] / sum[0], 2)))];

    private double[] MeanOf(double[] sums) => [.. sums.Chunk(3).Select(sum => Centre + (sum[1] / sum[0]))];
}
