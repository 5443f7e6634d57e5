using ClosureCore.Numerics;
using ClosureCore.Simulation;

namespace ClosureCore.Pilot;

/// <summary>How long one series remembers its past.</summary>
/// <param name="Correlation">The autocorrelation at each lag, pooled over members.</param>
/// <param name="Interval">The time between lags.</param>
/// <param name="Samples">The number of samples behind it.</param>
internal sealed unsafe record SeriesMemory(double[] Correlation, double Interval, long Samples)
{
    private const double Negligible = 0.05;

    /// <summary>When the correlation first falls to 1/e; null if it does not.</summary>
    public double? Short =>
        Array.FindIndex(Correlation, value => value < 1 / Math.E) is > 0 and var lag
            ? Interval * (lag - (((1 / Math.E) - Correlation[lag]) / (Correlation[lag - 1] - Correlation[lag])))
            : null;

    /// <summary>
    /// The smallest correlation that is neither negligible nor likely to be noise: four of Bartlett's standard errors.
    /// </summary>
    public double Threshold =>
        Math.Max(
            Negligible,
            Math.Min(0.5, 4 * Math.Sqrt(((2 * Correlation.Sum(value => value * value)) - 1) / Samples))
        );

    /// <summary>The last time at which the correlation passes <see cref="Threshold"/>.</summary>
    public double Long
    {
        get
        {
            double threshold = Threshold;
            return Interval * (1 + Array.FindLastIndex(Correlation, value => Math.Abs(value) > threshold));
        }
    }

    /// <summary>The memory of a variable, or of its squared fluctuation; null if that does not vary. Members that are apart each have their own mean and variance.</summary>
    public static SeriesMemory? Of(
        Trajectory series,
        int variable,
        int lags,
        bool squared = false,
        bool isApart = false
    )
    {
        double[][] members =
        [
            .. Enumerable.Range(0, series.Members).Select(member => series.GetSeries(variable, member)),
        ];
        members = isApart ? Array.FindAll(members, own => Standardise([own])) : members;
        if (
            members is []
            || !Standardise(members)
            || (
                squared
                && !Standardise(
                    members = Array.ConvertAll(members, values => Array.ConvertAll(values, value => value * value))
                )
            )
        )
        {
            return null;
        }

        int count = series.SampleCount;
        var sums = new double[Math.Min(lags, count - 1) + 1];
        Foundation.WorkCount.Add((double)members.Length * count * RunCost.OfCorrelations(sums.Length));
        using var arena = new Arena();
        double* values = arena.Take(count + sums.Length + LagProducts.Padding);
        foreach (double[] member in members)
        {
            member.CopyTo(new Span<double>(values, count));
            LagProducts.Add(values, values, count, 1, sums);
        }

        return new SeriesMemory(
            [.. sums.Select((sum, lag) => sum / (count - lag) / members.Length)],
            series.SampleInterval,
            (long)count * members.Length
        );
    }

    /// <summary>Shifts and scales values to zero mean and unit variance; false if they do not vary.</summary>
    public static bool Standardise(double[][] members)
    {
        double mean = members.Average(values => values.Average()),
            variance = 0;
        foreach (double[] values in members)
        {
            for (int i = 0; i < values.Length; i++)
            {
                values[i] -= mean;
                variance += values[i] * values[i] / values.Length / members.Length;
            }
        }

        double scale = 1 / Math.Sqrt(variance);
        foreach (double[] values in members)
        {
            for (int i = 0; i < values.Length; i++)
            {
                values[i] *= scale;
            }
        }

        return !Moments.IsConstant(mean, variance);
    }
}
