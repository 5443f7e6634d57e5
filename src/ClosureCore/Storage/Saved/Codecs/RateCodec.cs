using ClosureCore.Statistics;

namespace ClosureCore.Storage.Saved.Codecs;

/// <summary>What statistics and comparisons hold of passages between metastable states. Those with one state write none of it.</summary>
internal static class RateCodec
{
    public static void Write(EntryWriter entry, SlowStatistics statistics) =>
        entry.Part("passages", statistics.Passages, (part, passages) =>
        {
            part.Number("interval", passages.Interval);
            part.Numbers("state", passages.States, "state");
            part.Parts("direction", passages.Tallies, Write);
        });

    public static StatePassages? ReadPassages(EntryReader entry)
    {
        EntryReader part = entry.Part("passages");
        if (!part.Has("interval"))
        {
            return null;
        }

        (double[] states, PassageTally[] tallies) = (part.Numbers("state"), part.Parts("direction", ReadTally));
        part.Check(
            tallies.Length > 0 && tallies.Length == 2 * (states.Length - 1),
            "state",
            "should have two directions for each pair of neighbours"
        );
        return new(states, part.Positive("interval"), tallies);
    }

    public static void Write(EntryWriter entry, StatisticsComparison comparison)
    {
        if (comparison.Rates.Count > 0)
        {
            entry.Parts("rate", comparison.Rates, (part, rate) =>
            {
                part.Number("from", rate.From);
                part.Number("to", rate.To);
                part.Number("p_value", rate.PValue);
                part.Number("error_bound", rate.ErrorBound);
                part.Part("model", rate.Model, Write);
                part.Part("reference", rate.Reference, Write);
            });
        }
    }

    public static RateComparison[] ReadComparisons(EntryReader entry) =>
        !entry.Has("rate_count") ? [] : entry.Parts("rate", part => new RateComparison
            {
                From = part.Number("from"),
                To = part.Number("to"),
                PValue = part.Number("p_value"),
                ErrorBound = part.NumberOrNull("error_bound"),
                Model = ReadTally(part.Part("model")),
                Reference = ReadTally(part.Part("reference")),
            });

    private static void Write(EntryWriter entry, PassageTally tally)
    {
        entry.Number("time", tally.Time);
        entry.Whole("count", tally.Count);
        entry.Number("dispersion", tally.Dispersion);
    }

    private static PassageTally ReadTally(EntryReader entry) =>
        new(entry.Number("time"), entry.Count("count"), entry.Positive("dispersion"));
}
