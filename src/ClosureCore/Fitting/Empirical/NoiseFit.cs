using ClosureCore.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Fitting.Empirical;

/// <summary>
/// Corrects a model's noise toward the one whose paths spread as the residuals do: the method of simulated moments
/// (Duffie and Singleton 1993, Econometrica 61). Damping within an interval therefore does not bias it.
/// </summary>
/// <param name="model">The model.</param>
/// <param name="sums">What it makes of the data.</param>
/// <param name="turn">The angle through which the cycle turns in an interval.</param>
internal sealed class NoiseFit(Sde model, BlockSums[] sums, double turn)
{
    // Terms of no use pass this in validation less than once in a thousand tries.
    private const double Support = 2.5;

    // With more variables, a noise may depend only on its own.
    private const int MostSources = 12;

    private readonly int _count = sums.Sum(part => part.Block.Count);

    /// <summary>The model with one correction made.</summary>
    /// <param name="floors">For each variable, the variance that counts as none.</param>
    public Sde Corrected(double[] floors)
    {
        NoiseRow[] rows =
        [
            .. model.Noise.Select(
                (row, i) =>
                {
                    double level = row.Level + (Gain(i) * sums.Sum(part => Misfit(part, i).Sum()) / _count);
                    int[] all = [.. Enumerable.Range(0, row.Terms.Length)];
                    return level <= floors[i] ? new NoiseRow(row.Terms, new double[all.Length], 0)
                        : all.Length == 1 ? new NoiseRow(row.Terms, [level], level)
                        : Fitted(i, all);
                }
            ),
        ];
        Matrix<double> excess = sums.Select(part => part.Excess).Aggregate((a, b) => a + b) / _count,
            before = model.Mixing.TransposeAndMultiply(model.Mixing);
        double[] gains = [.. rows.Select((_, i) => Gain(i))];
        Matrix<double> correlations = before.MapIndexed(
            (a, b, correlation) =>
            {
                double covariance =
                    (correlation * Math.Sqrt(model.Noise[a].Level * model.Noise[b].Level))
                    + (Math.Sqrt(gains[a] * gains[b]) * excess[a, b]);
                double scale = Math.Sqrt(rows[a].Level * rows[b].Level);
                return a == b ? 1
                    : scale > 0 ? Math.Clamp(covariance / scale, -1, 1)
                    : 0;
            },
            Zeros.Include
        );
        return model with { Noise = rows, Mixing = Root(correlations) };
    }

    /// <summary>
    /// The model with a noise that follows the seasons, and that is quadratic in each variable for which validation
    /// supports that. The new terms have no weight yet.
    /// </summary>
    public Sde Shaped(bool mayDependOnState) =>
        model with
        {
            Noise =
            [
                .. model.Noise.Select(
                    (row, i) =>
                    {
                        Term[] seasons =
                        [
                            .. Enumerable.Range(0, model.Basis.Waves + 1).Select(wave => new Term([], wave)),
                        ];
                        Term[] terms =
                            row.Level == 0 ? row.Terms
                            : mayDependOnState ? Supported(i, seasons)
                            : seasons;
                        return row with
                        {
                            Terms = terms,
                            Weights = [.. terms.Select((_, k) => k == 0 ? row.Level : 0)],
                        };
                    }
                ),
            ],
        };

    /// <summary>The Cholesky factor of a nearby matrix of correlations that is positive definite.</summary>
    private static Matrix<double> Root(Matrix<double> correlations)
    {
        var eigen = ((correlations + correlations.Transpose()) / 2).Evd(Symmetricity.Symmetric);
        Matrix<double> scaled = eigen
            .EigenVectors.MapIndexed((_, k, value) => value * Math.Sqrt(Math.Max(1e-9, eigen.EigenValues[k].Real)))
            .NormalizeRows(2);
        return scaled.TransposeAndMultiply(scaled).Cholesky().Factor;
    }

    private Term[] Supported(int variable, Term[] seasons)
    {
        int[] sources =
        [
            variable,
            .. Enumerable.Range(0, model.Basis.Width).Where(i => i != variable && model.Basis.Width <= MostSources),
        ];
        Term[] terms = [.. seasons, .. sources.SelectMany(i => (Term[])[new([i]), new([i, i])])];
        NormalEquations[] blocks = Products(variable, terms);
        Validation Validate(int[] some) =>
            Validation.Of(
                Validation
                    .Fits(blocks, training =>
                        NormalEquations.Total(training).Solve(some, terms.Length, DriftRow.Jitter)
                    )
                    .Zip(blocks, (weights, held) =>
                        ((IEnumerable<double>)[held.Residual(some, terms.Length, weights)], held.Count)
                    ),
                _ => double.Epsilon
            );
        int[] chosen = [.. Enumerable.Range(0, seasons.Length)];
        while (true)
        {
            (int[] Terms, Validation Marks)[] wider =
            [
                .. from first in sources.Select((_, k) => seasons.Length + (2 * k)).Except(chosen)
                let some = (int[])[.. chosen, first, first + 1]
                select (some, Validate(some)),
            ];
            if (
                wider is []
                || wider.MinBy(one => one.Marks.Loss) is var best && best.Marks.Gain(Validate(chosen)).Score < Support
            )
            {
                return Array.ConvertAll(chosen, k => terms[k]);
            }

            chosen = best.Terms;
        }
    }

    private NoiseRow Fitted(int variable, int[] all)
    {
        Term[] terms = model.Noise[variable].Terms;
        double[] weights = NormalEquations
            .Total(Products(variable, terms))
            .Solve(all, terms.Length, DriftRow.Jitter)
            .ToArray();
        double level =
            sums.Sum(part => terms.Zip(weights, (term, weight) => weight * Values(term, part.Block).Sum()).Sum())
            / _count;
        return level > 0 ? new NoiseRow(terms, weights, level) : new NoiseRow(terms, new double[terms.Length], 0);
    }

    /// <summary>How much more noise it takes to add a unit of spread, which damping makes greater than 1.</summary>
    private double Gain(int variable) =>
        Math.Clamp(
            model.Noise[variable].Level * _count / (sums.Sum(part => part.Spreads[variable].Sum()) + double.Epsilon),
            1,
            8
        );

    /// <summary>Each squared residual, raised for the parameters that were fitted to it, less the model's.</summary>
    private IEnumerable<double> Misfit(BlockSums part, int variable)
    {
        double unbiased = _count / (_count - model.Drift[variable].Freedom);
        return part.Residuals[variable]
            .Zip(part.Spreads[variable], (miss, spread) => (unbiased * miss * miss) - spread);
    }

    private double[] Values(Term term, PairBlock block)
    {
        double[] values = Array.ConvertAll(block.Angles, angle => term.WaveAt(angle + (turn / 2)));
        foreach (int factor in term.Factors)
        {
            for (int pair = 0; pair < values.Length; pair++)
            {
                values[pair] *= model.Basis.FactorAt(factor, block, pair);
            }
        }

        return values;
    }

    /// <summary>Products of the terms and the corrected variance. A square errs in proportion to its variance.</summary>
    private NormalEquations[] Products(int variable, Term[] terms)
    {
        (NoiseRow row, double gain) = (model.Noise[variable], Gain(variable));
        return Array.ConvertAll(sums, part =>
        {
            double[][] own = Array.ConvertAll(row.Terms, term => Values(term, part.Block)),
                columns =

                [
                    .. terms == row.Terms ? own : terms.Select(term => Values(term, part.Block)),
                    [.. Misfit(part, variable)],
                ];
            Matrix<double> same = Matrix<double>.Build.Dense(columns.Length, columns.Length);
            double[] cells = same.AsColumnMajorArray();
            for (int pair = 0; pair < part.Block.Count; pair++)
            {
                double variance = 0;
                for (int k = 0; k < own.Length; k++)
                {
                    variance += row.Weights[k] * own[k][pair];
                }

                // The few pairs at which the variance is near zero must not decide the fit.
                double size = row.Level > 0 ? Math.Max(0.25, variance / row.Level) : 1;
                columns[^1][pair] = Math.Max(variance, row.Least) + (gain * columns[^1][pair]);
                for (int a = 0, cell = 0; a < columns.Length; a++)
                {
                    double weighted = columns[a][pair] / (size * size);
                    foreach (double[] column in columns)
                    {
                        cells[cell++] += weighted * column[pair];
                    }
                }
            }

            return new NormalEquations(same);
        });
    }
}
