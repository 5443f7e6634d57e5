namespace ClosureCore.Statistics;

/// <summary>Error bars for any smooth function of sums, from independent replicates of those sums.</summary>
internal static class Jackknife
{
    /// <summary>The sums over all replicates.</summary>
    public static double[] Total(double[][] replicates) =>
        [.. replicates[0].Select((_, i) => replicates.Sum(replicate => replicate[i]))];

    /// <summary>
    /// One row for each replicate, scaled so that the sum of their outer products is the covariance of the estimate.
    /// </summary>
    public static double[][] Deviations(double[][] replicates, Func<double[], double[]> estimate)
    {
        double[] total = Total(replicates);
        double[][] without = Array.ConvertAll(replicates, replicate =>
            estimate([.. total.Zip(replicate, (all, part) => all - part)])
        );
        double[] centre = Array.ConvertAll(Total(without), sum => sum / without.Length);
        double scale = Math.Sqrt((without.Length - 1.0) / without.Length);
        return Array.ConvertAll(without, values =>
            centre.Zip(values, (mean, value) => scale * (mean - value)).ToArray()
        );
    }

    public static double[] StandardErrors(double[][] deviations) =>
        [.. deviations[0].Select((_, i) => Math.Sqrt(deviations.Sum(row => row[i] * row[i])))];
}
