using ClosureCore.Dynamics;
using ClosureCore.Simulation;
using ClosureCore.Systems;

namespace ClosureCore.Storage.Saved.Codecs;

/// <summary>An estimated path, with the states from which a forecast goes on.</summary>
internal static class AssimilationCodec
{
    public static void Write(EntryWriter entry, StateEstimate estimate)
    {
        entry.MadeBy(estimate);
        entry.Provenance(estimate.Version, estimate.Warnings);
        entry.Result("model", estimate.Model);
        entry.Result("observations", estimate.Observations);
        entry.Result("mean", estimate.Mean);
        entry.Result("spread", estimate.Spread);
        entry.Result("filtered", estimate.Filtered);
        entry.Result("filtered_spread", estimate.FilteredSpread);
        entry.Number("log_likelihood", estimate.LogLikelihood);
        entry.Flag("exact", estimate.IsExact);
        entry.Rows("final_state", estimate.End, "member", "state_variable");

        (EntryWriter part, AssimilationSettings settings) = (entry.Part("settings"), estimate.Settings);
        part.Whole("members", settings.Members);
        part.Number("inflation", settings.Inflation);
        part.Whole("lag", settings.Lag);
        part.Number("time_step", settings.TimeStep);
        part.Whole("seed", settings.Seed);
        part.Texts("column", [.. settings.ObservationError?.Keys ?? []]);
        part.Numbers("observation_error", [.. settings.ObservationError?.Values ?? []], "column");
    }

    public static StateEstimate Read(EntryReader entry)
    {
        DynamicalModel model = entry.Result<DynamicalModel>("model");
        EntryReader part = entry.Part("settings");
        string[] columns = part.Texts("column");
        part.Check(columns.Distinct().Count() == columns.Length, "column", "has a name twice");
        Trajectory Path(string key)
        {
            Trajectory path = entry.Result<Trajectory>(key);
            entry.Check(
                path.GapCount == 0 && path.Names.SequenceEqual(model.Expanded.Names),
                key,
                "does not match the model"
            );
            return path;
        }

        (int members, Trajectory mean) = (part.Count("members", 1), Path("mean"));
        return entry.WithOrigin(
            new StateEstimate
            {
                Model = model,
                Settings = new()
                {
                    Members = members,
                    Inflation = part.Positive("inflation"),
                    Lag = part.Count("lag"),
                    TimeStep = part.Positive("time_step"),
                    Seed = part.Whole("seed"),
                    ObservationError = columns is []
                        ? null
                        : columns.Zip(part.Numbers("observation_error", columns.Length)).ToDictionary(),
                },
                Observations = entry.Result<Trajectory>("observations"),
                Mean = mean,
                Spread = Path("spread"),
                Filtered = Path("filtered"),
                FilteredSpread = Path("filtered_spread"),
                LogLikelihood = entry.Number("log_likelihood"),
                IsExact = entry.Flag("exact"),
                End = entry.Rows(
                    "final_state",
                    (long)members * mean.Members,
                    model.Dynamics.Count + model.Dynamics.NoiseTimes.Count(time => time > 0)
                ),
                Warnings = Array.AsReadOnly(entry.Texts("warnings")),
                Version = entry.Text("version"),
            }
        );
    }
}
