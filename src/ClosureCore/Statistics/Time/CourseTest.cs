using ClosureCore.Numerics;

namespace ClosureCore.Statistics;

/// <summary>
/// Tests whether two ensembles have the same mean, or the same spread, as a function of time. It is the L2-norm test for
/// two samples of curves (Zhang 2013, Analysis of Variance for Functional Data, chapter 5), with the members as the curves.
/// </summary>
/// <param name="Result">What it shows.</param>
/// <param name="Sampling">The test; null if neither side shows its sampling error.</param>
/// <param name="Unit">What its distances are divided by to be relative errors.</param>
internal sealed record CourseTest(ComparisonInTime Result, SamplingTest? Sampling, double Unit)
{
    /// <summary>The tests of the mean and of the spread.</summary>
    public static CourseTest[] Of(TimeCourse model, TimeCourse reference, double leastScale)
    {
        double lengths = reference.Size / model.Size;

        // If the model is right, a lone record is one more of its members, and has their sampling error.
        (double[][] Model, double[][] Reference) Noise(Func<TimeCourse, double[][]> of)
        {
            static double[][] Scaled(double[][] rows, double factor) =>
                Array.ConvertAll(rows, row => Array.ConvertAll(row, value => value * Math.Sqrt(factor)));
            double[][] none = [.. Enumerable.Repeat(new double[reference.Windows.Count], CurveMeter.LeastReplicates)];
            double[][]? own = model.ShowsNoise ? of(model)
                : model.IsPath ? none
                : null,
                theirs = reference.ShowsNoise ? of(reference)
                : reference.IsPath ? none
                : null;
            return (own ?? Scaled(theirs ?? none, lengths), theirs ?? Scaled(own ?? none, 1 / lengths));
        }

        bool isKnown = model.ShowsNoise || reference.ShowsNoise || reference.IsPath;
        double[] times = reference.Windows.Times();
        CourseTest Test(
            string statistic,
            double[] own,
            double[] theirs,
            (double[][] Model, double[][] Reference) noise,
            double scale
        )
        {
            var test = new SamplingTest((own, noise.Model), (theirs, noise.Reference), lengths);
            double unit = Math.Sqrt(own.Length) * Math.Max(scale, leastScale);
            return new(
                new ComparisonInTime
                {
                    Statistic = statistic,
                    Period = reference.Windows.Period,
                    Times = times,
                    Model = own,
                    Reference = theirs,
                    ModelStandardError = Jackknife.StandardErrors(noise.Model),
                    ReferenceStandardError = Jackknife.StandardErrors(noise.Reference),
                    Replicates =
                        model.ShowsNoise || reference.ShowsNoise
                            ? Math.Min(noise.Model.Length, noise.Reference.Length)
                            : 1,
                    Error = test.Size / unit,
                    NoiseFloor = isKnown ? test.Floor / unit : null,
                    PValue = isKnown ? test.PValue : null,
                    ErrorBound = isKnown ? test.Bound / unit : null,
                },
                isKnown ? test : null,
                unit
            );
        }

        // A variance about an estimated mean falls short by the variance of that estimate.
        static double[] Spread(TimeCourse course, double[][] noiseOfMean) =>
            [
                .. course.Variance.Zip(Jackknife.StandardErrors(noiseOfMean), (variance, error) =>
                    Math.Sqrt(variance + (error * error))
                ),
            ];
        (double[][] Model, double[][] Reference) ofMean = Noise(course => course.MeanDeviations());
        double[] spread = Spread(reference, ofMean.Reference);
        return
        [
            Test(ComparisonInTime.Mean, model.Mean, reference.Mean, ofMean, reference.Deviation),
            Test(
                ComparisonInTime.Spread,
                Spread(model, ofMean.Model),
                spread,
                Noise(course => course.SpreadDeviations()),
                reference.IsPath ? reference.Deviation : Math.Sqrt(Vectors.Dot(spread, spread) / spread.Length)
            ),
        ];
    }
}
