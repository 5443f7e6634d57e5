using ClosureCore.Dynamics;
using ClosureCore.Import.NetCdf;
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
        settings.Flag("keep_conversion", skill.Settings.KeepConversion ? true : null);
        settings.Number("period", skill.Settings.Period);
        settings.Texts("derive", [.. skill.Settings.Derive?.Select(one => one.Key) ?? []]);
        settings.Texts("derive_text", [.. skill.Settings.Derive?.Select(one => one.Value) ?? []], "derive");
        entry.Part("hindcast", skill.Forecasts, WriteHindcasts);
        entry.Wholes("phase_starts", [.. skill.ByPhase.Select(phase => phase.Starts)], "phase");
        entry.Flag("in_sample", skill.InSample);
        entry.Result("system", skill.System);
        entry.Numbers("lead", skill.Leads, "lead");
        entry.Numbers("rank_histogram", skill.RankHistogram, "rank");
        foreach ((int i, string key) in Keys.Index())
        {
            entry.Numbers(key, skill.Scores.All[i], "lead");
            entry.Numbers(key + "_persistence", skill.Persistence?.All[i], "lead");
            entry.Numbers(key + "_error", skill.StandardError.All[i], "lead");
            entry.Rows(key + "_by_phase", [.. skill.ByPhase.Select(phase => phase.Scores.All[i])], "phase", "lead");
            entry.Rows(
                key + "_by_phase_error",
                [.. skill.ByPhase.Select(phase => phase.StandardError.All[i])],
                "phase",
                "lead"
            );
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
            KeepConversion = given.Has("keep_conversion"),
            Period = given.NumberOrNull("period"),
            KeepForecasts = entry.Has("hindcast.value"),
            Derive = given.Texts("derive") is [_, ..] names
                ? [.. names.Zip(given.Texts("derive_text", names.Length), KeyValuePair.Create)]
                : null,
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
            ByPhase = Array.AsReadOnly(ReadPhases(entry, leads)),
            Forecasts = settings.KeepForecasts ? ReadHindcasts(entry.Part("hindcast"), leads) : null,
            Units = UnitCodec.Read(entry),
            Version = entry.Text("version"),
        };
        return entry.WithOrigin(skill);
    }

    private static PhaseSkill[] ReadPhases(EntryReader entry, int leads)
    {
        int[] starts = entry.Wholes("phase_starts");
        double[][][] scores = Array.ConvertAll(Keys, key => entry.Rows(key + "_by_phase", starts.Length, leads)),
            errors = Array.ConvertAll(Keys, key => entry.Rows(key + "_by_phase_error", starts.Length, leads));
        return
        [
            .. starts.Select(
                (count, k) =>
                    new PhaseSkill(
                        k + 1,
                        count,
                        new(scores.Select(rows => rows[k])),
                        new(errors.Select(rows => rows[k]))
                    )
            ),
        ];
    }

    private static void WriteHindcasts(EntryWriter entry, Hindcasts forecasts)
    {
        (string, int) start = ("start", forecasts.Values.Length),
            lead = ("lead", forecasts.Leads.Length),
            variable = ("variable", forecasts.Names.Count);
        entry.Texts("variable", forecasts.Names);
        entry.Numbers("lead", forecasts.Leads, "lead");
        entry.Wholes("start_sample", forecasts.StartSamples, "start");
        entry.Wholes("start_member", forecasts.StartMembers, "start");
        entry.Texts("start_date", forecasts.StartDates, "start");
        entry.Grid(
            "value",
            [start, lead, ("member", forecasts.Members), variable],
            forecasts.Values.Select(one => new ArraySegment<double>(one))
        );
        entry.Grid("truth", [start, lead, variable], forecasts.Truths.Select(one => new ArraySegment<double>(one)));
    }

    private static Hindcasts ReadHindcasts(EntryReader entry, int leads)
    {
        (string[] names, int[] samples) = (entry.Texts("variable"), entry.Wholes("start_sample"));
        double[][] values = entry.Slices<double>("value", NetCdfType.Double, samples.Length, leads, null, names.Length);
        entry.Check(values is [[_, ..], ..], "value", "is missing");
        return new(
            names,
            entry.Numbers("lead", leads),
            values[0].Length / leads / names.Length,
            values,
            entry.Slices<double>("truth", NetCdfType.Double, samples.Length, leads, names.Length)
        )
        {
            StartSamples = samples,
            StartMembers = entry.Wholes("start_member", samples.Length),
            StartDates = Array.AsReadOnly(entry.Texts("start_date", entry.Has("start_date") ? samples.Length : 0)),
        };
    }
}
