using ClosureCore.Closures;
using ClosureCore.Systems;

namespace ClosureCore.Storage.Saved.Codecs;

/// <summary>
/// A reduced model as its finished expressions, so that it does not depend on how its closure is made.
/// </summary>
internal static class ModelCodec
{
    public static void Write(EntryWriter entry, ReducedModel model)
    {
        ClosureTerms terms = model.Terms;
        entry.Text("summary", terms.Summary);
        entry.Provenance(model.Version, model.Warnings);
        WriteSettings(entry.Part("settings"), model.Settings);
        entry.Result("system", model.System);
        entry.Texts("fit", [.. terms.Fits.Select(fit => fit.Variable)]);
        entry.Rows("coefficients", [.. terms.Fits.Select(fit => fit.Coefficients)], "fit", "power");
        entry.Numbers("residual_deviation", [.. terms.Fits.Select(fit => fit.ResidualDeviation)], "fit");
        entry.Numbers("residual_correlation", [.. terms.Fits.Select(fit => fit.ResidualCorrelation)], "fit");
        entry.Numbers("noise_time", terms.NoiseTimes, "noise_source");
        entry.Numbers("training_least", terms.TrainingRange?.Least, "slow_variable");
        entry.Numbers("training_most", terms.TrainingRange?.Most, "slow_variable");
        entry.Rows("start_state", model.OwnStates, "start", "slow_variable");
        entry.Reference(model.Reference);
        ExpressionCodec.Write(entry.Part("resolved"), model.System.Coupling.Resolved);
        ExpressionCodec.Write(entry.Part("drift"), terms.Drift);
        ExpressionCodec.Write(entry.Part("noise"), terms.Noise);
        ExpressionCodec.Write(entry.Part("variances"), terms.Variances);
    }

    public static ReducedModel Read(EntryReader entry)
    {
        TwoScaleSystem system = entry.Result<TwoScaleSystem>("system");
        int count = system.SlowCount;

        // The closure is whatever the resolved part leaves out, so the two must still be split at the same place.
        ExpressionCodec.Verify(entry, "resolved", system.Coupling.Resolved, count);
        string[] fits = entry.Texts("fit");
        double[][] coefficients = entry.Rows("coefficients", fits.Length, null);
        double[] deviations = entry.Numbers("residual_deviation", fits.Length),
            correlations = entry.Numbers("residual_correlation", fits.Length),
            times = entry.Numbers("noise_time");
        entry.Check(times.All(time => time >= 0), "noise_time", "is negative");
        var terms = new ClosureTerms(ExpressionCodec.Read(entry.Part("drift"), count, count), entry.Text("summary"))
        {
            Noise = ExpressionCodec.Read(entry.Part("noise"), times is [] ? 0 : count, count, inputs: times.Length),
            NoiseTimes = times,
            Variances = ExpressionCodec.Read(entry.Part("variances"), null, count),
            TrainingRange = entry.Has("training_least")
                ? (entry.Numbers("training_least", count), entry.Numbers("training_most", count))
                : null,
            Fits =
            [
                .. fits.Select((name, i) => new PolynomialFit(name, coefficients[i], deviations[i], correlations[i])),
            ],
        };
        return new ReducedModel(
            system,
            ReadSettings(entry.Part("settings")),
            terms,
            entry.Reference(count),
            entry.Texts("warnings")
        )
        {
            Version = entry.Text("version"),
            OwnStates = entry.Has("start_state") ? entry.Rows("start_state", null, count) : null,
        };
    }

    public static void WriteSettings(EntryWriter entry, ClosureSettings settings)
    {
        entry.Choice("closure", settings.Closure);
        entry.Choice("noise", settings.Noise);
        entry.Whole("degree", settings.Degree);
        entry.Flag("finite_difference", settings.FiniteDifference);
        entry.Whole("seed", settings.Seed);
    }

    public static ClosureSettings ReadSettings(EntryReader entry) =>
        new(entry.Choice<ClosureKind>("closure"), entry.Choice<NoiseKind>("noise"))
        {
            Degree = entry.CountOrNull("degree"),
            FiniteDifference = entry.Flag("finite_difference"),
            Seed = entry.WholeOrNull("seed"),
        };
}
