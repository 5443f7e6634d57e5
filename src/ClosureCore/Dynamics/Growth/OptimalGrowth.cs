using ClosureCore.Foundation;
using ClosureCore.Simulation;

namespace ClosureCore.Dynamics;

/// <summary>
/// How much an anomaly can grow in the linear inverse model that a record gives at one lag. Growth is the factor on the sum of
/// the squares of the variables. Intervals are of 95 %.
/// </summary>
public sealed class OptimalGrowth
{
    internal OptimalGrowth(
        double lag,
        double[] leads,
        double[][] curves,
        (double Lower, double Upper) peak,
        Trajectory patterns
    )
    {
        (Lag, Leads, Growth, Lower, Upper) = (lag, leads, curves[0], curves[1], curves[2]);
        (PeakLower, PeakUpper, Patterns) = (peak.Lower, peak.Upper, patterns);
    }

    /// <summary>The record.</summary>
    public string Name => Patterns.Name;

    /// <summary>The lag at which the model was estimated.</summary>
    public double Lag { get; }

    /// <summary>The times, from zero.</summary>
    public double[] Leads { get; }

    /// <summary>The largest growth that any anomaly has after each of them: the maximum amplification curve.</summary>
    public double[] Growth { get; }

    /// <summary>The lower end of its interval.</summary>
    public double[] Lower { get; }

    /// <summary>The upper end.</summary>
    public double[] Upper { get; }

    /// <summary>The largest growth at any lead after zero.</summary>
    public double PeakGrowth => Growth.Skip(1).Max();

    /// <summary>The lower end of its interval.</summary>
    public double PeakLower { get; }

    /// <summary>The upper end.</summary>
    public double PeakUpper { get; }

    /// <summary>The lead at which it is reached.</summary>
    public double PeakLead => Leads[Array.IndexOf(Growth, PeakGrowth, 1)];

    /// <summary>Two samples: the anomaly that grows most, with a length of 1, and what it has become at the peak.</summary>
    public Trajectory Patterns { get; }

    /// <summary>
    /// For the tau test: how far the regression at this lag is from what the model of the shortest lag predicts, in standard
    /// deviations of a typical direction. It is null at the shortest lag.
    /// </summary>
    public double? TauDistance { get; internal init; }

    /// <summary>The distance that records of that model exceed once in twenty.</summary>
    public double? TauLimit { get; internal init; }

    /// <summary>The share of such records that are as far. A small one says that the record is not linear and Markov.</summary>
    public double? TauPValue { get; internal init; }

    /// <summary>The seed of the simulated records.</summary>
    public long Seed { get; internal init; }

    /// <summary>Warnings about the estimate, each with its remedy.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>The version of ClosureCore that measured it.</summary>
    public string Version { get; internal init; } = Product.Version;

    /// <summary>Measures the growth at each of some lags, from the shortest up.</summary>
    /// <param name="data">A record of anomalies, such as principal components.</param>
    /// <param name="lags">The lags in its unit of time; by default one, two and three samples.</param>
    /// <param name="maxLead">The longest lead; by default twice the decay time of the slowest mode.</param>
    /// <param name="seed">Selects the simulated records behind the intervals.</param>
    /// <param name="threadCount">The most threads to use. Results do not depend on it.</param>
    /// <param name="monitor">Cancels the work and reports its progress.</param>
    public static IReadOnlyList<OptimalGrowth> Measure(
        Trajectory data,
        IReadOnlyList<double>? lags = null,
        double? maxLead = null,
        long? seed = null,
        int? threadCount = null,
        WorkMonitor? monitor = null
    ) =>
        new GrowthMeter(
            data,
            lags,
            maxLead,
            seed ?? Schedule.DefaultSeed,
            threadCount,
            monitor ?? new WorkMonitor()
        ).Measure();

    /// <inheritdoc/>
    public override string ToString() => Message.Of($"{Name} at lag {Lag}: growth by {PeakGrowth:G3} after {PeakLead}");
}
