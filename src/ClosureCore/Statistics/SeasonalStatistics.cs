using ClosureCore.Foundation;

namespace ClosureCore.Statistics;

/// <summary>The mean and the variance of one set of interchangeable variables at each phase of a cycle.</summary>
public sealed class SeasonalStatistics
{
    internal SeasonalStatistics(
        string model,
        string variable,
        double period,
        double[] phases,
        double[][] curves,
        int replicates,
        IEnumerable<string> warnings
    )
    {
        (Model, Variable, Period, Phases, Curves, Replicates) = (model, variable, period, phases, curves, replicates);
        Warnings = Array.AsReadOnly([.. warnings]);
    }

    /// <summary>The run or the data.</summary>
    public string Model { get; }

    /// <summary>The variable, or the array whose elements are pooled.</summary>
    public string Variable { get; }

    /// <summary>The period of the cycle.</summary>
    public double Period { get; }

    /// <summary>
    /// The mean time of each phase since the start of a cycle. With dates, a year starts with January.
    /// </summary>
    public double[] Phases { get; }

    /// <summary>The mean at each phase.</summary>
    public double[] Mean => Curves[0];

    /// <summary>The variance at each phase, about that phase's mean.</summary>
    public double[] Variance => Curves[1];

    /// <summary>The standard error of each mean.</summary>
    public double[] MeanStandardError => Curves[2];

    /// <summary>The standard error of each variance.</summary>
    public double[] VarianceStandardError => Curves[3];

    /// <summary>
    /// The number of independent parts behind the standard errors. Intervals use Student's t with one degree of freedom
    /// fewer.
    /// </summary>
    public int Replicates { get; }

    /// <summary>Warnings about the statistics, each with its remedy.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The version of ClosureCore that measured them.</summary>
    public string Version { get; internal init; } = Product.Version;

    internal double[][] Curves { get; }

    internal Simulation.UnitPair Units { get; init; } = Simulation.UnitPair.Unknown;

    /// <summary>Whether a two-scale system was run for them, or a reduced model; null for data.</summary>
    internal bool? IsFullModel { get; init; }

    /// <inheritdoc/>
    public override string ToString() => Message.Of($"{Model}: {Variable} at {Phases.Length} phases of {Period}");
}
