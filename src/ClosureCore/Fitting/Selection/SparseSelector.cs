using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;

namespace ClosureCore.Fitting;

/// <summary>
/// Least squares on the terms that pass the extended Schwarz criterion (Chen and Chen 2008, Biometrika 95), found by
/// backward elimination. It plays the part of the threshold of Brunton, Proctor and Kutz (2016, PNAS 113).
/// </summary>
/// <param name="Tolerance">The share of the target's sum of squares that a term must explain, even in data without noise.</param>
internal sealed record SparseSelector(double Tolerance = LeastSquares.Jitter) : ISelector
{
    // Longer equations are seldom the true ones, and have too many exchanges.
    private const int MostExchanged = 6;

    public Selection[] Select(IReadOnlyList<LeastSquares> problems, int? threads, WorkMonitor monitor) =>
        Workers.Map(problems, threads, monitor, Select);

    /// <summary>
    /// Elimination can keep the wrong one of two terms that are much alike. So each term in turn is exchanged for any that
    /// lowers the residual by more than the noise (Miller 2002, Subset Selection in Regression, chapter 3).
    /// </summary>
    private static Selection Exchange(LeastSquares problem, int[] kept, double noise)
    {
        (NormalEquations all, int target, int[] allowed) = (problem.Total, problem.Target, problem.Features.Allowed);
        (Selection Fit, double Residual) Solve(int[] terms)
        {
            var weights = all.Solve(terms, target, LeastSquares.Jitter);
            return (new(terms, weights.AsArray(), LeastSquares.Jitter, noise), all.Residual(terms, target, weights));
        }

        (Selection Fit, double Residual) best = Solve(kept);
        foreach (int leaving in kept.Length <= MostExchanged && kept.Length < allowed.Length ? kept : [])
        {
            int[] others = [.. best.Fit.Terms.Where(term => term != leaving)];
            var rival = allowed
                .Except(best.Fit.Terms)
                .Select(term => Solve([.. others.Append(term).Order()]))
                .MinBy(one => one.Residual);
            best =
                best.Residual - rival.Residual > Math.Max(noise, LeastSquares.Jitter * all.Gram[target, target])
                    ? rival
                    : best;
        }

        return best.Fit;
    }

    private Selection Select(LeastSquares problem, WorkMonitor monitor)
    {
        (NormalEquations all, int target, int[] allowed) = (problem.Total, problem.Target, problem.Features.Allowed);
        if (allowed is [])
        {
            return new([], [], LeastSquares.Jitter, 0);
        }

        WorkBudget.CountFactorisation(monitor, allowed.Length);
        var terms = new BackwardElimination(problem.Blocks, all, allowed, target, LeastSquares.Jitter);
        double noise = Math.Max(terms.Noise, terms.Residual / Math.Max(1, all.Count - allowed.Length)),
            penalty = Math.Log(all.Count) + (2 * Math.Log(problem.Features.Values.Count));
        terms.Prune(Math.Max(penalty * noise, Tolerance * all.Gram[target, target]), term =>
            problem.Features.Features[term].Complexity
        );
        return Exchange(problem, terms.Kept, noise);
    }
}
