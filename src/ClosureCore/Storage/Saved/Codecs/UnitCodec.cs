using ClosureCore.Simulation;

namespace ClosureCore.Storage.Saved.Codecs;

/// <summary>The units of a result about one variable. Those that are not known are left out.</summary>
internal static class UnitCodec
{
    public static void Write(EntryWriter entry, UnitPair units)
    {
        entry.Text("time_unit", units.Time is "" ? null : units.Time);
        entry.Text("variable_unit", units.Value is "" ? null : units.Value);
    }

    public static UnitPair Read(EntryReader entry) =>
        new(MetadataCodec.ReadTimeUnit(entry), entry.Has("variable_unit") ? entry.Text("variable_unit") : "");
}
