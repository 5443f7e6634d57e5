using ClosureCore.Dynamics;
using ClosureCore.Simulation;

namespace ClosureCore.Storage.Saved.Codecs;

/// <summary>Optimal growth against lead time, with its patterns and its tau test.</summary>
internal static class GrowthCodec
{
    private static readonly string[] Curves = ["growth", "lower", "upper"];

    public static void Write(EntryWriter entry, OptimalGrowth growth)
    {
        entry.MadeBy(growth);
        entry.Provenance(growth.Version, growth.Warnings);
        entry.Number("lag", growth.Lag);
        entry.Whole("seed", growth.Seed);
        entry.Numbers("lead", growth.Leads, "lead");
        foreach ((string key, double[] curve) in Curves.Zip([growth.Growth, growth.Lower, growth.Upper]))
        {
            entry.Numbers(key, curve, "lead");
        }

        entry.Number("peak_lower", growth.PeakLower);
        entry.Number("peak_upper", growth.PeakUpper);
        entry.Number("tau_distance", growth.TauDistance);
        entry.Number("tau_limit", growth.TauLimit);
        entry.Number("tau_p_value", growth.TauPValue);
        entry.Result("patterns", growth.Patterns);
    }

    public static OptimalGrowth Read(EntryReader entry)
    {
        double[] leads = entry.Numbers("lead");
        Trajectory patterns = entry.Result<Trajectory>("patterns");
        entry.Check(leads.Length > 1, "lead", "is missing");
        entry.Check(patterns is { IsRegular: true, SampleCount: 2 }, "patterns", "should have two samples");
        return entry.WithOrigin(
            new OptimalGrowth(
                entry.Positive("lag"),
                leads,
                Array.ConvertAll(Curves, key => entry.Numbers(key, leads.Length)),
                (entry.Number("peak_lower"), entry.Number("peak_upper")),
                patterns
            )
            {
                TauDistance = entry.NumberOrNull("tau_distance"),
                TauLimit = entry.NumberOrNull("tau_limit"),
                TauPValue = entry.NumberOrNull("tau_p_value"),
                Seed = entry.Whole("seed"),
                Warnings = Array.AsReadOnly(entry.Texts("warnings")),
                Version = entry.Text("version"),
            }
        );
    }
}
