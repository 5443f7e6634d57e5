using ClosureCore.Foundation;

namespace ClosureCore.Simulation;

/// <summary>What one principal component stands for.</summary>
public sealed class PrincipalMode
{
    internal PrincipalMode(
        IReadOnlyList<string> variables,
        double[] pattern,
        double[] mean,
        double explainedVariance
    ) => (Variables, Pattern, Mean, ExplainedVariance) = (variables, pattern, mean, explainedVariance);

    /// <summary>The variables that it was made from.</summary>
    public IReadOnlyList<string> Variables { get; }

    /// <summary>Its weight on each, a unit vector whose largest entry is positive.</summary>
    public double[] Pattern { get; }

    /// <summary>Their means. A state is these plus each component times its pattern, divided by any <see cref="Weights"/>.</summary>
    public double[] Mean { get; }

    /// <summary>The factor on each variable before the patterns were found, with a mean square of 1; null for none.</summary>
    public double[]? Weights { get; internal init; }

    /// <summary>Its share of their total variance, from 0 to 1.</summary>
    public double ExplainedVariance { get; }

    /// <inheritdoc/>
    public override string ToString() => Message.Of($"{100 * ExplainedVariance:G3} % of the variance");

    /// <summary>The anomalies that an amplitude of 1 stands for.</summary>
    internal double[] Shape() =>
        Weights is null ? Pattern : [.. Pattern.Zip(Weights, (entry, weight) => entry / weight)];

    /// <summary>The vector whose product with anomalies is their amplitude.</summary>
    internal double[] Projection() =>
        Weights is null ? Pattern : [.. Pattern.Zip(Weights, (entry, weight) => entry * weight)];
}
