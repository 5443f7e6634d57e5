using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Systems;

namespace ClosureCore.Tipping;

/// <summary>The level that an expression of the variables passes once in some period, on average.</summary>
public sealed class ReturnLevel
{
    internal ReturnLevel() { }

    /// <summary>The name of the model, the run or the record.</summary>
    public string Model { get; internal init; } = "";

    /// <summary>The two-scale system behind it; null if there is none.</summary>
    public TwoScaleSystem? System { get; internal init; }

    /// <summary>The expression.</summary>
    public string Of { get; internal init; } = "";

    /// <summary>Direct for an extreme-value fit to the maxima of a record, and Splitting for a model.</summary>
    public RareEventMethod Method { get; internal init; }

    /// <summary>The return period.</summary>
    public double Period => Point.Period;

    /// <summary>The unit of the period and of the block; empty if it is not known.</summary>
    public string TimeUnit { get; internal init; } = "";

    /// <summary>The return level.</summary>
    public double Level => Point.Level;

    /// <summary>The lower end of its 95 % interval; null if the data set none.</summary>
    public double? Lower => double.IsFinite(Point.Lower) ? Point.Lower : null;

    /// <summary>The upper end, likewise.</summary>
    public double? Upper => double.IsFinite(Point.Upper) ? Point.Upper : null;

    /// <summary>The length of the blocks whose maxima were taken.</summary>
    public double Block { get; internal init; }

    /// <summary>The number of those blocks; for splitting, of independent repeats.</summary>
    public int Count { get; internal init; }

    /// <summary>For a fit: the location μ of the generalised extreme-value distribution.</summary>
    public double? Location { get; internal init; }

    /// <summary>Its scale σ.</summary>
    public double? Scale { get; internal init; }

    /// <summary>Its shape ξ, which is negative for a bounded tail and positive for a heavy one.</summary>
    public double? Shape { get; internal init; }

    /// <summary>For a model: how it was run. Duration is all the time that was simulated.</summary>
    public RunSettings? Settings { get; internal init; }

    /// <summary>Warnings about the levels that were measured together, each with its remedy.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>The version of ClosureCore that measured it.</summary>
    public string Version { get; internal init; } = Product.Version;

    /// <summary>Whether a two-scale system gave it, or a reduced model; null for data.</summary>
    internal bool? IsOfFullModel { get; init; }

    /// <summary>The unit of the level, if it is known.</summary>
    internal string Unit { get; init; } = "";

    internal LevelPoint Point { get; private set; }

    /// <summary>The whole curve, for figures.</summary>
    internal LevelPoint[] Curve { get; init; } = [];

    /// <summary>For a fit: the maxima, each at the period that its rank suggests.</summary>
    internal LevelPoint[] Maxima { get; init; } = [];

    /// <inheritdoc/>
    public override string ToString() => Message.Of($"{Model}, {Of}: {Level:G4} in {Period} {TimeUnit}").TrimEnd();

    /// <summary>The same measurement at one of the periods of its curve.</summary>
    internal ReturnLevel At(double period)
    {
        var copy = (ReturnLevel)MemberwiseClone();
        copy.Point = Array.Find(Curve, one => one.Period == period);
        return copy;
    }
}

/// <summary>A return level at its period, with the ends of its interval. An end that is not known is infinite.</summary>
internal readonly record struct LevelPoint(double Period, double Level, double Lower, double Upper);
