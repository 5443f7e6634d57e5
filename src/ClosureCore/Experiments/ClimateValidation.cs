using ClosureCore.Closures;
using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Statistics;

namespace ClosureCore.Experiments;

/// <summary>
/// Chooses how far to prune a regression by running it. The fit that predicts best need not run best: on a thin attractor its
/// smallest terms explain the noise that pushes the state off the attractor, and so cancel the force that brings it back.
/// </summary>
internal static class ClimateValidation
{
    private const double MostSamples = 100_000;

    // A simpler fit wins only if it lowers the geometric mean of the errors by more than sampling is likely to.
    private const double LeastGain = 0.75;
    private static readonly double[] Tolerances = [0, 1e-4, 3e-4, 1e-3];

    /// <param name="prune">Makes the model for a tolerance.</param>
    /// <param name="training">The run whose climate the model should have.</param>
    /// <param name="settings">The seed and the threads.</param>
    /// <param name="monitor">Cancels the work and reports its progress.</param>
    public static ReducedModel Choose(Func<double, ReducedModel> prune, ModelRun training, ClosureSettings settings, WorkMonitor monitor)
    {
        var comparer = new Comparer([training], new StatisticsSettings { ThreadCount = settings.ThreadCount }, ErrorNorm.Absolute);
        var trial = new RunSettings
        {
            Duration = Math.Min(training.Slow.Duration, MostSamples * training.Slow.SampleInterval),
            Seed = RandomStream.Derive(settings.Seed!.Value, "validation"),
            ThreadCount = settings.ThreadCount,
        };
        (ReducedModel? Model, double Error) best = (null, double.PositiveInfinity);
        foreach (ReducedModel model in Tolerances.Select(prune).DistinctBy(model => model.Summary))
        {
            (double error, bool differs) = Judge(model, comparer, trial, monitor);
            best = best.Model is null || error < LeastGain * best.Error ? (model, error) : best;
            if (!differs)
            {
                break;
            }
        }

        return best.Model!;
    }

    private static (double Error, bool Differs) Judge(ReducedModel model, Comparer comparer, RunSettings trial, WorkMonitor monitor)
    {
        try
        {
            StatisticsComparison[] rows = comparer.Judge(Simulator.Run(model, trial, monitor: monitor), monitor);
            double error = Math.Exp(rows.SelectMany(row => row.Errors.All.Zip(row.NoiseFloor.All, Math.Max)).Average(value => Math.Log(value + double.Epsilon)));
            monitor.Note($"A trial run of the fit with {model.Summary} has a mean absolute error of {error:G2}.");
            return (error, rows.Any(row => row.Distinguishable));
        }
        catch (ClosureException error)
        {
            // A run too short to judge says nothing about the fit; a blow-up counts against it.
            monitor.Note($"The fit with {model.Summary} could not be tried: {error.Message}");
            return (double.PositiveInfinity, error.Kind == FailureKind.InvalidResult);
        }
    }
}
