using ClosureCore.Simulation;
using ClosureCore.Statistics;
using ClosureCore.Systems;

namespace ClosureCore.Storage.Saved.Codecs;

/// <summary>A spectrum, with each replicate's estimate and the conclusions that were drawn from them.</summary>
internal static class LyapunovCodec
{
    public static void Write(EntryWriter entry, LyapunovSpectrum spectrum)
    {
        entry.MadeBy(spectrum);
        entry.Text("model", spectrum.Model);
        entry.Provenance(spectrum.Version, spectrum.Warnings);
        entry.Whole("variable_count", spectrum.VariableCount);
        entry.Whole("positive_count", spectrum.PositiveCount);
        entry.Number("sum_error", spectrum.SumStandardError);
        entry.Number("kaplan_yorke_dimension", spectrum.KaplanYorkeDimension);
        entry.Number("kaplan_yorke_error", spectrum.KaplanYorkeStandardError);
        entry.Part("settings").RunSettings(spectrum.Settings);
        entry.Part("settings").Number("tangent_spin_up", spectrum.TangentSpinUp);
        entry.Result("system", spectrum.System);
        entry.Numbers("exponent", spectrum.Exponents, "index");
        entry.Numbers("exponent_error", spectrum.StandardError, "index");
        entry.Rows("estimate", spectrum.Estimates, "replicate", "index");
    }

    public static LyapunovSpectrum Read(EntryReader entry)
    {
        RunSettings settings = entry.Part("settings").RunSettings();
        double[] exponents = entry.Numbers("exponent");
        double[][] estimates = entry.Rows("estimate", null, exponents.Length);
        entry.Check(
            estimates.Length > 1 && settings is { Members: not null, Duration: not null },
            "estimate",
            "needs two replicates and the settings of its run"
        );
        var spectrum = new LyapunovSpectrum(
            entry.Text("model"),
            entry.ResultOrNull<TwoScaleSystem>("system"),
            settings,
            entry.Part("settings").Number("tangent_spin_up"),
            entry.Count("variable_count", 1),
            estimates,
            entry.Texts("warnings")
        )
        {
            Version = entry.Text("version"),
            Exponents = exponents,
            StandardError = entry.Numbers("exponent_error", exponents.Length),
            PositiveCount = entry.Count("positive_count"),
            SumStandardError = entry.Number("sum_error"),
            KaplanYorkeDimension = entry.NumberOrNull("kaplan_yorke_dimension"),
            KaplanYorkeStandardError = entry.NumberOrNull("kaplan_yorke_error"),
        };
        return entry.WithOrigin(spectrum);
    }
}
