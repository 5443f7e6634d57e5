using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Response;
using ClosureCore.Simulation;

namespace ClosureCore.Closures;

/// <summary>Makes the model that -Calibrate asks for: the plain fit, a target for it, and a run of the <see cref="Calibrator"/>.</summary>
internal static class Calibration
{
    public static ReducedModel Make(Reduction reduction)
    {
        (ClosureSettings settings, WorkMonitor unlimited) = (reduction.Settings, reduction.Unlimited);
        reduction.Monitor.Stage("", 0.25);
        ReducedModel fit = Reduction.Make(reduction.Source, settings with { Calibrate = false }, unlimited);
        if (fit.Terms.Weighted is null)
        {
            return new(
                fit.System,
                settings,
                fit.Terms,
                fit.Reference,
                [.. fit.Warnings, $"{fit.Name} has no term and no noise, so -Calibrate has nothing to tune."]
            );
        }

        ModelRun reference = reduction.Source.Data is { } data
            ? Simulator.StandIn(fit, data, unlimited)
            : reduction.Run();
        reduction.Monitor.Stage("Calibrating", 1 / 3.0, activities: 2);
        (ClosureTerms terms, string[] warnings) = new Calibrator(
            fit,
            Target(reference, settings.ThreadCount, unlimited),
            settings.ThreadCount,
            reduction.Monitor
        ).Run();
        return new(
            fit.System,
            settings,
            terms with
            {
                Excerpts = Excerpts.Of(reference.Slow),
            },
            fit.Reference ?? ReferenceClimate.Of(reference),
            [.. reduction.Warnings, .. fit.FitWarnings(), .. warnings]
        );
    }

    /// <summary>
    /// The tuned model inherits the sampling error of its target. So where the full model can be run from fresh starts, the
    /// target is a new run with four times the members.
    /// </summary>
    private static ModelRun Target(ModelRun training, int? threads, WorkMonitor monitor) =>
        training
            is { IsData: false, Settings: { InitialState: null, Members: <= RunSettings.MostMembers / 4 } settings }
            ? Simulator.Run(
                training.Model,
                settings with
                {
                    Duration = 4 * settings.Duration,
                    Members = 4 * settings.Members,
                    Seed = RandomStream.Derive(settings.Seed!.Value, "calibration target"),
                    ThreadCount = threads,
                    IsStepKnown = true,
                },
                monitor: monitor
            )
            : training;
}
