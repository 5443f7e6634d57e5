using System.Numerics;
using ClosureCore.Foundation;
using ClosureCore.Simulation;
using MathNet.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace ClosureCore.Reports.Measures;

/// <summary>
/// The one-sided power spectral density, as the mean periodogram of tapered segments that overlap by half (Welch 1967,
/// IEEE Trans. Audio Electroacoust. 15). Its integral over the frequency, in cycles, is the variance.
/// </summary>
internal static class PowerSpectrum
{
    // The shortest segment has seven frequencies. The longest spans over three decades of them.
    private const int ShortestSegment = 16,
        LongestSegment = 8192;

    // Each part must hold a whole segment, so more parts would lose the low frequencies of a single record.
    private const int LeastParts = 4;

    // Neighbouring frequencies are averaged where they would crowd a logarithmic axis.
    private const double PointsPerDecade = 40;

    /// <summary>The mean spectrum of some variables, each about its own mean.</summary>
    public static MeasuredCurve Of(Trajectory data, int[] variables, WorkMonitor monitor)
    {
        Stretch[][] parts = MeasuredCurve.Parts(data, LeastParts);
        Stretch[] stretches = [.. parts.SelectMany(part => part)];
        MeasuredCurve.RequireSamples(
            data,
            ShortestSegment * stretches.CountBy(one => one.Member).Max(one => one.Value),
            "a spectrum"
        );
        int length = Math.Min(LongestSegment, 1 << BitOperations.Log2((uint)stretches.Min(one => one.Count)));
        double[] taper = Window.HannPeriodic(length);
        double scale = 2 * data.SampleInterval / taper.Sum(weight => weight * weight);

        // The last sum counts the segments.
        double[][] sums = Array.ConvertAll(parts, _ => new double[(length / 2) + 2]);
        monitor.Begin($"Measuring the spectrum of {data.Name}", variables.Length * stretches.Length);
        foreach (int variable in variables)
        {
            Dictionary<int, double[]> members = stretches
                .Select(one => one.Member)
                .Distinct()
                .ToDictionary(member => member, member => data.GetSeries(variable, member));
            double mean = members.Values.Average(series => series.Average());
            foreach ((Stretch[] part, double[] sum) in parts.Zip(sums))
            {
                foreach (Stretch stretch in part)
                {
                    monitor.Advance(1);
                    AddSegments(members[stretch.Member].AsSpan(stretch.Start, stretch.Count), mean, taper, sum);
                }
            }
        }

        // The taper spreads a segment's mean into the first frequency, which is therefore left out.
        int[][] bands =
        [
            .. Enumerable
                .Range(2, (length / 2) - 1)
                .GroupBy(k => (int)(PointsPerDecade * Math.Log10(k)), (_, band) => band.ToArray()),
        ];
        return MeasuredCurve.Of(
            Array.ConvertAll(bands, band => band.Average() / (length * data.SampleInterval)),
            sums,
            sum => Array.ConvertAll(bands, band => scale * band.Average(k => sum[k]) / sum[^1])
        );
    }

    /// <summary>The segments are spread so that they reach both ends, and overlap by half or more.</summary>
    private static void AddSegments(ReadOnlySpan<double> series, double mean, double[] taper, double[] sum)
    {
        int length = taper.Length,
            room = series.Length - length,
            gaps = ((2 * room) + length - 1) / length;
        var waves = new Complex[length];
        for (int segment = 0; segment <= gaps; segment++)
        {
            int first = (int)((long)segment * room / Math.Max(1, gaps));
            for (int t = 0; t < length; t++)
            {
                waves[t] = taper[t] * (series[first + t] - mean);
            }

            Fourier.Forward(waves, FourierOptions.NoScaling);
            for (int k = 0; k <= length / 2; k++)
            {
                sum[k] += waves[k].MagnitudeSquared();
            }

            sum[^1]++;
        }
    }
}
