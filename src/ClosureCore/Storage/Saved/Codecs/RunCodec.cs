using ClosureCore.Simulation;
using ClosureCore.Systems;

namespace ClosureCore.Storage.Saved.Codecs;

/// <summary>A run, with the state, noise and step count from which it goes on.</summary>
internal static class RunCodec
{
    public static void Write(EntryWriter entry, ModelRun run)
    {
        entry.Provenance(run.Version, run.Warnings);
        entry.Part("settings").RunSettings(run.Settings);
        entry.Result("model", run.Model);
        entry.Result("past", run.Past);
        TrajectoryCodec.WriteCoordinates(entry, run.Slow);
        TrajectoryCodec.WriteSeries(entry, "slow", run.Slow, "time", "slow_variable");
        TrajectoryCodec.WriteSeries(entry, "fast", run.Fast, "time", "fast_variable");
        entry.Moments("slow", run.SlowMoments);
        entry.Whole("final_step", run.End.Step);
        entry.Rows("final_state", run.FinalState, "member", "state_variable");
        entry.Rows(
            "final_noise",
            [.. run.End.Values.Select(values => values.Skip(run.Model.Dynamics.Count).ToArray())],
            "member",
            "noise_source"
        );
        if (run.FastSummary is { } fast)
        {
            entry.Moments("fast", fast.Variables);
            entry.Numbers("form_mean", fast.FormMeans, "form");
            entry.Numbers("drive_mean", fast.DriveMeans, "drive");
            TrajectoryCodec.WriteSeries(entry, "forms", fast.Forms, "form_sample", "form");
            CouplingCodec.Write(entry.Part("coupling"), run.System!);
        }
    }

    public static ModelRun Read(EntryReader entry)
    {
        DynamicalModel model = entry.Result<DynamicalModel>("model");
        int slowCount = model.Expanded.SlowCount,
            fastCount = model.Dynamics.Count - slowCount;
        RunSettings settings = entry.Part("settings").RunSettings();

        // Before format 3 a run's series have no parameters. In format 1 they have no start, which is one interval.
        TrajectoryMetadata implied = settings.TimeStep is null
            ? TrajectoryMetadata.None
            : new() { Parameters = model.FullSystem?.FixedParameters ?? TrajectoryMetadata.None.Parameters };
        Trajectory slow = TrajectoryCodec.ReadSeries(
            entry,
            "slow",
            "slow_variable",
            settings.Members,
            variables: slowCount,
            implied: settings.TimeStep is null
                ? implied
                : implied with
                {
                    Start = entry.Positive("slow.sample_interval"),
                }
        );
        Trajectory? fast = entry.Has("fast")
            ? TrajectoryCodec.ReadSeries(
                entry,
                "fast",
                "fast_variable",
                slow.Members,
                slow.SampleCount,
                fastCount,
                implied
            )
            : null;
        FastSummary? summary = null;
        if (entry.Has("fast_mean") && model is TwoScaleSystem system)
        {
            Coupling coupling = CouplingCodec.Verify(entry.Part("coupling"), system);
            Trajectory? forms = coupling.Forms is []
                ? null
                : TrajectoryCodec.ReadSeries(entry, "forms", "form", slow.Members, variables: coupling.Forms.Length);
            entry.Check(!(forms?.SampleCount > slow.SampleCount), "forms", "is longer than the run");
            summary = new FastSummary(
                entry.Moments("fast", fastCount),
                entry.Numbers("form_mean", coupling.Forms.Length),
                entry.Numbers("drive_mean", coupling.Drives.Length),
                forms
            );
        }

        // Data has no noise values, and may have no fast variables.
        double[][] states = entry.Rows(
            "final_state",
            slow.Members,
            summary is null && settings.TimeStep is null ? slowCount : model.Dynamics.Count
        );
        double[][] noise = entry.Rows(
            "final_noise",
            slow.Members,
            settings.TimeStep is null ? 0 : model.Dynamics.InputCount
        );
        var end = new Checkpoint(
            noise is [] ? states : [.. states.Zip(noise, (state, values) => (double[])[.. state, .. values])],
            entry.Whole("final_step", 0)
        );
        Trajectory? past = entry.ResultOrNull<Trajectory>("past");
        entry.Check(
            past is null || (past.Start is not null && past.VariableCount == slowCount),
            "past",
            "does not match the run"
        );
        return new ModelRun(
            model,
            settings,
            slow,
            fast,
            entry.Moments("slow", slowCount),
            summary,
            end,
            entry.Texts("warnings")
        )
        {
            Past = past,
            Version = entry.Text("version"),
        };
    }
}
