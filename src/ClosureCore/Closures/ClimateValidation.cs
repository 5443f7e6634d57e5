using ClosureCore.Fitting;
using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Statistics;

namespace ClosureCore.Closures;

/// <summary>The fits that a closure would have run.</summary>
/// <param name="Regularisations">Their regularisations. A later one must be clearly better than those before it.</param>
/// <param name="Resting">The warning for a model that comes to rest.</param>
internal sealed record Trials(Regularisation[] Regularisations, string Resting);

/// <summary>
/// Chooses how far to regularise a regression by running it. The fit that predicts best need not run best: on a thin
/// attractor its smallest terms explain the noise that pushes the state off the attractor, and so cancel the force that
/// brings it back.
/// </summary>
/// <param name="training">The run whose climate the model should have.</param>
/// <param name="settings">The seed and the threads.</param>
/// <param name="monitor">Cancels the work and reports its progress.</param>
internal sealed class ClimateValidation(ModelRun training, ClosureSettings settings, WorkMonitor monitor)
{
    // A trial as long as the paper's default run; a longer one would cost more than the fit.
    private const double MostSamples = 100_000;

    // A later fit wins only if it lowers the errors by more than sampling is likely to.
    private const double LeastGain = 0.7;

    // A trial's error scatters by a quarter, so that of an equally good model is twice as large one time in forty.
    private const double SpoilingFactor = 2;

    private readonly TrialJudge _judge = new(training, ErrorNorm.Rms, settings.ThreadCount);
    private RunSettings _trial = new()
    {
        Seed = RandomStream.Derive(settings.Seed!.Value, "validation"),
        ThreadCount = settings.ThreadCount,
    };
    private (ReducedModel? Model, double Error) _best = (null, double.PositiveInfinity);

    /// <param name="make">Makes the model under a regularisation, with some more warnings.</param>
    /// <param name="trials">The regularisations to try in turn, and what to say if they fail.</param>
    public ReducedModel Choose(Func<Regularisation, string[], ReducedModel> make, Trials trials)
    {
        foreach (
            (Regularisation regularisation, ReducedModel model) in trials
                .Regularisations.Select(regularisation => (regularisation, Model: make(regularisation, [])))
                .DistinctBy(fit => fit.Model.Summary)
        )
        {
            _trial = _trial with
            {
                Duration = _trial.Duration
                    ?? Math.Min(
                        training.Slow.Duration,
                        MostSamples * Math.Max(training.Slow.SampleInterval, model.Terms.Step ?? 0)
                    ),
            };
            (double error, bool differs, bool rests, string? obstacle) = Judge(model);
            if (obstacle is not null)
            {
                return _best.Model
                    ?? make(
                        regularisation,
                        [
                            $"The fit of {model.Name} was not validated by running it, so it may be unstable or have a wrong climate. {obstacle}",
                        ]
                    );
            }

            _best =
                _best.Model is null || error < LeastGain * _best.Error
                    ? (rests ? make(regularisation, [trials.Resting]) : model, error)
                    : _best;
            if (!differs)
            {
                return _best.Model!;
            }
        }

        return double.IsFinite(_best.Error)
            ? _best.Model!
            : make(
                trials.Regularisations[^1],
                [
                    $"Every fit of {settings.Name} blew up in its trial run, or would have taken too many steps, so this one is probably unstable too. Lower -Degree, or use -Closure Averaged, which also trains off the attractor.",
                ]
            );
    }

    /// <summary>Whether a change to the chosen model makes its climate clearly worse.</summary>
    public bool IsSpoiltIn(ReducedModel changed) =>
        double.IsFinite(_best.Error)
        && Judge(changed) is (var error, true, _, null)
        && error > SpoilingFactor * _best.Error;

    /// <summary>An error in units of the training run's own sampling error, which is the same for every fit.</summary>
    private static double SquaredScore(StatisticsComparison row, int curve) =>
        row.ReferenceStatistics.StandardError.All[curve].Average(error => error * error) is > 0 and var unit
            ? Math.Pow(Math.Max(row.Errors.All[curve], row.NoiseFloor.All[curve]), 2) / unit
            : 0;

    private (double Error, bool Differs, bool Rests, string? Obstacle) Judge(ReducedModel model)
    {
        try
        {
            // A fit that brings a longer step of its own need not keep that of an earlier one.
            RunSettings own =
                model.Terms.Step > _trial.TimeStep ? _trial with { TimeStep = null, Scheme = null } : _trial;
            // Later fits are much alike, so they keep this step, and need no pilot run of their own.
            (_trial, ModelRun run, StatisticsComparison[] rows) = _judge.Judge(model, own, monitor);
            double error = Math.Sqrt(
                rows.SelectMany(row => row.Errors.All.Select((_, curve) => SquaredScore(row, curve))).Average()
            );
            monitor.Note(
                $"A trial run of the fit with {model.Summary} misses the climate by {error:G2} standard errors."
            );
            return (error, rows[0].OverallVerdict == Verdict.Differs, RunInspection.RestsAlone(model, run.Slow), null);
        }
        catch (ClosureException error)
        {
            // A run too short to judge says nothing about the fit; a blow-up or a runaway cost counts against it.
            monitor.Note($"The fit with {model.Summary} could not be tried: {error.Message}");
            return error.Kind == FailureKind.InvalidResult
                ? (double.PositiveInfinity, true, false, null)
                : (double.MaxValue, false, false, error.Message);
        }
    }
}
