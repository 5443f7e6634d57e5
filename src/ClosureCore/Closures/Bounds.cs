using ClosureCore.Numerics;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Closures;

/// <summary>Makes fitted terms keep a system's slow invariants, and lead back into their training range if they have one.</summary>
internal static class Bounds
{
    /// <param name="system">The system.</param>
    /// <param name="terms">The terms of its slow variables, as they were fitted.</param>
    /// <param name="climate">The moments of the slow variables.</param>
    /// <param name="rate">The least rate of return into the range.</param>
    /// <param name="weights">The values of the parameters that the terms read, if they read any.</param>
    public static ClosureTerms Apply(
        TwoScaleSystem system,
        ClosureTerms terms,
        Moments climate,
        double rate,
        WeightTable? weights = null
    )
    {
        var invariants = new SlowInvariants(system, climate);
        Expr[] drift = invariants.Kept(terms.Drift, weights?.Fitted);
        Expr[]? fence = terms.TrainingRange is { } range
            ? invariants.Projected(
                range.Fence(rate, Rearranger.Tidy(system.Coupling.Resolved, system.SlowCount), drift)
            )
            : null;
        return terms with
        {
            Drift = fence is null ? drift : [.. drift.Zip(fence, (term, back) => term + back)],
            Noise = terms.Noise is { } noise ? noise with { Terms = invariants.Kept(noise.Terms) } : null,
            Summary = terms.Summary + (drift == terms.Drift ? "" : "; projected to keep the system's invariants"),
        };
    }
}
