using ClosureCore.Numerics;
using MathNet.Numerics.Distributions;

namespace ClosureCore.Tests.Numerics;

public class RandomStreamTests
{
    private const int Draws = 8_000_000;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Normal_draws_fill_every_bin_out_to_the_far_tails(bool branchEachTime)
    {
        // Bins of a twentieth out to 4.5, which is well past where the ziggurat hands over to its tail.
        const int Half = 90;
        var counts = new int[(2 * Half) + 2];
        var random = RandomStream.For(1, "test");
        for (int i = 0; i < Draws; i++)
        {
            double value = branchEachTime ? random.Branch(i).NextNormal() : random.NextNormal();
            counts[Math.Clamp((int)Math.Floor(20 * value) + Half + 1, 0, counts.Length - 1)]++;
        }

        double Below(int bin) =>
            bin == 0 ? 0
            : bin == counts.Length ? 1
            : Normal.CDF(0, 1, (bin - Half - 1) / 20.0);
        double chiSquare = counts
            .Index()
            .Sum(bin =>
                Draws * (Below(bin.Index + 1) - Below(bin.Index)) is var expected
                    ? Math.Pow(bin.Item - expected, 2) / expected
                    : 0
            );
        Assert.InRange(ChiSquared.CDF(counts.Length - 1, chiSquare), 1e-4, 1 - 1e-4);
        double beyondFour = 2 * Draws * Normal.CDF(0, 1, -4);
        Assert.Equal(beyondFour, counts[..11].Sum() + counts[^11..].Sum(), 4 * Math.Sqrt(beyondFour));
    }

    [Fact]
    public void Neighbouring_seeds_purposes_members_and_steps_are_uncorrelated()
    {
        const int Steps = 100_000;
        static double[] Series(long seed, string purpose, int member, int first = 0) =>
            [
                .. Enumerable
                    .Range(first, Steps)
                    .Select(step => RandomStream.For(seed, purpose).Branch(member).Branch(step).NextNormal()),
            ];
        double[] series = Series(1, "a", 0);
        Assert.Equal(series, Series(1, "a", 0));
        Assert.All(
            [Series(2, "a", 0), Series(0, "a", 1), Series(1, "b", 0), Series(1, "a", 1), Series(1, "a", 0, first: 1)],
            other => Assert.Equal(0, series.Zip(other, (a, b) => a * b).Average(), 4 / Math.Sqrt(Steps))
        );
    }
}
