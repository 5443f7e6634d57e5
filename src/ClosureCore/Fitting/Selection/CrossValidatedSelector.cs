using ClosureCore.Foundation;

namespace ClosureCore.Fitting;

/// <summary>
/// Takes the stencil, the degrees and the ridge that best predict held-out folds, and then keeps the terms that the data
/// can tell from noise (Schwarz 1978, Ann. Stat. 6).
/// </summary>
/// <param name="Tolerance">The share of the residual that each term, and a weaker ridge, must explain beyond that.</param>
/// <param name="LeastRidge">The weakest ridge allowed.</param>
internal sealed record CrossValidatedSelector(double Tolerance = 0, double LeastRidge = 0) : ISelector
{
    private static readonly double[] Ridges = [1e-10, 1e-7, 1e-5, 1e-4, 1e-3];

    public Selection[] Select(IReadOnlyList<LeastSquares> problems, int? threads, WorkMonitor monitor) =>
        Workers.Map(problems, threads, monitor, (problem, watch) => Select(problem, threads, watch));

    /// <summary>
    /// From the largest shape, a few outlying states can drive the search to the constant, where no single step adds a term.
    /// It is then repeated from the nearest linear terms.
    /// </summary>
    private static (FitShape Shape, double Ridge) Search(LeastSquares problem, int? threads, WorkMonitor monitor)
    {
        (FitShape Shape, double Ridge) found = Descend(problem, problem.Features.Largest, threads, monitor);
        return problem.Features.Within(found.Shape) is [] or [0]
            ? new[] { found, Descend(problem, new(1, 1, 0, 0), threads, monitor) }.MinBy(choice =>
                problem.ValidationError(choice.Shape, choice.Ridge, monitor)
            )
            : found;
    }

    /// <summary>Varies one choice at a time while the error falls.</summary>
    private static (FitShape Shape, double Ridge) Descend(
        LeastSquares problem,
        FitShape start,
        int? threads,
        WorkMonitor monitor
    )
    {
        FitShape largest = problem.Features.Largest;
        (FitShape Shape, double Ridge) best = (start, Ridges[1]);
        void Try((FitShape Shape, double Ridge)[] choices) =>
            best = choices
                .Zip(
                    Workers.Map(choices, threads, monitor, (choice, watch) =>
                        problem.ValidationError(choice.Shape, choice.Ridge, watch)
                    )
                )
                .MinBy(entry => entry.Second)
                .First;
        void Vary(int most, Func<int, FitShape> shape) =>
            Try([.. Enumerable.Range(0, most + 1).Select(size => (shape(size), best.Ridge))]);
        for ((FitShape, double)? before = null; before != best; )
        {
            before = best;
            Vary(largest.Degree, degree => best.Shape with { Degree = degree });
            Vary(largest.Rings, rings => best.Shape with { Rings = rings });
            Vary(largest.MixedDegree, mixed => best.Shape with { MixedDegree = mixed });
            Vary(largest.Lag, lag => best.Shape with { Lag = lag });
            Try([.. Ridges.Select(ridge => (best.Shape, ridge))]);
        }

        return best;
    }

    private Selection Select(LeastSquares problem, int? threads, WorkMonitor monitor)
    {
        FeatureSet features = problem.Features;
        (FitShape shape, double bestRidge) = Search(problem, threads, monitor);
        double least = problem.ValidationError(shape, bestRidge, monitor),
            allowed = least + (3 * Tolerance * Math.Abs(least)),
            ridge = Math.Max(
                LeastRidge,
                Ridges.Last(candidate => problem.ValidationError(shape, candidate, monitor) <= allowed)
            );

        // Where validation wants no term, the plainest one still shows how large a term could hide in the noise.
        int[] considered = features.Within(shape),
            candidates = considered is [] ? [.. features.Allowed.Take(1)] : considered;
        if (candidates is [])
        {
            return new([], [], ridge, 0);
        }

        var terms = new BackwardElimination(problem.Blocks, problem.Total, candidates, problem.Target, ridge);
        double penalty = Math.Log(problem.Total.Count) * terms.Noise;
        terms.Prune(Math.Max(penalty, Tolerance * terms.Residual), feature => features.ShapeOf(feature).Complexity);

        // Terms that nearly cancel each seem needed while the others stay, so the criterion is also applied to all together.
        var weights = problem.Total.Solve(terms.Kept, problem.Target, ridge);
        double explained =
            problem.Total.Gram[problem.Target, problem.Target]
            - problem.Total.Residual(terms.Kept, problem.Target, weights);
        bool isNoise = explained <= terms.Kept.Length * penalty;
        return new(isNoise ? [] : terms.Kept, isNoise ? [] : [.. weights], ridge, terms.Noise)
        {
            Considered = considered,
        };
    }
}
