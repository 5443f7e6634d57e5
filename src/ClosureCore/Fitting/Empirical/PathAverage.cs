using System.Runtime.CompilerServices;
using ClosureCore.Numerics;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace ClosureCore.Fitting.Empirical;

/// <summary>
/// The averages of some terms over a model's paths through one interval, from the first state of each pair in a block.
/// The mean change is exactly the weights times these averages, so a regression on them has no bias from the length of
/// the interval.
/// </summary>
/// <param name="Products">Of the averages, and then of the changes.</param>
/// <param name="Residuals">Each change less the model's mean change, as <c>[variable][pair]</c>.</param>
/// <param name="Variances">The variance that the model gives each change, likewise.</param>
/// <param name="Excess">The sum over pairs of the residuals' products less the model's covariance.</param>
internal sealed record PathAverage(NormalEquations Products, double[][] Residuals, double[][] Variances, Matrix Excess)
{
    /// <summary>
    /// The sampling error of an average over few paths would attenuate the weights, as any error in a regressor does. Half
    /// the difference between two halves of the paths measures it, and the products are corrected by that (Fuller 1987,
    /// Measurement Error Models).
    /// </summary>
    /// <param name="paths">The model.</param>
    /// <param name="terms">The terms to average, in rising order, which include all that it uses.</param>
    /// <param name="pairs">The antithetic pairs of paths from each state, which is made even if there are two halves.</param>
    /// <param name="block">The data.</param>
    /// <param name="random">The noise.</param>
    /// <param name="cancellation">Cancels the work.</param>
    public static PathAverage Of(
        Paths paths,
        int[] terms,
        int pairs,
        PairBlock block,
        RandomStream random,
        CancellationToken cancellation
    )
    {
        (Sde model, int width, int size) = (paths.Model, block.Changes.Length, terms.Length + block.Changes.Length);

        // In a linear model the random numbers cancel within a pair of paths.
        bool isRandom =
            paths.HasNoise
            && terms
                .Select(term => model.Basis.Drift.Features[term])
                .Concat(model.Noise.SelectMany(row => row.Terms, (_, term) => model.Basis.Noise[term]))
                .Any(term => term.Degree > 1);
        int count =
            !paths.HasNoise ? 1
            : isRandom ? 4 * Math.Max(1, pairs / 2)
            : 2 * pairs;
        int[] integrals = Array.ConvertAll(terms, term =>
            block.States.Length + Array.BinarySearch(paths.Drift.Integrated, term)
        );
        int[][] places = Array.ConvertAll(model.Drift, row =>
            Array.ConvertAll(row.Terms, term => Array.BinarySearch(terms, term))
        );
        MatrixView[] halves = [paths.Take(paths.Drift.Field.Count), paths.Take(paths.Drift.Field.Count)];
        (MatrixView means, MatrixView errors, MatrixView ends, MatrixView residual) = (
            paths.Take(size),
            paths.Take(size),
            paths.Take(count * width),
            paths.Take(width)
        );
        GramAccumulator products = new(paths.Arena, size),
            errorProducts = new(paths.Arena, size),
            observed = new(paths.Arena, width),
            modelled = new(paths.Arena, width);
        double[][] residuals = Array.ConvertAll(block.Changes, changes => changes.ToArray()),
            variances = Array.ConvertAll(block.Changes, changes => new double[changes.Length]);
        for (int first = 0; first < block.Count; first += Paths.Length)
        {
            cancellation.ThrowIfCancellationRequested();
            int length = Math.Min(Paths.Length, block.Count - first);
            for (int path = 0; path < count; path++)
            {
                MatrixView states = halves[path / 2 % 2].Left(length);
                Paths.Start(states, block, first);
                paths.Advance(states, random.Branch(first), path);
                for (int i = 0; i < width; i++)
                {
                    states.Row(i).CopyTo(ends.Row((path * width) + i));
                }
            }

            for (int k = 0; k < terms.Length; k++)
            {
                TakeMean(halves[0].Row(integrals[k]), halves[1].Row(integrals[k]), count, means.Row(k), errors.Row(k));
            }

            for (int i = 0; i < width; i++)
            {
                Span<double> own = residuals[i].AsSpan(first, length),
                    error = errors.Row(terms.Length + i)[..length];
                own.CopyTo(means.Row(terms.Length + i));
                error.Clear();
                for (int k = 0; k < places[i].Length; k++)
                {
                    Vectors.AddMultiple(-model.Drift[i].Weights[k], means.Row(places[i][k])[..length], own);
                    Vectors.AddMultiple(
                        isRandom ? model.Drift[i].Weights[k] : 0,
                        errors.Row(places[i][k])[..length],
                        error
                    );
                }

                own.CopyTo(residual.Row(i));
                for (int path = 0; path < count; path++)
                {
                    Centre(ends.Row((path * width) + i), block, i, first, own, error, count, variances[i]);
                }
            }

            products.Add(means.Left(length));
            observed.Add(residual.Left(length));
            if (isRandom)
            {
                errorProducts.Add(errors.Left(length));
            }

            for (int path = 0; path < count; path++)
            {
                modelled.Add(ends.Slice(path * width, width).Left(length));
            }
        }

        // Only the products with the changes are corrected, by the last weights, so the normal matrix stays positive.
        Matrix correction = errorProducts.Total();
        correction.ClearSubMatrix(0, terms.Length, 0, terms.Length);
        return new(
            new(products.Total() + correction),
            residuals,
            variances,
            observed.Total()
                - (modelled.Total() / count)
                - (2 * correction.SubMatrix(terms.Length, width, terms.Length, width))
        );
    }

    /// <summary>Turns the sums over two halves of the paths into their mean and its error, and clears them.</summary>
    [MethodImpl(Lanes.Hot)]
    private static void TakeMean(Span<double> a, Span<double> b, int count, Span<double> mean, Span<double> error)
    {
        double share = 1.0 / count;
        for (int k = 0; k < a.Length; k++)
        {
            (mean[k], error[k], a[k], b[k]) = (share * (a[k] + b[k]), share * (a[k] - b[k]), 0, 0);
        }
    }

    /// <summary>Takes the model's mean from the ends of one path of each pair, and adds their share of the variance.</summary>
    [MethodImpl(Lanes.Hot)]
    private static void Centre(
        Span<double> ends,
        PairBlock block,
        int variable,
        int first,
        Span<double> residuals,
        Span<double> errors,
        int count,
        double[] variances
    )
    {
        (double[] starts, double[] changes, double share) = (
            block.States[variable],
            block.Changes[variable],
            1.0 / count
        );
        for (int k = 0; k < residuals.Length; k++)
        {
            ends[k] += residuals[k] - starts[first + k] - changes[first + k];
            variances[first + k] += share * ((ends[k] * ends[k]) + (2 * errors[k] * errors[k]));
        }
    }
}
