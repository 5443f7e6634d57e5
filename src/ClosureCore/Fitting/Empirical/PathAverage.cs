using System.Runtime.CompilerServices;
using ClosureCore.Numerics;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace ClosureCore.Fitting.Empirical;

/// <summary>
/// The averages of some terms over a model's paths through one interval, from the first state of each pair in a block.
/// The mean change is exactly the weights times these averages, so a regression on them has no bias from the length of
/// the interval.
/// </summary>
/// <param name="Block">The pairs.</param>
/// <param name="Products">Of the averages, and then of the changes.</param>
/// <param name="Residuals">Each change less the model's mean change, as <c>[variable][pair]</c>.</param>
/// <param name="Variances">The variance that the model gives each change, likewise.</param>
/// <param name="Excess">The sum over pairs of the residuals' products less the model's covariance.</param>
internal sealed record PathAverage(
    PairBlock Block,
    NormalEquations Products,
    double[][] Residuals,
    double[][] Variances,
    Matrix Excess
)
{
    /// <summary>
    /// Averages some terms, which include all that the model uses, over some antithetic pairs of paths from each state.
    /// The sampling error of an average over few paths would attenuate the weights, as any error in a regressor does.
    /// Half the difference between two halves of the paths measures it, and the products are corrected by that (Fuller
    /// 1987, Measurement Error Models).
    /// </summary>
    public static PathAverage Of(Paths paths, int[] terms, int pairs, PairBlock block, RandomStream random)
    {
        (Sde model, int width, int size) = (paths.Model, block.Changes.Length, terms.Length + block.Changes.Length);

        // In a linear model the random numbers cancel within a pair of paths.
        bool isLinear = terms.All(term => model.Basis.Drift.Features[term].Degree <= 1) && model.StateDependent == 0;
        bool isRandom = paths.HasNoise && !isLinear;
        int count =
            isRandom ? 4 * Math.Max(1, pairs / 2)
            : paths.HasNoise ? 2 * pairs
            : 1;
        MatrixView[] halves = [paths.Take(), paths.Take()];
        (MatrixView means, MatrixView errors) = (paths.Take(size), paths.Take(size));
        (MatrixView ends, MatrixView residual) = (paths.Take(count * width), paths.Take(width));
        (GramAccumulator products, GramAccumulator corrections) = (new(paths.Arena, size), new(paths.Arena, size));
        (GramAccumulator observed, GramAccumulator modelled) = (new(paths.Arena, width), new(paths.Arena, width));
        double[][] residuals = Array.ConvertAll(block.Changes, changes => changes.ToArray()),
            variances = Array.ConvertAll(block.Changes, changes => new double[changes.Length]);
        for (int first = 0; first < block.Count; first += Paths.Length)
        {
            int length = Math.Min(Paths.Length, block.Count - first);
            for (int path = 0; path < count; path++)
            {
                MatrixView states = halves[path / 2 % 2].Left(length);
                Paths.Start(states, block, first);
                paths.Advance(states, random.Branch(first), path);
                for (int i = 0; i < width; i++)
                {
                    Vectors.AddMultiple(-1, block.States[i].AsSpan(first, length), states.Row(i));
                    states.Row(i).CopyTo(ends.Row((path * width) + i));
                }
            }

            for (int k = 0; k < terms.Length; k++)
            {
                int row = block.States.Length + Array.BinarySearch(paths.Drift.Integrated, terms[k]);
                TakeMean(halves[0].Row(row), halves[1].Row(row), count, means.Row(k), errors.Row(k));
            }

            for (int i = 0; i < width; i++)
            {
                Span<double> change = block.Changes[i].AsSpan(first, length),
                    own = residuals[i].AsSpan(first, length),
                    error = errors.Row(terms.Length + i)[..length];
                error.Clear();
                for (int k = 0; k < model.Drift[i].Terms.Length; k++)
                {
                    (int row, double weight) = (
                        Array.BinarySearch(terms, model.Drift[i].Terms[k]),
                        model.Drift[i].Weights[k]
                    );
                    Vectors.AddMultiple(-weight, means.Row(row)[..length], own);
                    Vectors.AddMultiple(isRandom ? weight : 0, errors.Row(row)[..length], error);
                }

                change.CopyTo(means.Row(terms.Length + i));
                own.CopyTo(residual.Row(i));
                for (int path = 0; path < count; path++)
                {
                    Span<double> deviation = ends.Row((path * width) + i)[..length];
                    Vectors.AddMultiple(-1, change, deviation);
                    Vectors.AddMultiple(1, own, deviation);
                    AddVariance(deviation, error, 1.0 / count, variances[i].AsSpan(first));
                }
            }

            products.Add(means.Left(length));
            observed.Add(residual.Left(length));
            if (isRandom)
            {
                corrections.Add(errors.Left(length));
            }

            for (int path = 0; path < count; path++)
            {
                modelled.Add(ends.Slice(path * width, width).Left(length));
            }
        }

        // Only the products with the changes are corrected, by the last weights, so the normal matrix stays positive.
        Matrix correction = corrections.Total();
        correction.ClearSubMatrix(0, terms.Length, 0, terms.Length);
        Matrix covariance =
            (modelled.Total() / count) + (2 * correction.SubMatrix(terms.Length, width, terms.Length, width));
        return new(block, new(products.Total() + correction), residuals, variances, observed.Total() - covariance);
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

    /// <summary>The error of the mean counts twice: it widens a residual, and narrows the deviations from that mean.</summary>
    [MethodImpl(Lanes.Hot)]
    private static void AddVariance(Span<double> deviations, Span<double> errors, double share, Span<double> variances)
    {
        for (int k = 0; k < deviations.Length; k++)
        {
            variances[k] += share * ((deviations[k] * deviations[k]) + (2 * errors[k] * errors[k]));
        }
    }
}
