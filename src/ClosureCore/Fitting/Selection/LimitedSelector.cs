using ClosureCore.Foundation;

namespace ClosureCore.Fitting;

/// <summary>Cuts the fits of another selector to a number of terms, by backward elimination.</summary>
/// <param name="Inner">The selector.</param>
/// <param name="MostTerms">The most terms of a fit.</param>
internal sealed record LimitedSelector(ISelector Inner, int MostTerms) : ISelector
{
    /// <summary>The selector itself if there is no limit.</summary>
    public static ISelector Of(ISelector selector, int? mostTerms) =>
        mostTerms is { } most ? new LimitedSelector(selector, most) : selector;

    public Selection[] Select(IReadOnlyList<LeastSquares> problems, int? threads, WorkMonitor monitor) =>
        [.. problems.Zip(Inner.Select(problems, threads, monitor), Cut)];

    private Selection Cut(LeastSquares problem, Selection fit)
    {
        if (fit.Terms.Length <= MostTerms)
        {
            return fit;
        }

        var terms = new BackwardElimination(problem.Blocks, problem.Total, fit.Terms, problem.Target, fit.Ridge);
        terms.Shorten(0, MostTerms);
        double[]? penalties = fit.Penalties is { } all
            ? Array.ConvertAll(terms.Kept, term => all[Array.IndexOf(fit.Terms, term)])
            : null;
        return fit with
        {
            Terms = terms.Kept,
            Weights = [.. problem.Total.Solve(terms.Kept, problem.Target, fit.Ridge, penalties)],
            Penalties = penalties,
            Freedom = Math.Min(fit.Freedom, MostTerms),
        };
    }
}
