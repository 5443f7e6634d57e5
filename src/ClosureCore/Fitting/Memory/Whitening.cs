using System.Numerics;
using System.Runtime.CompilerServices;
using ClosureCore.Numerics;

namespace ClosureCore.Fitting.Memory;

/// <summary>
/// The autoregressive filter that leaves only the unpredictable part of a residual. Least squares on filtered data is
/// the prediction-error method (Ljung 1999, System Identification), which stays unbiased although the noise moves x.
/// </summary>
/// <param name="Weights">The weights of a sample and of those before it. They add up to one.</param>
/// <param name="Variance">The variance of what is left.</param>
internal sealed record Whitening(double[] Weights, double Variance)
{
    /// <summary>Four correlation times of x, at the interval that a fit prefers.</summary>
    public const int MostOrder = 24;

    // A white share of the variance, which keeps the filter from chasing rounding in a very smooth residual.
    private const double Floor = 1e-6;

    private const int BandCount = 40;

    /// <summary>The share of the residual's variance that its past does not predict.</summary>
    public double Unpredicted { get; private init; } = 1;

    /// <summary>The filter of some columns of a table, with the order that Akaike's criterion chooses.</summary>
    /// <remarks>Schwarz's stops too soon for the lowest frequencies, which are few but make the climate.</remarks>
    /// <param name="residuals">The table, <c>[member][sample][column]</c>.</param>
    /// <param name="width">Its columns.</param>
    /// <param name="orbit">The columns to pool.</param>
    /// <param name="mostOrder">The highest order to try.</param>
    public static Whitening Of(double[][] residuals, int width, int[] orbit, int mostOrder)
    {
        double count = (double)residuals.Length * (residuals[0].Length / width) * orbit.Length;
        double[] covariances = Array.ConvertAll(Products(residuals, width, orbit, mostOrder), sum => sum / count);

        // The recursion of Levinson and Durbin.
        (double[] weights, double variance) = ([1], covariances[0] * (1 + Floor));
        (double[] Weights, double Variance, double Cost) best = (weights, variance, Math.Log(variance));
        for (int order = 1; order <= mostOrder && variance > 0; order++)
        {
            double reflection = -weights.Select((weight, k) => weight * covariances[order - k]).Sum() / variance;
            double[] longer = [.. weights, 0];
            weights = [.. longer.Select((weight, k) => weight + (reflection * longer[order - k]))];
            variance *= 1 - (reflection * reflection);
            double cost = Math.Log(variance) + (2 * order / count);
            best = cost < best.Cost ? (weights, variance, cost) : best;
        }

        double sum = best.Weights.Sum();
        return new Whitening(Array.ConvertAll(best.Weights, weight => weight / sum), best.Variance / (sum * sum))
        {
            Unpredicted = best.Variance > 0 ? best.Variance / covariances[0] : 1,
        };
    }

    /// <summary>Replaces each of the leading values by the filtered one that lies the filter's order later.</summary>
    [MethodImpl(Lanes.Hot)]
    public static unsafe void Apply(double[] weights, Span<double> values)
    {
        fixed (double* first = values)
        {
            int count = values.Length - (weights.Length - 1);
            switch (Lanes.Width)
            {
                case 8:
                    Apply<Lanes512>(weights, first, count);
                    break;
                case 4:
                    Apply<Lanes256>(weights, first, count);
                    break;
                default:
                    Apply<Lanes128>(weights, first, count);
                    break;
            }
        }
    }

    /// <summary>The residual's spectrum at an angle per sample. Its mean over all angles is the variance.</summary>
    public double Spectrum(double angle) =>
        Variance
        / Math.Pow(
            Weights
                .Select((weight, k) => Complex.FromPolarCoordinates(weight, k * angle))
                .Aggregate(Complex.Add)
                .Magnitude,
            2
        );

    /// <summary>
    /// The spectrum in bands that share the octaves above the slow rate evenly. The mean of <c>Supplied</c> is the variance
    /// that the residual would give an x which decays in the slow time.
    /// </summary>
    public (double Angle, double Intensity, double Supplied)[] Bands(double interval, double slowTime)
    {
        double knee = Math.Min(1, interval / slowTime),
            span = Math.Log(1 + (Math.PI / knee));
        return
        [
            .. from band in Enumerable.Range(0, BandCount)
            let angle = knee * (Math.Exp(span * (band + 0.5) / BandCount) - 1)
            let intensity = interval * Spectrum(angle)
            select (
                angle,
                intensity,
                interval * intensity * (angle + knee) * span / (Math.PI * ((angle * angle) + (knee * knee)))
            ),
        ];
    }

    [MethodImpl(Lanes.Hot)]
    private static unsafe void Apply<T>(double[] weights, double* values, int count)
        where T : unmanaged, ILanes<T>
    {
        double* end = values + count;

        // Four sums at once, because each addition must wait for the one before it.
        for (; values + (4 * T.Count) <= end; values += 4 * T.Count)
        {
            T a = default,
                b = default,
                c = default,
                d = default;
            double* now = values + weights.Length;
            foreach (double weight in weights)
            {
                T factor = T.Of(weight);
                var past = (T*)--now;
                a = T.MultiplyAdd(factor, past[0], a);
                b = T.MultiplyAdd(factor, past[1], b);
                c = T.MultiplyAdd(factor, past[2], c);
                d = T.MultiplyAdd(factor, past[3], d);
            }

            var sums = (T*)values;
            (sums[0], sums[1], sums[2], sums[3]) = (a, b, c, d);
        }

        for (; values + T.Count <= end; values += T.Count)
        {
            T sum = default;
            double* now = values + weights.Length;
            foreach (double weight in weights)
            {
                sum = T.MultiplyAdd(T.Of(weight), *(T*)--now, sum);
            }

            *(T*)values = sum;
        }

        for (; values < end; values++)
        {
            double sum = 0;
            double* now = values + weights.Length;
            foreach (double weight in weights)
            {
                sum = double.MultiplyAddEstimate(weight, *--now, sum);
            }

            *values = sum;
        }
    }

    /// <summary>The sums of the lagged products of some columns, from lag zero.</summary>
    [MethodImpl(Lanes.Hot)]
    private static unsafe double[] Products(double[][] residuals, int width, int[] orbit, int mostLag)
    {
        var sums = new double[mostLag + 1];
        int length = residuals[0].Length / width;
        using var arena = new Arena();
        double* series = arena.Take(length + mostLag + LagProducts.Padding);
        foreach (double[] values in residuals)
        {
            foreach (int column in orbit)
            {
                for (int t = 0; t < length; t++)
                {
                    series[t] = values[(t * width) + column];
                }

                LagProducts.Add(series, series, length, 1, sums);
            }
        }

        return sums;
    }
}
