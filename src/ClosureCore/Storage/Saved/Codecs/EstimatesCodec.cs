using ClosureCore.Closures;
using ClosureCore.Closures.Empirical;

namespace ClosureCore.Storage.Saved.Codecs;

/// <summary>The terms, modes, response and parameters of a model that was fitted to a record. Other models have none of these fields.</summary>
internal static class EstimatesCodec
{
    public static void Write(EntryWriter entry, Estimates estimates)
    {
        WriteValues(entry.Part("drift_term"), estimates.Drift);
        WriteValues(entry.Part("noise_term"), estimates.Noise);
        WriteValues(entry.Part("steady_response"), estimates.Response);
        WriteValues(entry.Part("fitted_parameter"), estimates.Parameters);
        WriteValues(entry.Part("measurement_error"), estimates.Errors);
        entry.Number("log_likelihood", estimates.LogLikelihood);
        (EntryWriter part, LinearMode[] modes) = (entry.Part("mode"), estimates.Modes);
        part.Numbers("decay_rate", [.. modes.Select(mode => mode.DecayRate)], "mode");
        part.Numbers("decay_rate_error", [.. modes.Select(mode => mode.DecayRateStandardError)], "mode");
        part.Numbers("frequency", [.. modes.Select(mode => mode.Frequency)], "mode");
        part.Numbers("frequency_error", [.. modes.Select(mode => mode.FrequencyStandardError)], "mode");
        part.Rows("pattern", [.. modes.Select(mode => mode.Pattern)], "mode", "slow_variable");
        part.Rows("quadrature", [.. modes.Select(mode => mode.Quadrature)], "mode", "slow_variable");
    }

    public static Estimates Read(EntryReader entry, int slow)
    {
        EntryReader part = entry.Part("mode");
        double[] rates = part.Numbers("decay_rate");
        double[][] columns = Columns(part, rates.Length, "decay_rate_error", "frequency", "frequency_error"),
            patterns = part.Rows("pattern", rates.Length, slow),
            quadratures = part.Rows("quadrature", rates.Length, slow);
        return new Estimates(
            ReadValues(entry.Part("drift_term")),
            ReadValues(entry.Part("noise_term")),
            [
                .. rates.Select(
                    (rate, k) =>
                        new LinearMode(rate, columns[0][k], columns[1][k], columns[2][k], patterns[k], quadratures[k])
                ),
            ],
            ReadValues(entry.Part("steady_response"))
        )
        {
            Parameters = ReadValues(entry.Part("fitted_parameter")),
            Errors = ReadValues(entry.Part("measurement_error")),
            LogLikelihood = entry.NumberOrNull("log_likelihood"),
        };
    }

    private static double[][] Columns(EntryReader entry, int count, params string[] keys) =>
        Array.ConvertAll(keys, key => entry.Numbers(key, count));

    private static void WriteValues(EntryWriter entry, FittedValue[] values)
    {
        entry.Texts("variable", [.. values.Select(one => one.Variable)], "row");
        entry.Texts("term", [.. values.Select(one => one.Term)], "row");
        entry.Numbers("value", [.. values.Select(one => one.Value)], "row");
        entry.Numbers("error", [.. values.Select(one => one.StandardError)], "row");
        entry.Numbers("lower", [.. values.Select(one => one.Lower)], "row");
        entry.Numbers("upper", [.. values.Select(one => one.Upper)], "row");
    }

    private static FittedValue[] ReadValues(EntryReader entry)
    {
        string[] variables = entry.Texts("variable"),
            terms = entry.Texts("term", variables.Length);
        double[][] columns = Columns(entry, variables.Length, "value", "error", "lower", "upper");
        return
        [
            .. variables.Select(
                (variable, k) =>
                    new FittedValue(variable, terms[k], columns[0][k], columns[1][k], columns[2][k], columns[3][k])
            ),
        ];
    }
}
