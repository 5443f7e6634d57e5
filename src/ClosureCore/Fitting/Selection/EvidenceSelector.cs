using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;

namespace ClosureCore.Fitting;

/// <summary>
/// Ridge regression on standardised features. Terms of one kind share a prior variance over all problems, which maximises
/// the evidence (MacKay 1992, Neural Comput. 4). A product, or a seasonal part, is expected only as far as its factors
/// matter alone, which is the principle of heredity (Chipman 1996, Can. J. Stat. 24).
/// </summary>
/// <param name="Tolerance">The share of the target's sum of squares that counts as noise, even in data without any.</param>
internal sealed record EvidenceSelector(double Tolerance = LeastSquares.Jitter) : ISelector
{
    // The priors change little after this many updates.
    private const int Updates = 10;

    // A term of which the data determine less than this share is shrunk nearly to zero, and so is left out.
    private const double LeastDetermined = 0.15;

    public Selection[] Select(IReadOnlyList<LeastSquares> problems, int? threads, WorkMonitor monitor)
    {
        // Priors start wide: a weight may be as large as the residual.
        Dictionary<Kind, double> variances = [];
        Term[][] terms = [.. problems.Select(TermsOf)];
        var fits = new Selection[problems.Count];
        for (int update = 0; update <= Updates; update++)
        {
            monitor.Cancellation.ThrowIfCancellationRequested();
            Dictionary<Kind, (double Squares, double Freedom)> sums = [];
            foreach ((int i, LeastSquares problem) in problems.Index())
            {
                WorkBudget.CountFactorisation(monitor, terms[i].Length);
                (fits[i], double[] determined) = Solve(problem, terms[i], variances);
                foreach ((int k, Term term) in terms[i].Index())
                {
                    (double squares, double freedom) = sums.GetValueOrDefault(term.Kind);
                    double square = fits[i].Penalties![k] * fits[i].Weights[k] * fits[i].Weights[k];
                    sums[term.Kind] = (squares + (square / fits[i].Noise), freedom + determined[k]);
                }

                // The threshold rises gradually, while the priors converge.
                double least = LeastDetermined * Math.Pow(Math.Min(1, (update + 1.0) / (Updates - 1)), 3);
                Inherit(terms[i], fits[i].Weights, problem.Own);
                terms[i] = [.. terms[i].Where((term, k) => term.IsMainEffect || determined[k] >= least)];
            }

            // The bounds only keep the ratio and the penalties finite.
            foreach ((Kind kind, (double squares, double freedom)) in sums)
            {
                variances[kind] = Math.Clamp(
                    variances.GetValueOrDefault(kind, 1) * (squares + 1e-9) / (freedom + 1e-9),
                    1e-12,
                    1e12
                );
            }
        }

        return fits;
    }

    private static Term[] TermsOf(LeastSquares problem) => Array.ConvertAll(problem.Features.Allowed, place =>
        {
            Feature feature = problem.Features.Features[place];
            Expr[] arguments = feature.Arguments();
            int own = arguments.Count(variables => variables.Terms().Any(entry => entry.Term.Equals(problem.Own)));
            return new Term(
                place,
                new(feature.Degree, feature.Harmonic, feature.Shape.Lag, feature.Shape.Rings, own),
                arguments
            );
        });

    /// <summary>
    /// A predictor's importance is the mean square of its linear weight over the largest, and 1 for the problem's own
    /// variable. A product inherits that of all its factors, and a seasonal part the root of its predictor's.
    /// </summary>
    private static void Inherit(Term[] terms, double[] weights, Expr? own)
    {
        Dictionary<Expr, double> squares = [];
        foreach ((Term term, double weight) in terms.Zip(weights))
        {
            if (term is { Kind: { Degree: 1, Lag: 0 }, Arguments: [var only] })
            {
                squares[only] = squares.GetValueOrDefault(only) + (weight * weight / (term.Kind.Harmonic == 0 ? 1 : 2));
            }
        }

        double largest = squares.Values.Append(double.Epsilon).Max();
        double Importance(Expr factor) => factor.Equals(own) ? 1 : squares.GetValueOrDefault(factor, largest) / largest;
        foreach (Term term in terms)
        {
            double product = term.Arguments.Aggregate(1.0, (rest, factor) => rest * Importance(factor));
            term.Heredity =
                term.Kind.Degree > 1 ? product
                : term.Kind.Harmonic > 0 ? Math.Sqrt(product)
                : 1;
        }
    }

    /// <summary>The posterior mean, and the share of each weight that the data determine.</summary>
    private (Selection Fit, double[] Determined) Solve(
        LeastSquares problem,
        Term[] terms,
        Dictionary<Kind, double> variances
    )
    {
        (NormalEquations all, int target, int[] places) = (
            problem.Total,
            problem.Target,
            Array.ConvertAll(terms, term => term.Place)
        );

        // A linear inverse model has all its main effects. None is shrunk by more than two thirds, so each keeps an error bar.
        double[] penalties = Array.ConvertAll(terms, term =>
            Math.Min(
                1 / (variances.GetValueOrDefault(term.Kind, 1) * (term.Heredity + 1e-6)),
                term.IsMainEffect ? 2 * all.Gram[term.Place, term.Place] : double.PositiveInfinity
            )
        );
        double[] determined = Array.ConvertAll(terms, _ => 1.0);
        foreach (double[] direction in all.ErrorDirections(places, LeastSquares.Jitter, penalties))
        {
            for (int k = 0; k < determined.Length; k++)
            {
                determined[k] = Math.Max(0, determined[k] - (penalties[k] * direction[k] * direction[k]));
            }
        }

        var weights = all.Solve(places, target, LeastSquares.Jitter, penalties);
        double freedom = determined.Sum(),
            noise = Math.Max(
                all.Residual(places, target, weights) / Math.Max(1, all.Count - freedom),
                (Tolerance * all.Gram[target, target] / all.Count) + double.Epsilon
            );
        return (
            new(places, weights.AsArray(), LeastSquares.Jitter, noise) { Penalties = penalties, Freedom = freedom },
            determined
        );
    }

    /// <summary>What the terms that share a prior have in common. The last counts factors that read the problem's own variable.</summary>
    private readonly record struct Kind(int Degree, int Harmonic, int Lag, int Rings, int OwnFactors);

    private sealed record Term(int Place, Kind Kind, Expr[] Arguments)
    {
        /// <summary>Whether it is the constant, or linear in the present state.</summary>
        public bool IsMainEffect => Kind is { Degree: <= 1, Harmonic: 0, Lag: 0 };

        /// <summary>Its prior variance, relative to that of its kind.</summary>
        public double Heredity { get; set; } = 1;
    }
}
