using ClosureCore.Symbolic;

namespace ClosureCore.Fitting;

/// <summary>One family of candidate terms. A recipe lists several, and <see cref="FeatureSet.Of"/> joins them.</summary>
internal interface IFeatureLibrary
{
    /// <summary>The terms, the most wanted first. Those past the degree, or of the wrong sign, are dropped by the caller.</summary>
    IEnumerable<Feature> Features(FeatureContext context);
}

/// <summary>What the features of one target may be made of.</summary>
/// <param name="Near">The predictors, the nearest first.</param>
/// <param name="Degree">The highest degree.</param>
internal sealed record FeatureContext(Predictor[] Near, int Degree)
{
    /// <summary>What a system's equations say of the target; null for data alone.</summary>
    public Stencil? Stencil { get; init; }

    /// <summary>For each of some predictors, the changes from one level of its memory to the next; null without a memory.</summary>
    public Func<Predictor[], Predictor[][]>? Past { get; init; }

    /// <summary>For variables that are standardised already, and that are all equally near.</summary>
    public static FeatureContext Of(Expr[] variables, int degree) =>
        new([.. variables.Select(x => new Predictor(x, 1, x, x))], degree);
}
