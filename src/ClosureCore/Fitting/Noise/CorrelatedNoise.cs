using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;

namespace ClosureCore.Fitting.Memory;

/// <summary>Drives the noises by sums of independent sources that give them the correlations of their residuals.</summary>
internal sealed class CorrelatedNoise : INoiseEstimator
{
    // A correlation counts if it passes both: standard errors, and a size that could show in a climate.
    private const double LeastScore = 3.5;
    private const double LeastCorrelation = 0.05;

    // Partners on either side along the state. Further ones would cost the square of its size.
    private const int MostDistance = 32;
    private const int MostBlocks = 20_000;

    public ColouredNoise[] Refine(ColouredNoise[] noises, FitResiduals residuals, int? threads, WorkMonitor monitor)
    {
        // Residuals are added up over a correlation time of x, in which a lagged correlation acts as a present one.
        int block = (int)Math.Clamp(residuals.SlowTime / residuals.Record.Interval, 1, Whitening.MostOrder);
        Orbits orbits = residuals.Record.Orbits;
        double[][] sums = [.. noises.Select((_, i) => BlockSums(residuals, i, block))];
        bool[] takesPart =
        [
            .. noises.Select(
                (_, i) => residuals.Shows(noises, i) && residuals.Library.Alike(orbits.OrbitOf(i)).Length == 1
            ),
        ];
        double Product(int i, int j) =>
            Enumerable
                .Range(0, orbits.Order)
                .Sum(shift => Vectors.Dot(sums[orbits.Shift(i, shift)], sums[orbits.Shift(j, shift)]));
        double[] squares = orbits.Spread(orbit => Product(orbit[0], orbit[0]));
        double Correlation(int i, int j)
        {
            if (
                i == j
                || !takesPart[i]
                || !takesPart[j]
                || Math.Min(Math.Abs(i - j), noises.Length - Math.Abs(i - j)) > MostDistance
            )
            {
                return i == j ? 1 : 0;
            }

            double value = Product(i, j) / Math.Sqrt(squares[i] * squares[j]),
                count =
                    (double)sums[i].Length
                    * Math.Max(orbits.Members[orbits.OrbitOf(i)].Length, orbits.Members[orbits.OrbitOf(j)].Length);
            return Math.Abs(value) > Math.Max(LeastCorrelation, LeastScore / Math.Sqrt(count)) ? value : 0;
        }

        return
        [
            .. from row in new Spectrum(InvariantMatrix.Build(orbits, orbits, Correlation)).Root().Entries().Zip(noises)
            let kept = row.First.Where(entry => Math.Abs(entry.Value) > LeastCorrelation / 3).ToArray()
            let norm = Math.Sqrt(kept.Select(entry => entry.Value * entry.Value).Order().Sum())
            select row.Second with
            {
                Source = Expr.Sum(kept.Select(entry => (entry.Value / norm, noises[entry.Column].Source))),
            },
        ];
    }

    private static double[] BlockSums(FitResiduals residuals, int variable, int block)
    {
        (double[][] values, int width) = (residuals.Values, residuals.Record.Width);
        int count = Math.Min(residuals.Table.SampleCount / block, Math.Max(1, MostBlocks / values.Length));
        var sums = new double[values.Length * count];
        for (int at = 0; at < sums.Length * block; at++)
        {
            (int member, int sample) = Math.DivRem(at, count * block);
            sums[at / block] += values[member][(sample * width) + variable];
        }

        return sums;
    }
}
