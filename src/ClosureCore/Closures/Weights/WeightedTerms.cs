using ClosureCore.Numerics;
using ClosureCore.Symbolic;

namespace ClosureCore.Closures;

/// <summary>One fitted number of a model.</summary>
/// <param name="Name">Its name as a parameter.</param>
/// <param name="Variable">The form or the slow variable whose fit it is part of.</param>
/// <param name="Feature">What it multiplies.</param>
/// <param name="Value">Its value.</param>
/// <param name="StandardError">Its standard error in that fit, given the terms.</param>
internal sealed record Weight(string Name, string Variable, string Feature, double Value, double StandardError)
{
    /// <summary>The error comes from the scatter between the blocks of the fit, so the interval is Student's.</summary>
    public FittedValue ToEstimate(int blocks)
    {
        double reach = Intervals.Factor(blocks) * StandardError;
        return new(Variable, Name, Value, StandardError, Value - reach, Value + reach) { Feature = Feature };
    }
}

/// <summary>A change of some neighbouring weights by about one standard error.</summary>
/// <param name="First">The place of the first.</param>
/// <param name="Changes">The change of each.</param>
/// <param name="Rank">The number of plainer changes in the same fit.</param>
internal sealed record Deviation(int First, double[] Changes, int Rank);

/// <summary>The terms of a fitted closure, in which parameter k stands for weight k.</summary>
/// <param name="Weights">The weights.</param>
/// <param name="Drift">As in <see cref="ClosureTerms"/>.</param>
/// <param name="Noise">The terms of its noise, if it has one.</param>
/// <param name="Variances">As in <see cref="ClosureTerms"/>.</param>
internal sealed record WeightedTerms(Weight[] Weights, Expr[] Drift, Expr[] Noise, Expr[] Variances)
{
    /// <summary>The leading part of the weights' covariance, as uncorrelated changes. </summary>
    public Deviation[] Deviations { get; init; } = [];

    /// <summary>The parameters of the system that the terms read, with their values. They are numbered after the weights.</summary>
    public (string Name, Expr Value)[] Conditions { get; init; } = [];

    public double[] Values => Array.ConvertAll(Weights, weight => weight.Value);

    /// <summary>The place of the factor on the closure's noise, which comes last; null without a noise.</summary>
    public int? NoiseFactor => Noise is [] ? null : Weights.Length - 1;

    /// <summary>The terms with other values of their conditions.</summary>
    public WeightedTerms At(Func<string, Expr> value) =>
        this with
        {
            Conditions = [.. Conditions.Select(one => (one.Name, value(one.Name)))],
        };

    /// <summary>Some terms, with these in place of their own and each weight at its value.</summary>
    public ClosureTerms Into(ClosureTerms terms) => Into(terms, k => Weights[k].Value);

    /// <summary>Some terms, with these in place of their own and an expression for each weight.</summary>
    public ClosureTerms Into(ClosureTerms terms, Func<int, Expr> weight)
    {
        Func<Expr, Expr> bind = ExprWalks.Substitution(Spaces.Parameter, k =>
            k < Weights.Length ? weight(k) : Conditions[k - Weights.Length].Value
        );
        return terms with
        {
            Drift = [.. Drift.Select(bind)],
            Noise = terms.Noise is { } noise ? noise with { Terms = [.. Noise.Select(bind)] } : null,
            Variances = [.. Variances.Select(bind)],
            Weighted = this,
        };
    }
}
