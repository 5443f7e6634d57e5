using ClosureCore.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Statistics;

/// <summary>
/// The distance between a model's estimate and a reference's, against the noise that a perfect model would have. That
/// noise comes from the reference alone, so a model cannot hide its errors by being erratic.
/// </summary>
internal sealed class SamplingTest
{
    // The share of repeats in which a bound holds.
    private const double Confidence = 0.95;

    // With heavy tails, a run that meets a rare extreme is both further off and noisier than one that does not. The
    // p-value therefore believes the model's own variance, but only within this factor of a perfect model's.
    private const double MostNoiseRatio = 3;

    private readonly CurveDifference _difference;

    /// <param name="model">The model's values, with their jackknife deviations.</param>
    /// <param name="reference">The reference's.</param>
    /// <param name="lengths">The reference's duration over the model's.</param>
    public SamplingTest(
        (double[] Values, double[][] Deviations) model,
        (double[] Values, double[][] Deviations) reference,
        double lengths
    )
    {
        double own = Variance(model.Deviations) / Variance(reference.Deviations);
        double allowed = double.IsNaN(own)
            ? lengths
            : Math.Clamp(own, lengths / MostNoiseRatio, lengths * MostNoiseRatio);
        _difference = new CurveDifference(model.Values, reference.Values, reference.Deviations, 1 + allowed);
        Floor = _difference.Floor * Math.Sqrt((1 + lengths) / (1 + allowed));
        double ofReference = LargestVariance(reference.Deviations);
        double ofModel = Math.Max(LargestVariance(model.Deviations), lengths * ofReference);
        double factor = Factor(model.Deviations, reference.Deviations);

        // The measured distance is at least its part along the true error, and that part's noise is at most the
        // noise in the worst direction. Here an erratic model's own noise counts against it.
        Bound = Size + (factor * Math.Sqrt(ofReference + ofModel));
        PerfectBound = Floor + (factor * Math.Sqrt((1 + lengths) * ofReference));
    }

    /// <inheritdoc cref="CurveDifference.Size"/>
    public double Size => _difference.Size;

    /// <summary>The root mean square distance of a perfect model, from the reference alone.</summary>
    public double Floor { get; }

    public double PValue => _difference.PValue;

    /// <summary>The upper confidence bound of the true distance.</summary>
    public double Bound { get; }

    /// <summary>The bound that a perfect model would typically get.</summary>
    public double PerfectBound { get; }

    /// <summary>
    /// One p-value for the claim that none of several tests has anything to find (Simes 1986, Biometrika 73). It holds
    /// for tests that rise and fall together, and loses less to their overlap than Bonferroni's rule.
    /// </summary>
    public static double Combine(IReadOnlyCollection<double> pValues) =>
        pValues.Order().Select((p, rank) => p * pValues.Count / (rank + 1)).Min();

    /// <inheritdoc cref="CurveDifference.LengthToDetect"/>
    public double LengthToDetect(double significance) => _difference.LengthToDetect(significance);

    /// <summary>How far the true distance between independent estimates could exceed the measured one.</summary>
    public static double Margin(params double[][][] deviations) =>
        Factor(deviations) * Math.Sqrt(deviations.Sum(LargestVariance));

    private static double Factor(params double[][][] deviations) =>
        StudentT.InvCDF(0, 1, Math.Max(1, deviations.Min(rows => rows.Length) - 1), Confidence);

    private static double Variance(double[][] deviations) => deviations.Sum(row => Vectors.Dot(row, row));

    /// <summary>The largest eigenvalue of the covariance, from the small matrix of the replicates' products.</summary>
    private static double LargestVariance(double[][] deviations)
    {
        Matrix<double> products = Matrix<double>.Build.Dense(deviations.Length, deviations.Length, (a, b) =>
            Vectors.Dot(deviations[a], deviations[b])
        );
        double trace = products.Trace();
        return trace > 0 && double.IsFinite(trace) && deviations[0].Length > 1
            ? trace * (products / trace).Evd(Symmetricity.Symmetric).EigenValues.Max(value => value.Real)
            : trace;
    }
}
