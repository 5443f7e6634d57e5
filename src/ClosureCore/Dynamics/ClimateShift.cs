using ClosureCore.Foundation;

namespace ClosureCore.Statistics;

/// <summary>
/// How one model's slow statistics move when a parameter changes. Every value is the one after, less the one before.
/// </summary>
public sealed class ClimateShift
{
    /// <param name="before">The statistics before the change.</param>
    /// <param name="after">The statistics after it, on the same grid.</param>
    /// <param name="momentDeviations">
    /// For each replicate, the jackknife deviations of the shifts in the mean and in the variance.
    /// </param>
    internal ClimateShift(SlowStatistics before, SlowStatistics after, double[][] momentDeviations)
    {
        (Before, After, MomentDeviations) = (before, after, momentDeviations);
        Curves = new(before.Curves.All.Zip(after.Curves.All, Subtract));
        Deviations = new(before.Deviations.All.Zip(after.Deviations.All, Pair));
        StandardError = new(Deviations.All.Select(Jackknife.StandardErrors));
        double[] errors = Jackknife.StandardErrors(momentDeviations);
        (MeanStandardError, VarianceStandardError) = (errors[0], errors[1]);
    }

    /// <summary>The shift in the mean.</summary>
    public double Mean => After.Mean - Before.Mean;

    /// <summary>The standard error of the shift in the mean.</summary>
    public double MeanStandardError { get; }

    /// <summary>The shift in the variance.</summary>
    public double Variance => After.Variance - Before.Variance;

    /// <summary>The standard error of the shift in the variance.</summary>
    public double VarianceStandardError { get; }

    /// <summary>The shift in each of the four curves, on the bins and lags of <see cref="Before"/>.</summary>
    public ByStatistic<double[]> Curves { get; }

    /// <summary>The standard error of every point of those curves.</summary>
    public ByStatistic<double[]> StandardError { get; }

    /// <summary>The statistics before the change.</summary>
    public SlowStatistics Before { get; }

    /// <summary>The statistics after the change.</summary>
    public SlowStatistics After { get; }

    /// <summary>
    /// The number of independent parts behind the standard errors. Intervals use Student's t with one degree of freedom
    /// fewer.
    /// </summary>
    public int Replicates => Math.Min(Before.Replicates, After.Replicates);

    internal double[][] MomentDeviations { get; }

    internal ByStatistic<double[][]> Deviations { get; }

    /// <inheritdoc/>
    public override string ToString() =>
        Message.Of($"mean {Mean:G4} ± {MeanStandardError:G2}, variance {Variance:G4} ± {VarianceStandardError:G2}");

    /// <summary>
    /// The two runs share their random numbers, so their replicates go in pairs. They differ in number only when one
    /// run has come to rest.
    /// </summary>
    internal static double[][] Pair(double[][] before, double[][] after) =>
        before.Length == after.Length ? [.. before.Zip(after, Subtract)] : [.. before, .. after];

    private static double[] Subtract(double[] before, double[] after) => [.. after.Zip(before, (a, b) => a - b)];
}
