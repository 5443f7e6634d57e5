using ClosureCore.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace ClosureCore.Fitting.Empirical;

/// <summary>The squared errors of a fit on blocks of time that it did not see.</summary>
/// <param name="Errors">Their means in each block, for each of the things that are predicted.</param>
internal sealed record Validation(double[][] Errors)
{
    /// <summary>The standard errors by which a fit must beat a simpler one (Breiman et al. 1984).</summary>
    public const double Margin = 1;

    /// <summary>
    /// Those for a fit whose terms are the best of many. Student's t on ten blocks passes this by chance once in sixty
    /// tries, and far less often for terms of no use, which add to the error.
    /// </summary>
    public const double SelectionMargin = 2.5;

    public double[] Mean => [.. Errors[0].Select((_, i) => Errors.Average(block => block[i]))];

    /// <summary>Twice the negative log likelihood, but for a constant.</summary>
    public double Loss => Mean.Sum(Math.Log);

    /// <summary>For each block, a fit that saw neither it nor the other block of its fold.</summary>
    public static T[] Fits<T>(NormalEquations[] blocks, Func<NormalEquations[], T> fit) =>
        [
            .. Folds
                .Of(blocks, blocks.Length / 2)
                .SelectMany(fold => Enumerable.Repeat(fit(fold.Training), fold.Test.Length)),
        ];

    /// <summary>From the sums of squared errors in each block. Below its floor, a mean counts as that floor.</summary>
    public static Validation Of(IEnumerable<(double[] Sums, double Count)> blocks, IEnumerable<double> floors) =>
        new([
            .. from block in blocks
            select block.Sums.Zip(floors, (sum, floor) => Math.Max(floor, sum / Math.Max(1e-9, block.Count))).ToArray(),
        ]);

    /// <summary>From the fits for each block, whose targets are the last rows of its products.</summary>
    public static Validation Of(IEnumerable<Selection[]> fits, NormalEquations[] blocks, double[] floors)
    {
        int first = blocks[0].Gram.RowCount - floors.Length;
        double[] Sums(Selection[] rows, NormalEquations held) =>
            [.. rows.Select((row, i) => held.Residual(row.Terms, first + i, CreateVector.Dense(row.Weights)))];
        return Of(fits.Zip(blocks, (rows, held) => (Sums(rows, held), held.Count)), floors);
    }

    /// <summary>
    /// The sums of the squared errors of a model's mean forecasts, for each lead and variable. A product of the errors
    /// of two antithetic pairs has no bias from their sampling error, which would count against nonlinear models.
    /// </summary>
    public static double[] ForecastErrors(Paths paths, PairBlock block, RandomStream random)
    {
        // Four pairs give six such products.
        int pairs = paths.HasNoise ? 4 : 1;
        (int[] leads, int width) = (paths.Model.Basis.Pairs.Leads, paths.Model.Basis.Width);
        MatrixView[] states = [.. Enumerable.Range(0, paths.HasNoise ? 2 * pairs : 1).Select(_ => paths.Take())];
        var sums = new double[leads.Length * width];
        for (int first = 0; first < block.Count; first += Paths.Length)
        {
            int length = Math.Min(Paths.Length, block.Count - first);
            Array.ForEach(states, path => Paths.Start(path.Left(length), block, first));
            for (int time = 1; time <= leads.LastOrDefault(); time++)
            {
                foreach ((int path, MatrixView state) in states.Index())
                {
                    paths.Advance(state.Left(length), random.Branch(first).Branch(time), path);
                }

                for (int k = 0, lead = Array.IndexOf(leads, time); lead >= 0 && k < width * length; k++)
                {
                    (int i, int start) = Math.DivRem(k, length);
                    double truth = block.States[i][first + start] + block.Changes[(lead * width) + i][first + start];
                    (double sum, double squares) = (0, 0);
                    for (int path = 0; path < states.Length; path += 2)
                    {
                        double mirror = states[(path + 1) % states.Length].Row(i)[start],
                            error = ((states[path].Row(i)[start] + mirror) / 2) - truth;
                        (sum, squares) = (sum + error, squares + (error * error));
                    }

                    sums[(lead * width) + i] += pairs == 1 ? squares : ((sum * sum) - squares) / (pairs * (pairs - 1));
                }
            }
        }

        return sums;
    }

    /// <summary>By what share these errors are smaller than another's, and by how many standard errors.</summary>
    public (double Share, double Score) Gain(Validation other)
    {
        double[] scale = [.. Mean.Zip(other.Mean, (a, b) => Errors[0].Length * (a + b) / 2)];
        (double gain, double deviation) = Errors
            .Zip(other.Errors, (own, theirs) => own.Select((error, i) => (theirs[i] - error) / scale[i]).Sum())
            .MeanStandardDeviation();
        return (gain, gain == 0 ? 0 : gain * Math.Sqrt(Errors.Length) / deviation);
    }
}
