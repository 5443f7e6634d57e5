using System.Runtime.CompilerServices;
using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;

namespace ClosureCore.Fitting.Memory;

/// <summary>Multiplies each noise by a fit to the size of its prediction errors, with a mean square of one.</summary>
internal sealed class StateDependentNoise : INoiseEstimator
{
    private const int Degree = 2;

    // No state is taken to be quieter than this share of the mean size.
    private const double LeastSize = 0.2;

    // Each term must explain 0.4 % of the scatter, which takes a change of the size by some 5 %.
    private static readonly Recipe Recipe = Recipe.Smooth.With(new MemoryFeatures(), new CrossValidatedSelector(0.004));

    public ColouredNoise[] Refine(ColouredNoise[] noises, FitResiduals residuals, int? threads, WorkMonitor monitor)
    {
        (SlowRecord record, TrainingData table) = (residuals.Record, residuals.Table);
        int[][] orbits = record.Orbits.Members;
        TrainingData errors = table with
        {
            Companion = record.Series(
                Array.ConvertAll(residuals.Values, values => PredictionErrors(values, residuals)),
                record.Width
            ),
        };
        Regression regression = residuals.Library.Fit(
            Recipe,
            table,
            Degree,
            core: null,
            squared: true,
            (orbit, features) =>
                new ProductCollector([.. features.Values, Expr.Variable(Spaces.Input, orbits[orbit][0])]).Collect(
                    errors,
                    orbits[orbit].Length,
                    threads,
                    monitor
                )
        );
        double[][] states = table.Slow.Thin(32 * StateSample.Size);
        Expr Normalised(FittedForm fit, int[] orbit)
        {
            Moments values = Moments.Of(StateSample.Evaluate([fit.Value], states));
            if (values.IsConstant(0) || values.Mean[0] <= 0 || !residuals.Shows(noises, orbit[0]))
            {
                return 1;
            }

            Expr size = Expr.Clamp(fit.Value, LeastSize * values.Mean[0], values.Most[0]);
            return size / Math.Sqrt(StateSample.Means([size * size], states)[0]);
        }

        Expr[] sizes = residuals.Library.ForAll([.. regression.Solve(Recipe.Selectors[0]).Zip(orbits, Normalised)]);
        return [.. noises.Zip(sizes, (noise, size) => noise with { Source = size * noise.Source })];
    }

    /// <summary>The size of each prediction error. The first few have no past to predict from, and take the mean.</summary>
    [MethodImpl(Lanes.Hot)]
    private static double[] PredictionErrors(double[] values, FitResiduals residuals)
    {
        int width = residuals.Record.Width;
        double[] sizes = new double[values.Length],
            series = new double[values.Length / width];
        for (int i = 0; i < width; i++)
        {
            for (int t = 0; t < series.Length; t++)
            {
                series[t] = values[(t * width) + i];
            }

            double[] weights = residuals.Whitenings[residuals.Record.Orbits.OrbitOf(i)].Weights;
            Whitening.Apply(weights, series);
            (int order, double total) = (weights.Length - 1, 0);
            for (int t = order; t < series.Length; t++)
            {
                total += sizes[(t * width) + i] = Math.Abs(series[t - order]);
            }

            for (int t = 0; t < order; t++)
            {
                sizes[(t * width) + i] = total / (series.Length - order);
            }
        }

        return sizes;
    }
}
