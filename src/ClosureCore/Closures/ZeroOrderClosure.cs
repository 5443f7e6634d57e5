using ClosureCore.Foundation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Closures;

/// <summary>
/// The zero-order model as the text of Abramov (arXiv:1203.4252) defines it: each form stays at its long-term mean.
/// </summary>
internal sealed class ZeroOrderClosure : Closure
{
    public override ClosureKind Kind => ClosureKind.ZeroOrder;

    public override Ingredient Needs => Ingredient.Means;

    public override string[] Papers => [Literature.Abramov];

    public override ReducedModel Make(Reduction reduction)
    {
        Coupling coupling = reduction.System.Coupling;
        if (reduction.Source.GivenOperators is { Reference: null } && coupling.SlowFormViolation is { } violation)
        {
            throw Failure.Argument(
                "RunNeeded",
                $"ZeroOrder needs a full run for this system, because the fast mean and covariance do not determine its coupling. {violation}"
            );
        }

        WarnOfIgnoredTime(reduction);
        bool[] zero = IdleMeans.Of(reduction);
        Expr[] drift = coupling.Close([.. reduction.Means().Forms.Select((mean, m) => (Expr)(zero[m] ? 0 : mean))]);
        return reduction.Model(
            new ClosureTerms(drift, "Each form fixed at its long-term mean" + IdleMeans.Summary(zero))
        );
    }
}
