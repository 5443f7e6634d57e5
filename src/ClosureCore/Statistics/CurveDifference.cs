using ClosureCore.Numerics;
using MathNet.Numerics.Distributions;

namespace ClosureCore.Statistics;

/// <summary>
/// The distance between two estimated curves, tested against their sampling noise. The squared distance and its
/// estimated expectation are both sums of correlated squares; matching each to a chi-square (Satterthwaite 1946,
/// Biometrics Bull. 2) makes their ratio an F statistic.
/// </summary>
internal sealed class CurveDifference
{
    private readonly double _freedom,
        _noiseFreedom;

    /// <summary>For two estimates that each have noise of their own.</summary>
    public CurveDifference(double[] a, double[][] deviationsA, double[] b, double[][] deviationsB)
    {
        Size = Distance(a, b);
        (Traces ofA, Traces ofB) = (Traces.Of(deviationsA), Traces.Of(deviationsB));
        Floor = Math.Sqrt(ofA.Trace + ofB.Trace);
        double traceSquared = ofA.TraceSquared + ofB.TraceSquared + (2 * ofA.Trace * ofB.Trace);
        double ofSquare = ofA.TraceOfSquare + ofB.TraceOfSquare + (2 * TraceOfProduct(deviationsA, deviationsB));
        _freedom = Math.Min(a.Length, Bounded(traceSquared / ofSquare));
        _noiseFreedom = Bounded(
            traceSquared
                / ((ofA.TraceOfSquare / (deviationsA.Length - 1)) + (ofB.TraceOfSquare / (deviationsB.Length - 1)))
        );
    }

    /// <summary>For a difference whose covariance is <paramref name="factor"/> times that of the deviations.</summary>
    public CurveDifference(double[] a, double[] b, double[][] deviations, double factor)
    {
        Size = Distance(a, b);
        Traces traces = Traces.Of(deviations);
        Floor = Math.Sqrt(factor * traces.Trace);
        _freedom = Math.Min(a.Length, Bounded(traces.TraceSquared / traces.TraceOfSquare));
        _noiseFreedom = _freedom * (deviations.Length - 1);
    }

    /// <summary>The Euclidean distance between the curves.</summary>
    public double Size { get; }

    /// <summary>The root mean square of that distance if they estimated the same curve.</summary>
    public double Floor { get; }

    public double PValue =>
        Size == 0 ? 1
        : Floor < 1e-12 * Size ? 0
        : Beta.CDF(
            _noiseFreedom / 2,
            _freedom / 2,
            _noiseFreedom / (_noiseFreedom + (_freedom * Math.Pow(Size / Floor, 2)))
        );

    /// <summary>
    /// By what factor the runs must grow for a true difference of this size to be found nearly always: until it alone
    /// is twice the critical value of the squared ratio.
    /// </summary>
    public double LengthToDetect(double significance) =>
        Size == 0
            ? double.PositiveInfinity
            : 2 * ChiSquared.InvCDF(_freedom, 1 - significance) / _freedom * Math.Pow(Floor / Size, 2);

    private static double Bounded(double freedom) => double.IsNaN(freedom) ? 1 : Math.Clamp(freedom, 1, 1e5);

    private static double Distance(double[] a, double[] b) => Math.Sqrt(a.Zip(b, (x, y) => (x - y) * (x - y)).Sum());

    private static double TraceOfProduct(double[][] a, double[][] b) =>
        a.Sum(x => b.Sum(y => Math.Pow(Vectors.Dot(x, y), 2)));

    /// <summary>tr Ω, and estimates of (tr Ω)² and tr Ω² that are unbiased for Gaussian replicates.</summary>
    private readonly record struct Traces(double Trace, double TraceSquared, double TraceOfSquare)
    {
        public static Traces Of(double[][] deviations)
        {
            double n = deviations.Length,
                trace = deviations.Sum(row => row.Sum(value => value * value)),
                ofSquare = TraceOfProduct(deviations, deviations);
            double factor = (n - 1) / ((n - 2) * (n + 1));
            return new Traces(
                trace,
                n * factor * ((trace * trace) - (2 * ofSquare / n)),
                Math.Max(0, (n - 1) * factor * (ofSquare - (trace * trace / (n - 1))))
            );
        }
    }
}
