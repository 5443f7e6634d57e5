using ClosureCore.Simulation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Storage.Saved.Codecs;

/// <summary>The forcing of a system or a model, exactly as it runs. An unforced one has none of these fields.</summary>
internal static class InputsCodec
{
    public static void Write(EntryWriter owner, IForcing? forcing) =>
        owner.Part("forcing", (ForcingRecord?)forcing, (entry, record) =>
        {
            entry.Result("clock", record.Clock);
            entry.Parts("series", record.Columns, (part, column) =>
            {
                part.Text("name", column.Name);
                part.Text("unit", column.Unit is "" ? null : column.Unit);
                part.Numbers("time", [.. column.Series.Times], "point");
                part.Numbers("value", [.. column.Series.Values], "point");
            });
        });

    public static ForcingRecord? Read(EntryReader owner)
    {
        EntryReader entry = owner.Part("forcing");
        if (!entry.Has("series_count"))
        {
            return null;
        }

        Trajectory clock = entry.Result<Trajectory>("clock");
        ForcingColumn[] columns = entry.Parts("series", ReadColumn);
        entry.Check(clock is { Start: not null, IsRegular: true }, "clock", "has no start");
        entry.Check(
            columns is not [] && columns.DistinctBy(column => column.Name).Count() == columns.Length,
            "series_count",
            "does not count series with different names"
        );
        return new(columns, clock);
    }

    private static ForcingColumn ReadColumn(EntryReader part)
    {
        double[] times = part.Numbers("time"),
            values = part.Numbers("value", times.Length);
        part.Check(times.Length > 1 && SampleTimes.Rise(times), "time", "does not rise");
        part.Check(values.All(double.IsFinite), "value", "has a number that is not finite");
        return new(part.Text("name"), part.Has("unit") ? part.Text("unit") : "", new InputSeries(times, values));
    }
}
