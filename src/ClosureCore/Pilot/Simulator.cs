using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Pilot;
using ClosureCore.Systems;

namespace ClosureCore.Simulation;

/// <summary>Runs two-scale systems and reduced models.</summary>
public static class Simulator
{
    /// <summary>Runs an ensemble. The same seed gives the same bits on any number of threads.</summary>
    /// <param name="model">A two-scale system or a reduced model.</param>
    /// <param name="settings">What to change from the model's defaults.</param>
    /// <param name="keepFast">Whether to store the fast variables as well.</param>
    /// <param name="monitor">Cancels the work and reports its progress.</param>
    public static ModelRun Run(
        DynamicalModel model,
        RunSettings? settings = null,
        bool keepFast = false,
        WorkMonitor? monitor = null
    ) => Integrate(model, settings ?? new RunSettings(), null, keepFast, monitor ?? new WorkMonitor());

    /// <summary>
    /// Goes on from the end of a run. With the same step and seed, the path is the one that a longer run would have
    /// taken.
    /// </summary>
    /// <param name="run">The run so far.</param>
    /// <param name="settings">What to change from that run's settings; the spin-up is zero.</param>
    /// <param name="keepFast">Whether to store the fast variables as well.</param>
    /// <param name="monitor">Cancels the work and reports its progress.</param>
    public static ModelRun Continue(
        ModelRun run,
        RunSettings? settings = null,
        bool keepFast = false,
        WorkMonitor? monitor = null
    )
    {
        settings ??= new RunSettings();
        if (settings.InitialState is not null || (settings.Members ?? run.Slow.Members) != run.Slow.Members)
        {
            throw Failure.Argument(
                "InvalidSetting",
                $"A continued run keeps its {run.Slow.Members} members and their states. Leave out -Members and -InitialState, or start from the run's Model."
            );
        }

        double interval = settings.SampleInterval ?? run.Slow.SampleInterval;
        RunSettings continued = settings with
        {
            Duration = settings.Duration ?? run.Settings.Duration,
            Members = run.Slow.Members,
            TimeStep = settings.TimeStep
                ?? (run.Settings.TimeStep is { } step && Round.IsMultiple(interval, step) ? step : null),
            SampleInterval = interval,
            Seed = settings.Seed ?? run.Settings.Seed,
            InitialState = run.FinalState,
        };
        return Integrate(run.Model, continued, run.End, keepFast, monitor ?? new WorkMonitor());
    }

    /// <summary>
    /// Lets data stand in for a run of a system. With only the slow variables it serves as a reference and for
    /// finite-difference fits.
    /// </summary>
    /// <param name="system">The equations that the data obeys.</param>
    /// <param name="data">The slow variables, and if possible the fast ones.</param>
    /// <param name="monitor">Cancels the work and reports its progress.</param>
    public static ModelRun FromData(TwoScaleSystem system, Trajectory data, WorkMonitor? monitor = null)
    {
        var warnings = new List<string>();
        Trajectory? whole = VariableMatcher.Find(data, system.Expanded.Names, warnings);
        Trajectory state = whole
            ?? VariableMatcher.Find(data, system.SlowNames, warnings, system.FastNames)
            ?? throw VariableMatcher.Mismatch(data, system.Expanded.Names, system.Name);
        if (whole is null && data.VariableCount > system.SlowCount)
        {
            warnings.Add(
                $"Only the slow variables of {data.Name} are used. {VariableMatcher.Mismatch(data, system.Expanded.Names, system.Name).Message}"
            );
        }

        var recording = new RunRecording(
            system,
            new TrajectoryStream(state, null),
            keepSlow: false,
            keepFast: false,
            $"Reading {data.Name}",
            monitor ??= new WorkMonitor()
        );
        warnings.AddRange(whole is null ? [] : EquationCheck.Warnings(system, whole, monitor));
        return new ModelRun(
            system,
            new RunSettings
            {
                Duration = Round.Clean(data.Duration),
                Members = data.Members,
                SampleInterval = data.SampleInterval,
            },
            state.Select([.. Enumerable.Range(0, system.SlowCount)], system.SlowNames),
            whole?.Select([.. Enumerable.Range(system.SlowCount, system.FastCount)], system.FastNames),
            recording.SlowMoments,
            recording.Summarise(),
            new Checkpoint(
                [.. Enumerable.Range(0, data.Members).Select(member => state.GetState(data.SampleCount - 1, member))],
                0
            ),
            warnings
        );
    }

    private static ModelRun Integrate(
        DynamicalModel model,
        RunSettings settings,
        Checkpoint? from,
        bool keepFast,
        WorkMonitor monitor
    )
    {
        var warnings = new List<string>();
        var reduced = model as IReducedModel;
        Schedule schedule = model.Plan(settings, warnings, monitor);
        warnings.AddRange(PilotRun.Warnings(model, settings));
        var ensemble = new Ensemble(
            model.Name,
            model.Dynamics,
            schedule,
            from is null ? model.Starts(settings) : (member, _) => from.Values[member],
            settings.ThreadCount
        )
        {
            Purpose = reduced is null ? "full" : "reduced",
            FirstStep = from?.Step ?? 0,
            IsReduced = reduced is not null,
            Approach = reduced is null ? Approach.For(model.FullSystem, settings) : null,
        };
        var recording = new RunRecording(
            model.FullSystem,
            ensemble,
            keepSlow: true,
            keepFast && reduced is null,
            $"Running {model.Name}",
            monitor
        );
        Trajectory slow = recording.Slow(model.Name);
        warnings.AddRange(reduced?.Inspect(slow) ?? []);
        warnings.AddRange(
            MemberCheck.Disagreement(
                model.Name,
                slow.Names,
                slow.SampleCount,
                recording.MemberMoments,
                model.FullSystem.Symmetry.Slow
            )
        );
        var end = new Checkpoint(ensemble.Final, ensemble.FirstStep + schedule.SpinUpSteps + schedule.Steps);
        return new ModelRun(
            model,
            schedule.ToSettings(settings.InitialState),
            slow,
            recording.Fast(model.Name),
            recording.SlowMoments,
            recording.Summarise(),
            end,
            warnings
        );
    }
}
