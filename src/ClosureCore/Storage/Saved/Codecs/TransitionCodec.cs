using ClosureCore.Simulation;
using ClosureCore.Systems;
using ClosureCore.Tipping;

namespace ClosureCore.Storage.Saved.Codecs;

/// <summary>A mean time of passage, with its spells and its paths.</summary>
internal static class TransitionCodec
{
    public static void Write(EntryWriter entry, Transition transition)
    {
        entry.MadeBy(transition);
        entry.Text("model", transition.Model);
        entry.Provenance(transition.Version, transition.Warnings);
        entry.Flag("full_model", transition.IsOfFullModel);
        entry.Text("from", transition.From);
        entry.Text("to", transition.To);
        entry.Choice("method", transition.Method);
        entry.Number("mean_time", transition.MeanTime);
        entry.Number("standard_error", transition.StandardError);
        entry.Number("lower", transition.Lower);
        entry.Number("upper", transition.Upper);
        entry.Whole("count", transition.Count);
        UnitCodec.Write(entry, new(transition.TimeUnit, ""));
        entry.Part("settings", transition.Settings, SharedFields.RunSettings);
        entry.Result("system", transition.System);
        entry.Result("paths", transition.Paths);
        entry.Numbers("waiting_time", transition.WaitingTimes, "spell");
        entry.Numbers("censored_time", transition.CensoredTimes, "censored_spell");
    }

    public static Transition Read(EntryReader entry) =>
        entry.WithOrigin(
            new Transition
            {
                Model = entry.Text("model"),
                Version = entry.Text("version"),
                Warnings = Array.AsReadOnly(entry.Texts("warnings")),
                IsOfFullModel = entry.Has("full_model") ? entry.Flag("full_model") : null,
                From = entry.Text("from"),
                To = entry.Text("to"),
                Method = entry.Choice<RareEventMethod>("method"),
                MeanTime = entry.NumberOrNull("mean_time"),
                StandardError = entry.NumberOrNull("standard_error"),
                Lower = entry.Number("lower"),
                Upper = entry.NumberOrNull("upper"),
                Count = entry.Count("count"),
                TimeUnit = UnitCodec.Read(entry).Time,
                Settings = SettingsOf(entry),
                System = entry.ResultOrNull<TwoScaleSystem>("system"),
                Paths = entry.ResultOrNull<Trajectory>("paths"),
                WaitingTimes = entry.Numbers("waiting_time"),
                CensoredTimes = entry.Numbers("censored_time"),
            }
        );

    /// <summary>The settings of a model's run; null for what was measured in a record.</summary>
    public static RunSettings? SettingsOf(EntryReader entry) =>
        entry.Part("settings") is var part && part.Has("duration") && part.Has("time_step") ? part.RunSettings() : null;
}
