namespace ClosureCore.Fitting;

/// <summary>What a selector chose for one problem.</summary>
/// <param name="Terms">The features that are kept.</param>
/// <param name="Weights">Their weights.</param>
/// <param name="Ridge">The regularisation of each, relative to its sum of squares.</param>
/// <param name="Noise">The variance that independent residuals would need to give the fit its sampling error.</param>
internal sealed record Selection(int[] Terms, double[] Weights, double Ridge, double Noise)
{
    /// <summary>For each term, the variance of the residual over the prior variance of its weight, if it has a prior.</summary>
    public double[]? Penalties { get; init; }

    /// <summary>The effective number of parameters, which a prior makes less than that of the terms.</summary>
    public double Freedom { get; init; } = Terms.Length;

    /// <summary>The features that predicted best, before those that are not significant were dropped.</summary>
    public int[] Considered { get; init; } = Terms;

    /// <summary>The weight of a feature; zero if it is not kept.</summary>
    public double WeightOf(int feature) => Array.IndexOf(Terms, feature) is >= 0 and var place ? Weights[place] : 0;
}
