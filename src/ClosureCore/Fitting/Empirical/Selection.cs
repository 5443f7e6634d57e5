using ClosureCore.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Fitting.Empirical;

/// <summary>Chooses the terms of each equation, and how far to shrink them.</summary>
/// <param name="basis">The basis.</param>
/// <param name="allowed">The terms that each equation may have.</param>
/// <param name="blocks">The products over each block of the data.</param>
internal delegate DriftRow[] Selector(Basis basis, int[][] allowed, NormalEquations[] blocks);

/// <summary>Two ways to keep a fit from following the noise: for many data, and for few.</summary>
internal static class TermSelection
{
    /// <summary>A share of the squared changes that is below the error of the integration: 0.1 % in size.</summary>
    public const double Negligible = 1e-6;

    // The priors change little after this many updates.
    private const int Updates = 10;

    // A term of which the data determine less than this share is left out.
    private const double Determined = 0.15;

    /// <summary>
    /// Least squares on the terms that pass the extended Schwarz criterion (Chen and Chen 2008, Biometrika 95), found by
    /// backward elimination. It plays the part of the threshold of Brunton, Proctor and Kutz (2016, PNAS 113).
    /// </summary>
    public static DriftRow[] Sparse(Basis basis, int[][] allowed, NormalEquations[] blocks)
    {
        var all = NormalEquations.Total(blocks);
        double penalty = Math.Log(all.Count) + (2 * Math.Log(basis.Terms.Length));
        return
        [
            .. allowed.Select(
                (terms, i) =>
                {
                    int target = basis.Terms.Length + i;
                    var support = new BackwardElimination(blocks, all, terms, target, DriftRow.Jitter);
                    double noise = Math.Max(support.Noise, support.Residual / Math.Max(1, all.Count - terms.Length));
                    support.Prune(Math.Max(penalty * noise, Negligible * all.Gram[target, target]), term =>
                        basis.Terms[term].Factors.Length + basis.Terms[term].Wave
                    );
                    return Exchanged(support.Kept, terms, all, target, noise);
                }
            ),
        ];
    }

    /// <summary>
    /// Ridge regression. Terms of one kind share a prior variance over all equations, which maximises the evidence
    /// (MacKay 1992, Neural Comput. 4). A product, or a seasonal part, is expected only as far as its factors matter
    /// alone (Chipman 1996, Can. J. Stat. 24).
    /// </summary>
    public static DriftRow[] Shrunk(Basis basis, int[][] allowed, NormalEquations[] blocks)
    {
        var all = NormalEquations.Total(blocks);
        (int, int, int, bool) Kind(int equation, int place) =>
            basis.Terms[place] is var term
                ? (
                    term.Factors.Length,
                    term.Harmonic,
                    term.Factors.Count(factor => factor % basis.Width == equation),
                    term.Factors is [var only] && only >= basis.Width
                )
                : default;
        bool IsPlain(int place) =>
            basis.Terms[place] is { Wave: 0, Factors: var f } && (f is [] || (f is [var only] && only < basis.Width));

        // Priors start wide: a weight may be as large as the whole change.
        Dictionary<(int, int, int, bool), double> variances = [];
        double[][] importance = Array.ConvertAll(allowed, _ => Enumerable.Repeat(1.0, basis.Width).ToArray());
        double Ridge(int equation, int place)
        {
            int[] factors = basis.Terms[place].Factors;
            double heredity = factors.Length > 1 ? factors.Aggregate(1.0, (size, i) => size * importance[equation][i])
                : factors is [var only] && basis.Terms[place].Wave > 0 ? Math.Sqrt(importance[equation][only])
                : 1,
                ridge = 1 / (variances.GetValueOrDefault(Kind(equation, place), 1) * (heredity + 1e-6));

            // A linear inverse model has all its terms. None is shrunk by more than two thirds, so none is made sure.
            return IsPlain(place) ? Math.Min(ridge, 2 * all.Gram[place, place]) : ridge;
        }

        int[][] kept = [.. allowed];
        var rows = new DriftRow[allowed.Length];
        for (int update = 0; update <= Updates; update++)
        {
            Dictionary<(int, int, int, bool), (double Squares, double Freedom)> sums = [];
            for (int i = 0; i < rows.Length; i++)
            {
                int target = basis.Terms.Length + i;
                var row = new DriftRow(kept[i], Array.ConvertAll(kept[i], place => Ridge(i, place)), []);
                Matrix<double> inverse = Numerics.PositiveDefinite.Inverse(row.Normal(all));
                double[] determined = [.. row.Ridges.Select((ridge, k) => Math.Max(0, 1 - (ridge * inverse[k, k])))];
                rows[i] = row = row with
                {
                    Weights = (inverse * row.Pull(all, target)).ToArray(),
                    Freedom = determined.Sum(),
                };
                double noise = Math.Max(
                    all.Residual(row.Terms, target, row.Vector) / Math.Max(1, all.Count - row.Freedom),
                    Negligible * all.Gram[target, target] / all.Count
                );
                foreach ((int k, int place) in row.Terms.Index())
                {
                    (double squares, double freedom) = sums.GetValueOrDefault(Kind(i, place));
                    sums[Kind(i, place)] = (
                        squares + (row.Ridges[k] * row.Weights[k] * row.Weights[k] / noise),
                        freedom + determined[k]
                    );
                }

                // Terms go gradually, while the priors settle.
                double least = Determined * Math.Pow(Math.Min(1, (update + 1.0) / (Updates - 1)), 3);
                kept[i] = [.. row.Terms.Where((place, k) => IsPlain(place) || determined[k] >= least)];
                importance[i] = Importance(basis, row, i);
            }

            foreach (((int, int, int, bool) kind, (double squares, double freedom)) in sums)
            {
                variances[kind] = Math.Clamp(
                    variances.GetValueOrDefault(kind, 1) * (squares + 1e-9) / (freedom + 1e-9),
                    1e-12,
                    1e12
                );
            }
        }

        return rows;
    }

    /// <summary>
    /// Elimination can keep the wrong one of two terms that are much alike. So one term after another gives way to any
    /// that fits clearly better (Miller 2002, Subset Selection in Regression, chapter 3).
    /// </summary>
    private static DriftRow Exchanged(int[] kept, int[] allowed, NormalEquations all, int target, double noise)
    {
        // Longer equations are seldom the true ones, and have too many exchanges.
        const int MostTerms = 6;
        (DriftRow Row, double Residual) Fit(IEnumerable<int> terms)
        {
            DriftRow row = new DriftRow([.. terms.Order()], new double[kept.Length], []).Solved(all, target);
            return (row, all.Residual(row.Terms, target, row.Vector));
        }

        (DriftRow Row, double Residual) best = Fit(kept);
        foreach (int leaving in kept.Length <= MostTerms && kept.Length < allowed.Length ? kept : [])
        {
            int[] others = [.. best.Row.Terms.Where(term => term != leaving)];
            var rival = allowed
                .Except(best.Row.Terms)
                .Select(term => Fit([.. others, term]))
                .MinBy(one => one.Residual);
            best =
                rival.Residual < best.Residual - Math.Max(noise, DriftRow.Jitter * all.Gram[target, target])
                    ? rival
                    : best;
        }

        return best.Row;
    }

    /// <summary>The mean square of each variable's linear weight, over the largest. An equation's own variable has 1.</summary>
    private static double[] Importance(Basis basis, DriftRow row, int own)
    {
        var squares = new double[basis.Width];
        foreach ((int place, double weight) in row.Terms.Zip(row.Weights))
        {
            if (basis.Terms[place] is { Factors: [var only] } term && only < basis.Width)
            {
                squares[only] += weight * weight / (term.Wave == 0 ? 1 : 2);
            }
        }

        double largest = squares.Max() + double.Epsilon;
        return [.. squares.Select((square, i) => i == own ? 1 : square / largest)];
    }
}
