using ClosureCore.Fitting;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Closures;

/// <summary>
/// Confines a model. Past a fence, a variable whose tendency does not bring it back at a given rate has that rate instead,
/// so no attractor can lie there.
/// </summary>
internal static class Fence
{
    /// <summary>The place of a fence on a side that has none.</summary>
    public const double Open = double.MaxValue;

    /// <summary>The share of the training range over which a fence sets in, which keeps the tendency continuous.</summary>
    public const double Margin = 0.02;

    /// <summary>The least rate of return: half that at which the climate decorrelates, so that a model which returns by itself is left alone.</summary>
    public static double RateFor(double correlationTime) => 0.5 / correlationTime;

    /// <param name="terms">Terms with a training range.</param>
    /// <param name="system">Their system, if they have one.</param>
    /// <param name="climate">The moments of the slow variables.</param>
    /// <param name="places">Where the fence stands.</param>
    /// <param name="rate">The least rate of return.</param>
    public static ClosureTerms Around(
        ClosureTerms terms,
        TwoScaleSystem? system,
        Moments climate,
        TrainingRange places,
        double rate
    )
    {
        TrainingRange range = terms.TrainingRange!;
        int slow = range.Least.Length;
        Expr[] resolved = Rearranger.Tidy(terms.Kept(system)[..slow], slow),
            drift = terms.Weighted?.Drift ?? terms.Drift;

        // Memory and coloured noise pass the fence, as a white noise does.
        Func<Expr, Expr> steady = ExprWalks.Substitution(Spaces.Fast, k =>
            terms.Start.ElementAtOrDefault(slow + k) ?? 0
        );
        Expr Back(Expr x, int i)
        {
            if (range.IsPoint(i) || i >= system?.MovingCount || (places.Least[i], places.Most[i]) == (-Open, Open))
            {
                return 0;
            }

            Expr above = places.Least[i] == -Open ? x : Function.Max.Of(x, places.Least[i]),
                inside = places.Most[i] == Open ? above : Function.Min.Of(above, places.Most[i]),
                side = Expr.Clamp((x - inside) / (Margin * range.Width(i)), -1, 1);
            return -side * Function.Max.Of(0, side * (resolved[i] + steady(drift[i]) + (rate * (x - range.Middle(i)))));
        }

        Expr[] back = [.. Expr.Variables(Spaces.Slow, slow).Select(Back)];
        back = system is null ? back : new SlowInvariants(system, climate).Projected(back);
        drift = [.. drift.Select((term, i) => i < slow ? term + back[i] : term)];
        terms = terms with { Fence = places };
        return terms.Weighted is { } weighted
            ? (weighted with { Drift = drift }).Into(terms)
            : terms with
            {
                Drift = drift,
            };
    }
}
