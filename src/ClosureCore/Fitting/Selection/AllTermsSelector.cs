using ClosureCore.Foundation;

namespace ClosureCore.Fitting;

/// <summary>Ordinary least squares on every feature.</summary>
/// <param name="Ridge">By default only enough to keep the normal equations definite in double precision.</param>
internal sealed record AllTermsSelector(double Ridge = 1e-13) : ISelector
{
    public Selection[] Select(IReadOnlyList<LeastSquares> problems, int? threads, WorkMonitor monitor) =>
        [
            .. from problem in problems
            let terms = problem.Features.Allowed
            select new Selection(
                terms,
                [.. problem.Total.Solve(terms, problem.Target, Ridge)],
                Ridge,
                new BackwardElimination(problem.Blocks, problem.Total, terms, problem.Target, Ridge).Noise
            ),
        ];
}
