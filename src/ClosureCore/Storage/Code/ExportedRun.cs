using ClosureCore.Closures;
using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Pilot;
using ClosureCore.Simulation;

namespace ClosureCore.Storage.Code;

/// <summary>What a program needs to know to run a model as <see cref="Simulator"/> does.</summary>
/// <param name="Stepping">The step and its scheme.</param>
/// <param name="State">A state to start from.</param>
/// <param name="Time">The time to start at.</param>
/// <param name="NormalCount">How many standard normal numbers a step takes.</param>
internal sealed record ExportedRun(Stepping Stepping, double[] State, double Time, int NormalCount)
{
    // The user's step is planned as that of a run of this many steps, which is long enough to have its step checked.
    private const double PlannedSteps = 1e6;

    /// <summary>Where the step was lengthened as far as the climate allows: the one that keeps each step accurate.</summary>
    public double? ShortStep { get; private init; }

    /// <summary>The run; or null, with a warning, if the user gave no step and the model has no default.</summary>
    public static ExportedRun? Of(ReducedModel model, RunSettings given, List<string> warnings, WorkMonitor monitor)
    {
        VectorField dynamics = model.Dynamics;
        _ = given.Scheme == IntegrationScheme.Exponential ? dynamics.RequireLinear() : null;
        try
        {
            Stepping stepping = given.TimeStep is { } step
                ? AtStep(model, given, step, warnings, monitor)
                : model.Plan(LongStep.For(model, given, monitor), [], monitor).Stepping;
            double plain = given.TimeStep ?? model.Plan(given, [], monitor.WithoutNotes()).TimeStep;
            int white = dynamics.NoiseTimes.Count(time => time == 0),
                pairs = stepping.IsExponential ? dynamics.RequireLinear().WeightsAt(stepping.Step).Noisy.Length : white;
            return new(
                stepping,
                model.KnownStates is [var known, ..]
                    ? model.Complete(dynamics.Domain.Reflect([.. known]), "State")
                    : model.DrawStart(0, RandomStream.For(Schedule.DefaultSeed, "export")),
                model.WithSpan(given).Span?.Start ?? model.Terms.Record?.Start ?? 0,
                dynamics.NoiseTimes.Length - white + (2 * pairs)
            )
            {
                ShortStep = plain < stepping.Step ? plain : null,
            };
        }
        catch (ClosureException error) when (given.TimeStep is null)
        {
            warnings.Add(
                $"The file has no function step, because {model.Name} has no default time step. Export it with -TimeStep to have one. A default run fails so: {error.Message}"
            );
            return null;
        }
    }

    /// <summary>
    /// The user's step, with the scheme that a run takes for it. No pilot run checks the step if the user chose the scheme too,
    /// or if an input has no series.
    /// </summary>
    private static Stepping AtStep(
        ReducedModel model,
        RunSettings given,
        double step,
        List<string> warnings,
        WorkMonitor monitor
    )
    {
        if (given.Scheme is not null || Array.Exists(model.Expanded.Inputs, input => input.Series is null))
        {
            return new(step, given.Scheme == IntegrationScheme.Exponential);
        }

        RunSettings run = given with
        {
            SampleInterval = step,
            Members = 1,
            SpinUp = 0,
            Duration = model.Forcing is null ? PlannedSteps * step : null,
        };
        return model.Plan(run, warnings, monitor.WithoutNotes()).Stepping;
    }
}
