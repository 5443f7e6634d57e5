using System.Runtime.CompilerServices;
using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;

namespace ClosureCore.Fitting.Memory;

/// <summary>How the size of a fit's residual depends on the state, and how residuals go together.</summary>
/// <param name="record">The data.</param>
/// <param name="table">Its table.</param>
/// <param name="residuals">The residuals on that table.</param>
/// <param name="whitenings">Each orbit's filter.</param>
internal sealed class ResidualNoise(SlowRecord record, TrainingData table, double[][] residuals, Whitening[] whitenings)
{
    private const int SizeDegree = 2;

    // Each term of a size must explain this share of the scatter, which takes a change of the size by some 5 %.
    private const double SizeTolerance = 0.004;

    // No state is taken to be quieter than this share of the mean size.
    private const double LeastSize = 0.2;

    // A correlation counts if it passes both: standard errors, and a size that could show in a climate.
    private const double LeastScore = 3.5;
    private const double LeastCorrelation = 0.05;

    // Partners on either side along the state. Further ones would cost the square of its size.
    private const int MostDistance = 32;
    private const int MostBlocks = 20_000;

    private readonly int _width = record.Width;

    /// <summary>For each orbit, the size of its noise as a function of the table, with a mean square of one.</summary>
    public Expr[] Sizes(MemoryLibrary library, int? threads, WorkMonitor monitor)
    {
        int[][] orbits = record.Orbits.Members;
        TrainingData sizes = table with { Companion = record.Series(Array.ConvertAll(residuals, Surprises), _width) };
        FormFit[] fits = library.Fit(table, SizeDegree, squared: true, (orbit, features) =>
            new ProductCollector([.. features.Values, Expr.Variable(Spaces.Input, orbits[orbit][0])]).Collect(
                sizes,
                orbits[orbit].Length,
                threads,
                monitor
            )
        );
        double[][] states = table.Slow.Thin(32 * StateSample.Size);
        Expr Bounded(FormFit fit)
        {
            Expr size = fit.Solve(new Regularisation(SizeTolerance)).Value;
            Moments values = Moments.Of(StateSample.Evaluate([size], states));
            if (values.IsConstant(0) || values.Mean[0] <= 0)
            {
                return 1;
            }

            size = Expr.Clamp(size, LeastSize * values.Mean[0], values.Most[0]);
            return size / Math.Sqrt(StateSample.Means([size * size], states)[0]);
        }

        return Array.ConvertAll(fits, Bounded);
    }

    /// <summary>For each variable, the weights of independent sources that give its noise the measured correlations.</summary>
    /// <param name="block">The samples to add up. Over a long time a lagged correlation acts as a present one.</param>
    /// <param name="takesPart">Whether a variable's residual is mostly the closure's noise.</param>
    public (double Weight, int Source)[][] Mixing(int block, Func<int, bool> takesPart)
    {
        Orbits orbits = record.Orbits;
        double[][] sums = [.. Enumerable.Range(0, _width).Select(i => BlockSums(i, block))];
        double Product(int i, int j) =>
            Enumerable
                .Range(0, orbits.Order)
                .Sum(shift => Dot(sums[orbits.Shift(i, shift)], sums[orbits.Shift(j, shift)]));
        double[] squares = orbits.Spread(orbit => Product(orbit[0], orbit[0]));
        double Correlation(int i, int j)
        {
            if (
                i == j
                || !takesPart(i)
                || !takesPart(j)
                || Math.Min(Math.Abs(i - j), _width - Math.Abs(i - j)) > MostDistance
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
            .. from row in new Spectrum(InvariantMatrix.Build(orbits, orbits, Correlation)).Root().Entries()
            let kept = row.Where(entry => Math.Abs(entry.Value) > LeastCorrelation / 3).ToArray()
            let norm = Math.Sqrt(kept.Select(entry => entry.Value * entry.Value).Order().Sum())
            select Array.ConvertAll(kept, entry => (entry.Value / norm, entry.Column)),
        ];
    }

    [MethodImpl(Lanes.Hot)]
    private static double Dot(double[] a, double[] b)
    {
        double sum = 0;
        for (int at = 0; at < a.Length; at++)
        {
            sum += a[at] * b[at];
        }

        return sum;
    }

    private double[] BlockSums(int variable, int block)
    {
        int count = Math.Min(table.SampleCount / block, Math.Max(1, MostBlocks / residuals.Length));
        var sums = new double[residuals.Length * count];
        for (int at = 0; at < sums.Length * block; at++)
        {
            (int member, int sample) = Math.DivRem(at, count * block);
            sums[at / block] += residuals[member][(sample * _width) + variable];
        }

        return sums;
    }

    /// <summary>The size of each prediction error. The first few have no past to predict from, and take the mean.</summary>
    [MethodImpl(Lanes.Hot)]
    private double[] Surprises(double[] values)
    {
        double[] sizes = new double[values.Length],
            series = new double[values.Length / _width];
        for (int i = 0; i < _width; i++)
        {
            for (int t = 0; t < series.Length; t++)
            {
                series[t] = values[(t * _width) + i];
            }

            double[] weights = whitenings[record.Orbits.OrbitOf(i)].Weights;
            Whitening.Apply(weights, series);
            (int order, double total) = (weights.Length - 1, 0);
            for (int t = order; t < series.Length; t++)
            {
                total += sizes[(t * _width) + i] = Math.Abs(series[t - order]);
            }

            for (int t = 0; t < order; t++)
            {
                sizes[(t * _width) + i] = total / (series.Length - order);
            }
        }

        return sizes;
    }
}
