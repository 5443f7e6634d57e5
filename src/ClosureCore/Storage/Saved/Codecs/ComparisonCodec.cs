using ClosureCore.Statistics;

namespace ClosureCore.Storage.Saved.Codecs;

/// <summary>A comparison with the verdict that it gave, which a later release might compute otherwise.</summary>
internal static class ComparisonCodec
{
    public static void Write(EntryWriter entry, StatisticsComparison comparison)
    {
        entry.Choice("norm", comparison.Norm);
        entry.Flag("distinguishable", comparison.Distinguishable);
        entry.Number("settling_duration", comparison.SettlingDuration);
        entry.Texts("statistic", StatisticsCodec.Keys);
        entry.Numbers("error", comparison.Errors.All, "statistic");
        entry.Numbers("noise_floor", comparison.NoiseFloor.All, "statistic");
        entry.Numbers("p_value", comparison.PValue.All, "statistic");
        entry.Result("model", comparison.ModelStatistics);
        entry.Result("reference", comparison.ReferenceStatistics);
    }

    public static StatisticsComparison Read(EntryReader entry)
    {
        (SlowStatistics model, SlowStatistics reference) = (
            entry.Result<SlowStatistics>("model"),
            entry.Result<SlowStatistics>("reference")
        );
        entry.Check(model.Grid.Matches(reference.Grid), "model", "is not on the grid of the reference");
        ByStatistic<double> Four(string key) => new(entry.Numbers(key, StatisticsCodec.Keys.Length));
        return new StatisticsComparison(
            model,
            reference,
            entry.Choice<ErrorNorm>("norm"),
            Four("error"),
            Four("noise_floor"),
            Four("p_value"),
            entry.Flag("distinguishable"),
            entry.NumberOrNull("settling_duration")
        );
    }
}
