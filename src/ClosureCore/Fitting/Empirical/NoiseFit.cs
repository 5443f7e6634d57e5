using ClosureCore.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Fitting.Empirical;

/// <summary>
/// Corrects a model's noise toward the one whose paths spread as the residuals do: the method of simulated moments
/// (Duffie and Singleton 1993, Econometrica 61). Damping within an interval therefore does not bias it.
/// </summary>
/// <param name="model">The model.</param>
/// <param name="blocks">Its path averages in some blocks.</param>
internal sealed class NoiseFit(Sde model, PathAverage[] blocks)
{
    // With more variables, a noise may depend only on its own, since the search grows as the square of their number.
    private const int MostSources = 12;

    private readonly int _count = blocks.Sum(block => block.Block.Count);

    /// <summary>The model with one correction made.</summary>
    public Sde Corrected()
    {
        NoiseRow[] rows = [.. model.Noise.Select(Corrected)];
        double[] gains = [.. rows.Select((_, i) => Gain(i))];
        Matrix<double> excess = blocks.Select(block => block.Excess).Aggregate((a, b) => a + b) / _count;
        double Correlation(int a, int b, double before)
        {
            double covariance =
                    (before * Math.Sqrt(model.Noise[a].Level * model.Noise[b].Level))
                    + (Math.Sqrt(gains[a] * gains[b]) * excess[a, b]),
                scale = Math.Sqrt(rows[a].Level * rows[b].Level);
            return a == b ? 1
                : scale > 0 ? Math.Clamp(covariance / scale, -1, 1)
                : 0;
        }

        return model with
        {
            Noise = rows,
            Mixing = Root(model.Mixing.TransposeAndMultiply(model.Mixing).MapIndexed(Correlation, Zeros.Include)),
        };
    }

    /// <summary>
    /// The model with a noise that follows the seasons, and that is quadratic in each variable for which validation
    /// supports that. The new terms have no weight yet.
    /// </summary>
    public Sde Shaped(bool mayDependOnState)
    {
        int[] seasons = [.. Enumerable.Range(0, 1 + model.Basis.Waves.Length)];
        int[] Terms(int i) => mayDependOnState ? Select(i, seasons) : seasons;
        NoiseRow Shape(NoiseRow row, int i) => NoiseRow.Constant(row.Level == 0 ? row.Terms : Terms(i), row.Level);
        return model with { Noise = [.. model.Noise.Select(Shape)] };
    }

    /// <summary>The Cholesky factor of a nearby matrix of correlations that is positive definite.</summary>
    private static Matrix<double> Root(Matrix<double> correlations)
    {
        var eigen = ((correlations + correlations.Transpose()) / 2).Evd(Symmetricity.Symmetric);
        Matrix<double> scaled = eigen
            .EigenVectors.MapIndexed((_, k, value) => value * Math.Sqrt(Math.Max(1e-9, eigen.EigenValues[k].Real)))
            .NormalizeRows(2);
        return scaled.TransposeAndMultiply(scaled).Cholesky().Factor;
    }

    private static Selection Solve(NormalEquations products, int[] terms) =>
        new(terms, products.Solve(terms, products.Gram.RowCount - 1, LeastSquares.Jitter).AsArray(), 0, 0);

    private NoiseRow Corrected(NoiseRow row, int i)
    {
        double observed = Inflation(i) * Mean(block => Vectors.Dot(block.Residuals[i], block.Residuals[i])),
            level = row.Level + (Gain(i) * (observed - Modelled(i)));
        if (level <= model.Basis.Pairs.Floors[i] || row.Terms is [_])
        {
            return NoiseRow.Constant(row.Terms, level <= model.Basis.Pairs.Floors[i] ? 0 : level);
        }

        int[] all = [.. Enumerable.Range(0, row.Terms.Length)];
        double[] weights = Solve(NormalEquations.Total(Products(i, row.Terms)), all).Weights;
        level = all.Sum(k => weights[k] * Mean(block => Vectors.Sum(block.Block.NoiseTerms[row.Terms[k]])));
        return level > 0 ? new(row.Terms, weights, level) : NoiseRow.Constant(row.Terms, 0);
    }

    /// <summary>Forward selection, of a variable and its square at a time.</summary>
    private int[] Select(int variable, int[] seasons)
    {
        int[] sources = model.Basis.Width <= MostSources ? [.. Enumerable.Range(0, model.Basis.Width)] : [variable];
        int[] PairAt(int k) => [seasons.Length + (2 * k), seasons.Length + (2 * k) + 1];
        int[] terms = [.. seasons, .. sources.SelectMany(PairAt)];
        NormalEquations[] products = Products(variable, terms);
        NormalEquations[] training = Validation.Fits(products, NormalEquations.Total);
        Validation Validate(int[] some) =>
            Validation.Of(training.Select(seen => new[] { Solve(seen, some) }), products, [double.Epsilon]);
        int[] chosen = seasons;
        IEnumerable<int[]> Wider() =>
            sources
                .Select((_, k) => PairAt(k))
                .Where(pair => !chosen.Contains(pair[0]))
                .Select(pair => (int[])[.. chosen, .. pair]);
        while (
            Wider().MinBy(some => Validate(some).Loss) is { } best
            && Validate(best).Gain(Validate(chosen)).Score >= Validation.SelectionMargin
        )
        {
            chosen = best;
        }

        return Array.ConvertAll(chosen, k => terms[k]);
    }

    private double Mean(Func<PathAverage, double> sum) => blocks.Sum(sum) / _count;

    private double Modelled(int i) => Mean(block => Vectors.Sum(block.Variances[i]));

    /// <summary>The noise that adds a unit of variance. Damping makes it above 1; the cap keeps corrections stable.</summary>
    private double Gain(int i) => Math.Clamp(model.Noise[i].Level / (Modelled(i) + double.Epsilon), 1, 8);

    /// <summary>The factor that makes a squared residual unbiased, given the parameters that were fitted to it.</summary>
    private double Inflation(int variable) => _count / (_count - model.Drift[variable].Freedom);

    /// <summary>Weighted products of some terms and the corrected variance. A square errs in proportion to its variance.</summary>
    private NormalEquations[] Products(int variable, int[] terms)
    {
        (NoiseRow row, double gain, double inflation) = (model.Noise[variable], Gain(variable), Inflation(variable));
        return Array.ConvertAll(blocks, block =>
        {
            (double[][] values, double[] residuals) = (block.Block.NoiseTerms, block.Residuals[variable]);
            var variances = new double[residuals.Length];
            foreach ((int term, double weight) in row.Terms.Zip(row.Weights))
            {
                Vectors.AddMultiple(weight, values[term], variances);
            }

            return GramAccumulator.Of(terms.Length + 1, residuals.Length, (pair, sample) =>
            {
                // The few pairs at which the variance is near zero must not decide the fit.
                double weight = row.Level > 0 ? 1 / Math.Max(0.25, variances[pair] / row.Level) : 1;
                for (int k = 0; k < terms.Length; k++)
                {
                    sample[k] = weight * values[terms[k]][pair];
                }

                double excess = (inflation * residuals[pair] * residuals[pair]) - block.Variances[variable][pair];
                sample[^1] = weight * (Math.Max(variances[pair], row.Least) + (gain * excess));
            });
        });
    }
}
