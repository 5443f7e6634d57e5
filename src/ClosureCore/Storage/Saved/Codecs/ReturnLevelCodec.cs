using ClosureCore.Systems;
using ClosureCore.Tipping;

namespace ClosureCore.Storage.Saved.Codecs;

/// <summary>A return level, with the curve that it lies on and any maxima behind that.</summary>
internal static class ReturnLevelCodec
{
    public static void Write(EntryWriter entry, ReturnLevel level)
    {
        entry.MadeBy(level);
        entry.Text("model", level.Model);
        entry.Provenance(level.Version, level.Warnings);
        entry.Flag("full_model", level.IsOfFullModel);
        entry.Text("of", level.Of);
        entry.Choice("method", level.Method);
        entry.Number("period", level.Period);
        entry.Number("level", level.Level);
        entry.Number("block", level.Block);
        entry.Whole("count", level.Count);
        entry.Number("location", level.Location);
        entry.Number("scale", level.Scale);
        entry.Number("shape", level.Shape);
        UnitCodec.Write(entry, new(level.TimeUnit, level.Unit));
        entry.Part("settings", level.Settings, SharedFields.RunSettings);
        entry.Result("system", level.System);
        entry.Rows(
            "curve",
            Array.ConvertAll(level.Curve, one => new[] { one.Period, one.Level, one.Lower, one.Upper }),
            "point",
            "column"
        );
        entry.Rows("maximum", Array.ConvertAll(level.Maxima, one => new[] { one.Period, one.Level }), "rank", "pair");
    }

    public static ReturnLevel Read(EntryReader entry)
    {
        LevelPoint[] curve = Array.ConvertAll(entry.Rows("curve", null, 4), row => new LevelPoint(
            row[0],
            row[1],
            row[2],
            row[3]
        ));
        double period = entry.Positive("period");
        entry.Check(Array.Exists(curve, one => one.Period == period), "curve", "should hold the period");
        var level = new ReturnLevel
        {
            Model = entry.Text("model"),
            Version = entry.Text("version"),
            Warnings = Array.AsReadOnly(entry.Texts("warnings")),
            IsOfFullModel = entry.Has("full_model") ? entry.Flag("full_model") : null,
            Of = entry.Text("of"),
            Method = entry.Choice<RareEventMethod>("method"),
            Block = entry.Positive("block"),
            Count = entry.Count("count", 1),
            Location = entry.NumberOrNull("location"),
            Scale = entry.NumberOrNull("scale"),
            Shape = entry.NumberOrNull("shape"),
            TimeUnit = UnitCodec.Read(entry).Time,
            Unit = UnitCodec.Read(entry).Value,
            Settings = TransitionCodec.SettingsOf(entry),
            System = entry.ResultOrNull<TwoScaleSystem>("system"),
            Curve = curve,
            Maxima = Array.ConvertAll(entry.Rows("maximum", null, 2), row => new LevelPoint(
                row[0],
                row[1],
                row[1],
                row[1]
            )),
        };
        return entry.WithOrigin(level.At(period));
    }
}
