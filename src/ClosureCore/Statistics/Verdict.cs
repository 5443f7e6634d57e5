using ClosureCore.Foundation;

namespace ClosureCore.Statistics;

/// <summary>What a comparison has shown.</summary>
public enum Verdict
{
    /// <summary>The model can be told from the reference, at the 5 % level.</summary>
    Differs,

    /// <summary>It cannot, and every true error is within the tolerance, with 95 % confidence.</summary>
    Consistent,

    /// <summary>It cannot, but the runs are too short to rule out an error beyond the tolerance.</summary>
    TooShort,
}

/// <summary>How large each true error could still be: its upper 95 % confidence bound.</summary>
public sealed class ErrorBounds
{
    internal const int Count = 7;
    private readonly double[] _values;

    internal ErrorBounds(IEnumerable<double> values) => _values = [.. values];

    /// <summary>For the probability density, in the comparison's norm.</summary>
    public double Pdf => _values[0];

    /// <summary>For the autocorrelation, in the comparison's norm.</summary>
    public double Autocorrelation => _values[1];

    /// <summary>For the cross-correlation, in the comparison's norm.</summary>
    public double CrossCorrelation => _values[2];

    /// <summary>For the energy correlation, in the comparison's norm.</summary>
    public double EnergyCorrelation => _values[3];

    /// <summary>For the mean, in standard deviations of the reference.</summary>
    public double Mean => _values[4];

    /// <summary>For the variance, as a share of the reference's.</summary>
    public double Variance => _values[5];

    /// <summary>For the share of time spent in the reference's tails, which hold about 1 % on each side.</summary>
    public double Tails => _values[6];

    internal IReadOnlyList<double> All => _values;

    /// <inheritdoc/>
    public override string ToString() =>
        Message.Of(
            $"Pdf {Pdf:G2}, Autocorrelation {Autocorrelation:G2}, CrossCorrelation {CrossCorrelation:G2}, EnergyCorrelation {EnergyCorrelation:G2}, Mean {Mean:G2}, Variance {Variance:G2}, Tails {Tails:G2}"
        );
}
