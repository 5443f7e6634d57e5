using ClosureCore.Numerics;
using ClosureCore.Response;
using ClosureCore.Simulation;

namespace ClosureCore.Storage.Saved.Codecs;

/// <summary>Groups of fields that several results have.</summary>
internal static class SharedFields
{
    public static void Provenance(this EntryWriter entry, string version, IReadOnlyList<string> warnings)
    {
        entry.Text("version", version);
        entry.Texts("warnings", warnings, "warning");
    }

    public static void RunSettings(this EntryWriter entry, RunSettings settings)
    {
        entry.Number("duration", settings.Duration);
        entry.Whole("members", settings.Members);
        entry.Number("time_step", settings.TimeStep);
        entry.Scheme(settings.Scheme);
        entry.Text("precision", settings.Precision?.ToString());
        entry.Number("sample_interval", settings.SampleInterval);
        entry.Number("spin_up", settings.SpinUp);
        entry.Whole("seed", settings.Seed);
        entry.Number("span_start", settings.Span?.Start);
        entry.Number("span_length", settings.Span?.Length);
        entry.Rows("initial_state", settings.InitialState, "start", "variable");
    }

    public static RunSettings RunSettings(this EntryReader entry)
    {
        var settings = new RunSettings
        {
            Duration = entry.NumberOrNull("duration"),
            Members = entry.CountOrNull("members"),
            TimeStep = entry.NumberOrNull("time_step"),
            Scheme = entry.Scheme(),
            Precision =
                entry.Has("precision") ? entry.Choice<Precision>("precision")
                : entry.Has("time_step") ? Precision.Double
                : null,
            SampleInterval = entry.NumberOrNull("sample_interval"),
            SpinUp = entry.NumberOrNull("spin_up"),
            Seed = entry.WholeOrNull("seed"),
            Span = entry.Has("span_start") ? (entry.Number("span_start"), entry.Positive("span_length")) : null,
            InitialState = entry.Has("initial_state") ? entry.Rows("initial_state", null, null) : null,
        };
        settings.Validate();
        return settings;
    }

    public static void Scheme(this EntryWriter entry, IntegrationScheme? scheme) =>
        entry.Text("scheme", scheme?.ToString());

    /// <summary>A step that is stored without its scheme is an explicit one.</summary>
    public static IntegrationScheme? Scheme(this EntryReader entry) =>
        entry.Has("scheme") ? entry.Choice<IntegrationScheme>("scheme")
        : entry.Has("time_step") ? IntegrationScheme.RungeKutta
        : null;

    /// <summary>The moments of the slow or of the fast variables, as <paramref name="side"/> says.</summary>
    public static void Moments(this EntryWriter entry, string side, Moments moments)
    {
        entry.Numbers(side + "_mean", moments.Mean, side + "_variable");
        entry.Numbers(side + "_variance", moments.Variance, side + "_variable");
        entry.Numbers(side + "_least", moments.Least, side + "_variable");
        entry.Numbers(side + "_most", moments.Most, side + "_variable");
    }

    public static Moments Moments(this EntryReader entry, string side, int count) =>
        new(
            entry.Numbers(side + "_mean", count),
            entry.Numbers(side + "_variance", count),
            entry.Numbers(side + "_least", count),
            entry.Numbers(side + "_most", count)
        );

    public static void Reference(this EntryWriter owner, ReferenceClimate? reference) =>
        owner.Part("reference", reference, (entry, climate) =>
        {
            entry.Part("settings").RunSettings(climate.Settings);
            entry.Moments("slow", climate.Slow);
            entry.Rows("final_state", climate.States, "member", "slow_variable");
            entry.Whole("at_rest", climate.EndsAtRest ? 1 : null);
        });

    public static ReferenceClimate? Reference(this EntryReader owner, int slowCount) =>
        owner.Part("reference") is var entry && entry.Has("final_state")
            ? new ReferenceClimate(
                entry.Part("settings").RunSettings(),
                entry.Moments("slow", slowCount),
                entry.Rows("final_state", null, slowCount)
            )
            {
                EndsAtRest = entry.Has("at_rest"),
            }
            : null;
}
