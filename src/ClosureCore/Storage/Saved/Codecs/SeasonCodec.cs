using ClosureCore.Statistics;

namespace ClosureCore.Storage.Saved.Codecs;

/// <summary>Statistics by phase.</summary>
internal static class SeasonCodec
{
    private static readonly string[] Keys = ["mean", "variance", "mean_error", "variance_error"];

    public static void Write(EntryWriter entry, SeasonalStatistics statistics)
    {
        entry.Text("model", statistics.Model);
        entry.Text("variable", statistics.Variable);
        entry.Provenance(statistics.Version, statistics.Warnings);
        UnitCodec.Write(entry, statistics.Units);
        entry.Flag("full_model", statistics.IsFullModel);
        entry.Number("period", statistics.Period);
        entry.Whole("replicates", statistics.Replicates);
        entry.Numbers("phase", statistics.Phases, "phase");
        foreach ((string key, double[] curve) in Keys.Zip(statistics.Curves))
        {
            entry.Numbers(key, curve, "phase");
        }
    }

    public static SeasonalStatistics Read(EntryReader entry)
    {
        double[] phases = entry.Numbers("phase");
        entry.Check(phases is not [], "phase", "is missing");
        return new SeasonalStatistics(
            entry.Text("model"),
            entry.Text("variable"),
            entry.Positive("period"),
            phases,
            Array.ConvertAll(Keys, key => entry.Numbers(key, phases.Length)),
            entry.Count("replicates", 2),
            entry.Texts("warnings")
        )
        {
            Units = UnitCodec.Read(entry),
            IsFullModel = entry.Has("full_model") ? entry.Flag("full_model") : null,
            Version = entry.Text("version"),
        };
    }
}
