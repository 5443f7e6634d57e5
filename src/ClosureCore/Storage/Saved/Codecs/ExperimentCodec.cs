using ClosureCore.Closures;
using ClosureCore.Experiments;
using ClosureCore.Foundation;
using ClosureCore.Response;
using ClosureCore.Simulation;
using ClosureCore.Statistics;

namespace ClosureCore.Storage.Saved.Codecs;

/// <summary>An experiment as its settings and every step's result.</summary>
internal static class ExperimentCodec
{
    public static void Write(EntryWriter entry, ClosureExperiment experiment)
    {
        entry.MadeBy(experiment);
        WriteSettings(entry.Part("settings"), experiment.Settings);
        entry.Result("full_run", experiment.FullRun);
        entry.Result("operator", experiment.ResponseOperator);
        entry.Results("statistics", experiment.Statistics);
        entry.Results("reduced_model", experiment.ReducedModels);
        entry.Results("reduced_run", experiment.ReducedRuns);
        entry.Results("comparison", experiment.Comparisons);
        entry.Parts("failure", experiment.Failures, (part, failure) =>
        {
            part.Text("model", failure.Model);
            part.Choice("kind", failure.Error.Kind);
            part.Text("id", failure.Error.ErrorId);
            part.Text("message", failure.Error.Message);
        });
    }

    public static ClosureExperiment Read(EntryReader entry) =>
        entry.WithOrigin(
            new ClosureExperiment(
                ReadSettings(entry.Part("settings")),
                entry.Result<ModelRun>("full_run"),
                entry.ResultOrNull<ResponseOperator>("operator"),
                entry.Results<SlowStatistics>("statistics"),
                entry.Results<ReducedModel>("reduced_model"),
                entry.Results<ModelRun>("reduced_run"),
                WithOverallVerdicts(
                    entry.Results<StatisticsComparison>("comparison"),
                    entry.Part("comparison1").Has("distinguishable") && !entry.Part("comparison1").Has("tolerance")
                ),
                entry.Parts("failure", part => new ClosureFailure(
                    part.Text("model"),
                    new ClosureException(part.Choice<FailureKind>("kind"), part.Text("id"), part.Text("message"))
                ))
            )
        );

    /// <summary>A comparison of format 1 is read alone, and only its experiment knows which belong together.</summary>
    private static StatisticsComparison[] WithOverallVerdicts(StatisticsComparison[] rows, bool lacksThem) =>
        !lacksThem
            ? rows
            :
            [
                .. from model in rows.GroupBy(row => row.Model)
                let overall = Judgement.VerdictOn([.. model.Select(row => row.Judgement)])
                from row in model
                select new StatisticsComparison(
                    row.ModelStatistics,
                    row.ReferenceStatistics,
                    row.Norm,
                    row.Tolerance,
                    row.Judgement,
                    overall
                ),
            ];

    private static void WriteSettings(EntryWriter entry, ExperimentSettings settings)
    {
        entry.Parts("closure", settings.Closures, ModelCodec.WriteSettings);
        entry.RunSettings(settings.Run);
        entry.Result("forcing", settings.Forcing);
        entry.Number("correlation_window", settings.CorrelationWindow);
        entry.Choice("norm", settings.Norm);
        entry.Number("max_lag", settings.Statistics.MaxLag);
        entry.Whole("bins", settings.Statistics.Bins);
        entry.Numbers("range", settings.Statistics.Range, "end");
        entry.Flag("center", settings.Statistics.Center);
        entry.Flag("pool", settings.Statistics.Pool);
        entry.Number("tolerance", settings.Statistics.Tolerance);
    }

    private static ExperimentSettings ReadSettings(EntryReader entry) =>
        new()
        {
            Closures = entry.Parts("closure", ModelCodec.ReadSettings),
            Run = entry.RunSettings(),
            Forcing = entry.ResultOrNull<Trajectory>("forcing"),
            CorrelationWindow = entry.NumberOrNull("correlation_window"),
            Norm = entry.Choice<ErrorNorm>("norm"),
            Statistics = new StatisticsSettings
            {
                MaxLag = entry.NumberOrNull("max_lag"),
                Bins = entry.CountOrNull("bins"),
                Range = entry.Has("range") ? entry.Numbers("range", 2) : null,
                Center = entry.Has("center") ? entry.Flag("center") : null,
                Pool = entry.Flag("pool"),
                Tolerance = entry.NumberOrNull("tolerance"),
            },
        };
}
