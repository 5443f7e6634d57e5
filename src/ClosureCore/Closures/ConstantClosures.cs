using ClosureCore.Response;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Closures;

/// <summary>The two closures in which the fast variables do not respond.</summary>
internal static class ConstantClosures
{
    /// <summary>The zero-order model as the paper's text defines it.</summary>
    public static ClosureTerms ZeroOrder(Coupling coupling, BasePoint point) =>
        new(coupling.Close([.. point.Forms.Select(mean => (Expr)mean)]), "Each form fixed at its long-term mean");

    /// <summary><c>F(x, z̄*)</c>, which is what the paper's zero-order figures resemble.</summary>
    public static ClosureTerms MeanState(Coupling coupling, BasePoint point) =>
        new(
            coupling.Close([
                .. coupling
                    .Forms.Select(form => form.Value)
                    .Select(ExprWalks.Substitution(Spaces.Fast, k => point.Mean[k])),
            ]),
            "The fast variables fixed at their long-term mean"
        );
}
