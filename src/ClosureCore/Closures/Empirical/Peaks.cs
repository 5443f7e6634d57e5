namespace ClosureCore.Closures.Empirical;

/// <summary>How clearly the density of a variable has more than one peak.</summary>
internal static class Peaks
{
    // The density is a histogram over six standard deviations, smoothed over a sixth of one. That is about Silverman's bandwidth
    // for 10,000 values. It is fixed, so that records of any length compare.
    private const int Bins = 120;
    private const double Reach = 3;
    private const double Bandwidth = 1 / 6.0;

    /// <summary>
    /// The probability that would fill every trough up to the lower of the peaks beside it. It is zero for one peak, and 0.1 for two
    /// equal Gaussians that are 3.2 of their standard deviations apart.
    /// </summary>
    public static double Trough(IEnumerable<double> values, double mean, double deviation)
    {
        (double[] counts, double total) = (new double[Bins], 0);
        foreach (double value in values)
        {
            double place = Bins * (((value - mean) / deviation) + Reach) / (2 * Reach);
            counts[(int)Math.Clamp(place, 0, Bins - 1)] += place is >= 0 and < Bins ? 1 : 0;
            total++;
        }

        const double Width = Bandwidth * Bins / (2 * Reach);
        double[] kernel =
            [.. counts.Select((_, k) => Math.Exp(-k * k / (2 * Width * Width)) / (Width * Math.Sqrt(Math.Tau)))],
            density =
            [.. counts.Select((_, k) => counts.Select((count, j) => count * kernel[Math.Abs(k - j)]).Sum() / total)];
        return density.Select((own, k) => Math.Min(density[..(k + 1)].Max(), density[k..].Max()) - own).Sum();
    }
}
