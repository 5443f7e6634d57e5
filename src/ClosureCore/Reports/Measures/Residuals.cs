using ClosureCore.Fitting.Memory;
using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;

namespace ClosureCore.Reports.Measures;

/// <summary>
/// What a known tendency leaves unexplained in a record: each variable's change over a sample, per unit of time, less
/// the mean of that tendency over the sample.
/// </summary>
internal sealed class Residuals
{
    /// <summary>Enough for each of the parts to have a few.</summary>
    public const int LeastSamples = 64;

    /// <summary>In samples: enough to see that a correlation stays at zero.</summary>
    public const int LeastReach = 10;

    private const int Lags = 100;

    // A correlation that is below this, and stays there, has faded.
    private const double Faded = 0.1;

    // A root mean square of fewer values is uncertain by over a sixth.
    private const int LeastInBin = 20;

    // The values of one visit to a bin are alike, so its error bar needs visits from several parts of the record.
    private const int LeastVisits = 6;

    private readonly int _members;
    private readonly int _count;

    /// <param name="record">The samples, perhaps with more columns than the tendency reads.</param>
    /// <param name="variables">Interchangeable variables.</param>
    /// <param name="known">The tendency of each.</param>
    public Residuals(Trajectory record, int[] variables, Expr[] known)
    {
        MeasuredCurve.RequireSamples(record, LeastSamples, "the figure of a model");
        (Interval, _members, _count) = (record.SampleInterval, record.Members, record.SampleCount - 3);
        double[][] rates = new TableKernel(known, record.VariableCount).Evaluate(record);
        (double[] States, double[] Values)[] series =
        [
            .. from variable in variables.Index()
            from member in Enumerable.Range(0, _members)
            select Of(record.GetSeries(variable.Item, member), k => rates[member][(k * known.Length) + variable.Index]),
        ];
        (States, Values) = (Array.ConvertAll(series, one => one.States), Array.ConvertAll(series, one => one.Values));
        if (!Values.All(values => values.All(double.IsFinite)))
        {
            throw Failure.Data(
                "CouplingNotFinite",
                $"The model's equations are not finite at some samples of {record.Name}. Check that the samples lie where they are defined."
            );
        }
    }

    public double Interval { get; }

    /// <summary>For each variable and member, the value at the start of each interval.</summary>
    public double[][] States { get; }

    /// <summary>Likewise, the residual over it.</summary>
    public double[][] Values { get; }

    /// <summary>The root mean square in each bin of the variable that has enough of them.</summary>
    public MeasuredCurve Size()
    {
        Bins bins = Bins.Over(States, Bins.CountFor((double)States.Length * _count, 30));
        double[][] sums = Sums(3 * bins.Count, (series, from, to, sum) =>
        {
            for (int t = from; t < to; t++)
            {
                int at = 3 * bins.Of(States[series][t]);
                sum[at]++;
                sum[at + 1] += States[series][t];
                sum[at + 2] += Values[series][t] * Values[series][t];
            }
        });
        double[] total = Statistics.Jackknife.Total(sums);

        int[] full =
        [
            .. Enumerable
                .Range(0, bins.Count)
                .Select(bin => 3 * bin)
                .Where(at => total[at] >= LeastInBin && sums.Count(sum => sum[at] > 0) >= LeastVisits),
        ];
        return MeasuredCurve.Of(Array.ConvertAll(full, at => total[at + 1] / total[at]), sums, sum =>
            Array.ConvertAll(full, at => Math.Sqrt(Math.Max(0, sum[at + 2]) / sum[at]))
        );
    }

    /// <summary>In samples: twice the last lag whose correlation stands out, within a quarter of a member.</summary>
    public int Reach()
    {
        for (int reach = Lags; ; reach *= 4)
        {
            MeasuredCurve curve = Correlation(reach);
            int last = Enumerable
                .Range(0, curve.Y.Length)
                .LastOrDefault(k => Math.Abs(curve.Y[k]) > Math.Max(Faded, 4 * curve.Errors[k]));
            if (2 * last < Lags || reach >= _count / 4)
            {
                return Math.Max(LeastReach, (int)Math.Round(2 * curve.X[last] / Interval));
            }
        }
    }

    /// <summary>The autocorrelation about the mean, out to some samples.</summary>
    public MeasuredCurve Correlation(int reach)
    {
        reach = Math.Min(reach, _count / 4);
        int stride = (reach + Lags - 1) / Lags;
        int[] lags = [.. Enumerable.Range(0, (reach / stride) + 1).Select(k => k * stride)];
        double mean = Values.Average(values => values.Average());
        double[][] sums = Sums(2 * lags.Length, (series, from, to, sum) =>
        {
            double[] values = Values[series];
            for (int k = 0; k < lags.Length; k++)
            {
                int end = Math.Min(to, _count - lags[k]);
                sum[2 * k] += Math.Max(0, end - from);
                sum[(2 * k) + 1] += Products(values, from, end, lags[k], mean);
            }
        });
        return MeasuredCurve.Of(Array.ConvertAll(lags, lag => Numerics.Round.Clean(lag * Interval)), sums, sum =>
            [.. sum.Chunk(2).Select(lag => lag[1] / lag[0] / (sum[1] / sum[0]))]
        );
    }

    [System.Runtime.CompilerServices.MethodImpl(Numerics.Lanes.Hot)]
    private static double Products(double[] values, int from, int end, int lag, double mean)
    {
        double sum = 0;
        for (int t = from; t < end; t++)
        {
            sum += (values[t] - mean) * (values[t + lag] - mean);
        }

        return sum;
    }

    /// <summary>The mean of the tendency is that of the cubic through four samples, which is of fourth order.</summary>
    private (double[] States, double[] Values) Of(double[] x, Func<int, double> rate) =>
        (
            x[1..^2],
            [
                .. Enumerable
                    .Range(1, _count)
                    .Select(k =>
                        ((x[k + 1] - x[k]) / Interval)
                        - (((13 * (rate(k) + rate(k + 1))) - rate(k - 1) - rate(k + 2)) / 24)
                    ),
            ]
        );

    /// <summary>Sums for each part of the record. The variables of one member and time are in the same part.</summary>
    private double[][] Sums(int length, Action<int, int, int, double[]> add) =>
        Array.ConvertAll(
            Stretch.Deal(
                [.. Enumerable.Range(0, _members)],
                _count,
                MeasuredCurve.WantedReplicates,
                MeasuredCurve.WantedReplicates
            ),
            part =>
            {
                var sum = new double[length];
                foreach (Stretch stretch in part)
                {
                    for (int series = stretch.Member; series < Values.Length; series += _members)
                    {
                        add(series, stretch.Start, stretch.Start + stretch.Count, sum);
                    }
                }

                return sum;
            }
        );
}
