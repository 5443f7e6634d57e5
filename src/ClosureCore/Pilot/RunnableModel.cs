using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Systems;

namespace ClosureCore.Pilot;

/// <summary>What a reduced model adds to a run: settings from its reference, and checks of its own.</summary>
internal interface IReducedModel
{
    /// <summary>The settings of the run that the model was made from, if there was one.</summary>
    RunSettings? Reference { get; }

    /// <summary>Warnings about a finished run of the model.</summary>
    IEnumerable<string> Inspect(Trajectory slow);
}

/// <summary>The defaults and the ensemble of any model.</summary>
internal static class RunnableModel
{
    /// <summary>The settings with the members and seed that the model inherits.</summary>
    public static RunSettings Inherit(this DynamicalModel model, RunSettings settings) =>
        model is IReducedModel { Reference: { } reference }
            ? settings with
            {
                Members = settings.Members ?? (settings.InitialState is null ? reference.Members : null),
                Seed = settings.Seed ?? reference.Seed,
            }
            : settings;

    /// <summary>
    /// The model's defaults. The user's starting states serve a pilot run only if it fails from the model's own.
    /// </summary>
    public static RunDefaults FindDefaults(
        this DynamicalModel model,
        WorkMonitor monitor,
        IReadOnlyList<double[]>? states = null
    )
    {
        SystemDefaults known = model.Defaults;
        if (model is not IReducedModel reduced)
        {
            return known.Full ?? PilotRun.Of(model, monitor, states).Run;
        }

        RunDefaults own = known.ForReduced(() => PilotRun.Of(model, monitor, states).Run);
        RunSettings? reference = reduced.Reference;
        return new RunDefaults(
            own.TimeStep,
            reference?.SampleInterval ?? own.SampleInterval,
            Math.Max(own.SpinUp, reference?.SpinUp ?? 0),
            reference?.Duration ?? own.Duration
        );
    }

    /// <summary>Fills in the settings of a run of the model, and notes the result.</summary>
    public static Schedule Plan(
        this DynamicalModel model,
        RunSettings settings,
        List<string> warnings,
        WorkMonitor monitor
    )
    {
        _ = model.Starts(settings);
        Schedule schedule = Schedule.Resolve(
            model.Inherit(settings),
            () => model.FindDefaults(monitor, settings.InitialState),
            model.Dynamics.NoiseTimes.Length > 0,
            warnings
        );
        monitor.Note($"{model.Name} runs with {schedule.ToSettings(null)}.");
        return schedule;
    }

    public static Func<int, Numerics.RandomStream, double[]> Starts(this DynamicalModel model, RunSettings settings) =>
        Ensemble.Starts(settings.InitialState, model.Complete, model.DrawStart);
}
