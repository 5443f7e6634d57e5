using ClosureCore.Foundation;

namespace ClosureCore.Statistics;

/// <summary>How the difference of two curves becomes one number.</summary>
public enum ErrorNorm
{
    /// <summary>The L2 norm of the difference over that of the reference.</summary>
    Relative,

    /// <summary>The L2 norm of the difference: the root of its square integrated over the bins or lags.</summary>
    Absolute,

    /// <summary>The root mean square of the difference over the bins or lags.</summary>
    Rms,
}

/// <summary>
/// On which grids statistics are measured. What is left null comes from the reference, the system or the data.
/// </summary>
public sealed record StatisticsSettings
{
    internal const int MostBins = 100_000;

    /// <summary>The longest lag of the correlation functions.</summary>
    public double? MaxLag { get; init; }

    /// <summary>The number of bins of the PDF.</summary>
    public int? Bins { get; init; }

    /// <summary>The lower and the upper end of the PDF.</summary>
    public IReadOnlyList<double>? Range { get; init; }

    /// <summary>Whether correlations are taken about the mean.</summary>
    public bool? Center { get; init; }

    /// <summary>
    /// Whether to treat all variables as interchangeable neighbours on a ring, which bare data cannot say of itself.
    /// </summary>
    public bool Pool { get; init; }

    /// <summary>For comparisons: the relative error within which a model is Consistent; 0.1 by default.</summary>
    public double? Tolerance { get; init; }

    /// <summary>The most threads to use. Results do not depend on it.</summary>
    public int? ThreadCount { get; init; }

    internal void Validate()
    {
        Require.Positive(MaxLag, nameof(MaxLag));
        Require.Positive(Tolerance, nameof(Tolerance));
        Require.Between(Bins, 2, MostBins, nameof(Bins));
        Require.Between(ThreadCount, 1, Simulation.RunSettings.MostThreads, nameof(ThreadCount));
        if (
            Range is not null
            && !(
                Range is [var least, var most]
                && double.IsFinite(most - least)
                && most - least > 1e-12 * Math.Max(1e-200, Math.Abs(most))
            )
        )
        {
            throw Failure.Argument(
                "InvalidSetting",
                $"Range must be two finite numbers, the lower first, such as -5, 5."
            );
        }
    }
}
