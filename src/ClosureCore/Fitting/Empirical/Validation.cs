using ClosureCore.Numerics;
using MathNet.Numerics.Statistics;

namespace ClosureCore.Fitting.Empirical;

/// <summary>The squared errors of a fit on blocks of time that it did not see.</summary>
/// <param name="Errors">Their means in each block, for each of the things that are predicted.</param>
internal sealed record Validation(double[][] Errors)
{
    /// <summary>Two neighbouring blocks are left out at a time.</summary>
    private const int BlocksInFold = 2;

    public double[] Mean => [.. Errors[0].Select((_, i) => Errors.Average(block => block[i]))];

    /// <summary>Twice the negative log likelihood, but for a constant.</summary>
    public double Loss => Mean.Sum(Math.Log);

    /// <summary>For each block, a fit to the blocks outside its fold.</summary>
    public static T[] Fits<T>(NormalEquations[] blocks, Func<NormalEquations[], T> fit) =>
        [
            .. Enumerable
                .Range(0, blocks.Length / BlocksInFold)
                .SelectMany(fold =>
                    Enumerable.Repeat(fit([.. blocks.Where((_, block) => block / BlocksInFold != fold)]), BlocksInFold)
                ),
        ];

    /// <param name="blocks">The sums of squared errors of each block, and their count.</param>
    /// <param name="floor">For each sum, the mean below which fits are equally good.</param>
    public static Validation Of(
        IEnumerable<(IEnumerable<double> Sums, double Count)> blocks,
        Func<int, double> floor
    ) =>
        new([
            .. blocks.Select(block =>
                block.Sums.Select((sum, i) => Math.Max(floor(i), sum / Math.Max(1e-9, block.Count))).ToArray()
            ),
        ]);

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
