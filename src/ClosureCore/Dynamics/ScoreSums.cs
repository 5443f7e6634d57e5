using System.Runtime.CompilerServices;
using ClosureCore.Numerics;
using ClosureCore.Statistics;

namespace ClosureCore.Dynamics;

/// <summary>
/// The sums behind the forecast scores, laid out <c>[lead][sum]</c> in one array so that replicates can be added and
/// taken away.
/// </summary>
internal static class ScoreSums
{
    public const int PerLead = 7;
    private const int Count = 0,
        Errors = 1,
        Variances = 2,
        Products = 3,
        Forecasts = 4,
        Truths = 5,
        Crps = 6;

    /// <summary>Adds the forecast of one value.</summary>
    /// <param name="sums">The sums of its lead.</param>
    /// <param name="errors">Each member's value less the truth; they are sorted in place.</param>
    /// <param name="anomaly">The truth less the climate's mean.</param>
    [MethodImpl(Lanes.Hot)]
    public static void Add(Span<double> sums, Span<double> errors, double anomaly)
    {
        // In sorted order, the sum over pairs of |a − b| is a weighted sum of the members.
        errors.Sort();
        int members = errors.Length;
        double mean = 0,
            absolute = 0,
            pairs = 0,
            squares = 0;
        for (int i = 0; i < members; i++)
        {
            (mean, absolute, pairs) = (
                mean + errors[i],
                absolute + Math.Abs(errors[i]),
                pairs + (((2 * i) + 1 - members) * errors[i])
            );
        }

        mean /= members;
        foreach (double error in errors)
        {
            squares += (error - mean) * (error - mean);
        }

        double others = Math.Max(1, members - 1),
            forecast = anomaly + mean;
        sums[Count]++;
        sums[Errors] += mean * mean;
        sums[Variances] += squares / others;
        sums[Products] += forecast * anomaly;
        sums[Forecasts] += forecast * forecast;
        sums[Truths] += anomaly * anomaly;
        sums[Crps] += (absolute - (pairs / others)) / members;
    }

    /// <summary>The number of values whose forecasts some sums hold at each lead.</summary>
    public static double CountIn(double[] sums) => sums[Count];

    /// <summary>Counts the truth's rank among sorted errors. Ranks that tie share the count (Hamill 2001, Mon. Wea. Rev. 129).</summary>
    [MethodImpl(Lanes.Hot)]
    public static void AddRank(Span<double> counts, ReadOnlySpan<double> errors)
    {
        int below = 0,
            ties = errors.Count(0.0);
        while (below < errors.Length && errors[below] < 0)
        {
            below++;
        }

        foreach (ref double count in counts.Slice(below, ties + 1))
        {
            count += 1.0 / (ties + 1);
        }
    }

    /// <summary>The four scores and the horizon, with jackknife errors.</summary>
    public static (ForecastScores Scores, ForecastScores StandardError, (double, double)? Horizon) Summarise(
        double[][] replicates,
        double interval
    )
    {
        int leads = replicates[0].Length / PerLead;
        double[] values = Scores(Jackknife.Total(replicates)),
            errors = Jackknife.StandardErrors(Jackknife.Deviations(replicates, sums =>
                {
                    double[] scores = Scores(sums);
                    return [.. scores, Horizon(scores) ?? leads - 1];
                }));
        return (
            new(values.Chunk(leads)),
            new(errors[..^1].Chunk(leads)),
            Horizon(values) is { } horizon ? (interval * horizon, interval * errors[^1]) : null
        );
    }

    /// <summary>
    /// The four curves, one after another. Where either side has no anomaly, the correlation is zero.
    /// </summary>
    private static double[] Scores(double[] sums)
    {
        static double Root(double value) => Math.Sqrt(Math.Max(0, value));
        double[][] leads = [.. sums.Chunk(PerLead)];
        return
        [
            .. leads.Select(sum => Root(sum[Errors] / sum[Count])),
            .. leads.Select(sum => Root(sum[Variances] / sum[Count])),
            .. leads.Select(sum =>
                Root(sum[Forecasts]) * Root(sum[Truths]) is > 0 and var both
                    ? Math.Clamp(sum[Products] / both, -1, 1)
                    : 0
            ),
            .. leads.Select(sum => sum[Crps] / sum[Count]),
        ];
    }

    /// <summary>Where the correlation first falls to the useful level, counted in leads.</summary>
    private static double? Horizon(double[] scores)
    {
        double[] correlation = scores[(scores.Length / 2)..(3 * scores.Length / 4)];
        int lead = Array.FindIndex(correlation, value => value <= ForecastSkill.UsefulCorrelation);
        return lead < 0 ? null
            : lead == 0 ? 0
            : lead
                - ((ForecastSkill.UsefulCorrelation - correlation[lead]) / (correlation[lead - 1] - correlation[lead]));
    }
}
