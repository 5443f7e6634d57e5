using ClosureCore.Statistics;
using ClosureCore.Systems;

namespace ClosureCore.Storage.Saved.Codecs;

/// <summary>Forecast scores against lead time.</summary>
internal static class ForecastCodec
{
    private static readonly string[] Keys = ["rmse", "spread", "anomaly_correlation", "crps"];

    public static void Write(EntryWriter entry, ForecastSkill skill)
    {
        entry.MadeBy(skill);
        entry.Text("model", skill.Model);
        entry.Text("reference", skill.Reference);
        entry.Text("variable", skill.Variable);
        entry.Provenance(skill.Version, skill.Warnings);
        UnitCodec.Write(entry, skill.Units);
        entry.Number("horizon", skill.Horizon);
        entry.Number("horizon_error", skill.HorizonStandardError);
        entry.Number("climate_deviation", skill.ClimateDeviation);
        entry.Whole("replicates", skill.Replicates);
        EntryWriter settings = entry.Part("settings");
        settings.Number("max_lead", skill.Settings.MaxLead);
        settings.Number("sample_interval", skill.Settings.SampleInterval);
        settings.Whole("starts", skill.Settings.Starts);
        settings.Whole("members", skill.Settings.Members);
        settings.Number("perturbation", skill.Settings.Perturbation);
        settings.Number("time_step", skill.Settings.TimeStep);
        settings.Scheme(skill.Settings.Scheme);
        settings.Whole("seed", skill.Settings.Seed);
        settings.Whole("folds", skill.Settings.Folds);
        settings.Flag("pool", skill.Settings.Pool);
        entry.Flag("in_sample", skill.InSample);
        entry.Result("system", skill.System);
        entry.Numbers("lead", skill.Leads, "lead");
        entry.Numbers("rank_histogram", skill.RankHistogram, "rank");
        foreach ((int i, string key) in Keys.Index())
        {
            entry.Numbers(key, skill.Scores.All[i], "lead");
            entry.Numbers(key + "_persistence", skill.Persistence?.All[i], "lead");
            entry.Numbers(key + "_error", skill.StandardError.All[i], "lead");
        }
    }

    public static ForecastSkill Read(EntryReader entry)
    {
        EntryReader given = entry.Part("settings");
        var settings = new ForecastSettings
        {
            MaxLead = given.NumberOrNull("max_lead"),
            SampleInterval = given.Positive("sample_interval"),
            Starts = given.CountOrNull("starts"),
            Members = given.CountOrNull("members"),
            Perturbation = given.Number("perturbation"),
            TimeStep = given.NumberOrNull("time_step"),
            Scheme = given.Scheme(),
            Seed = given.WholeOrNull("seed"),
            Folds = given.CountOrNull("folds"),
            Pool = given.Flag("pool"),
        };
        int leads = entry.Numbers("lead").Length;
        entry.Check(leads > 0, "lead", "is missing");
        ForecastScores Scores(string suffix) => new(Keys.Select(key => entry.Numbers(key + suffix, leads)));
        var skill = new ForecastSkill(
            entry.Text("model"),
            entry.Text("reference"),
            entry.ResultOrNull<TwoScaleSystem>("system"),
            entry.Text("variable"),
            settings,
            Scores(""),
            Scores("_error"),
            entry.Has("horizon") ? (entry.Number("horizon"), entry.Number("horizon_error")) : null,
            entry.Number("climate_deviation"),
            entry.Count("replicates", 1),
            entry.Texts("warnings")
        )
        {
            Persistence = entry.Has("rmse_persistence") ? Scores("_persistence") : null,
            InSample = entry.Has("in_sample") ? entry.Flag("in_sample") : null,
            RankHistogram = entry.Numbers("rank_histogram"),
            Units = UnitCodec.Read(entry),
            Version = entry.Text("version"),
        };
        return entry.WithOrigin(skill);
    }
}
