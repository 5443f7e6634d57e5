using ClosureCore.Closures;
using ClosureCore.Fitting;
using ClosureCore.Systems;

namespace ClosureCore.Tipping;

/// <summary>The slow states at which a closure was made. Tipping usually leads out of them.</summary>
internal static class DataRange
{
    // A new extreme of the same climate seldom passes the old ones by this share of their range.
    private const double Margin = 0.1;

    /// <summary>Null for a system, and for equations that the user wrote.</summary>
    public static TrainingRange? Of(DynamicalModel model) =>
        model is ReducedModel { Settings.Equations: null } reduced
            ? reduced.Terms.TrainingRange ?? (reduced.Reference is { } run ? TrainingRange.Of(run.Slow) : null)
            : null;

    /// <summary>Whether a value of a slow variable lies clearly outside the range.</summary>
    public static bool Misses(this TrainingRange range, double value, int variable) =>
        variable < range.Least.Length
        && !range.IsPoint(variable)
        && Math.Abs(value - range.Middle(variable)) > (0.5 + Margin) * range.Width(variable);
}
