using ClosureCore.Foundation;
using ClosureCore.Statistics;
using ClosureCore.Systems;

namespace ClosureCore.Reports.Pages;

/// <summary>
/// The sections on Lyapunov spectra, forecast skill and forcing responses, for those of them that are among the
/// results, followed by those on tipping.
/// </summary>
internal sealed class DynamicsReport(Page page, IReadOnlyList<object> results)
{
    private const string Uncertainty = "Tables give one standard error, and bands 95\u00A0% intervals.";

    // The tables hold the rest.
    private const int MostClauses = 6;
    private readonly LyapunovSpectrum[] _spectra = [.. results.OfType<LyapunovSpectrum>()];
    private readonly ForecastSkill[] _skills = [.. results.OfType<ForecastSkill>()];
    private readonly ForcingResponse[] _responses = [.. results.OfType<ForcingResponse>()];

    private readonly TippingReport _tipping = new(page, results);

    /// <summary>The measures, in the order in which they were given.</summary>
    public IEnumerable<object> Measures => results.Where(result => result is not Experiments.ClosureExperiment);

    public IEnumerable<TwoScaleSystem> Systems =>
        [
            .. _spectra.Select(one => one.System).OfType<TwoScaleSystem>(),
            .. _skills.Select(one => one.System).OfType<TwoScaleSystem>(),
            .. _responses.Select(one => one.System).OfType<TwoScaleSystem>(),
            .. _tipping.Systems.OfType<TwoScaleSystem>(),
        ];

    public (string Source, IEnumerable<string> Texts)[] Warnings =>
        [
            ("Spectra.", _spectra.SelectMany(one => one.Warnings)),
            ("Forecasts.", _skills.SelectMany(one => one.Warnings)),
            ("Response to forcing.", _responses.SelectMany(one => one.Warnings)),
            .. _tipping.Warnings,
        ];

    /// <summary>A sentence on each kind of measure.</summary>
    public string Verdict =>
        string.Join(
            ' ',
            new[] { OnResponses(), OnForecasts(), OnSpectra() }
                .Concat(_tipping.Findings.Select(Sentence))
                .Where(sentence => sentence != ".")
        );

    public IEnumerable<(string For, string Paper)> Papers =>
        [
            .. _spectra
                .Select(one => one.Model)
                .Concat(_skills.Select(one => one.Model))
                .Concat(_responses.Select(one => one.Model))
                .Concat(_tipping.Models)
                .Distinct()
                .SelectMany(Citations.Of),
            .. _spectra.Take(1).Select(_ => ("Lyapunov spectra", Citations.Lyapunov)),
            .. _skills.Take(1).Select(_ => ("the fair CRPS", Citations.Forecasts)),
            .. _tipping.Papers,
        ];

    /// <summary>Writes the sections.</summary>
    /// <param name="labelSystems">
    /// Whether the report holds several systems, so that each model must name its own.
    /// </param>
    public void Write(bool labelSystems)
    {
        Cell Model(string name, TwoScaleSystem? system) =>
            new(name) { Below = labelSystems && system is not null ? Captions.Of(system) : null };
        if (_spectra is not [])
        {
            Spectra(Model);
        }

        if (_skills is not [])
        {
            Forecasts(Model);
        }

        if (_responses is not [])
        {
            Responses(Model);
        }

        _tipping.Write(Model);
    }

    private static string? VariableHeading(IEnumerable<string> variables) =>
        variables.Distinct().Skip(1).Any() ? "Variable" : null;

    private static string Sentence(IEnumerable<string> clauses) =>
        $"{string.Join("; ", clauses.Distinct().Take(MostClauses))}.";

    private string OnResponses() =>
        Sentence(
            from response in _responses
            group response by (response.Model, response.Parameter) into alike
            let differing = alike.Count(one => one.Verdict == Statistics.Verdict.Differs)
            select differing == 0 && alike.Any(one => one.Verdict == Statistics.Verdict.TooShort)
                ? $"{alike.Key.Model} needs longer runs for a verdict on its response to {alike.Key.Parameter}"
            : alike.All(one => one.ReferenceShift is null)
                ? $"{alike.Key.Model}’s response to {alike.Key.Parameter} is measured without the full model"
            : differing == 0
                ? $"{alike.Key.Model} responds to {alike.Key.Parameter} as the full model does, within the tolerance"
            : Message.Of(
                $"{alike.Key.Model} responds to {alike.Key.Parameter} unlike the full model in {differing} of {Wording.Count(alike.Count(), "comparison")}"
            )
        );

    private string OnForecasts() =>
        Sentence(
            from skill in _skills
            group skill by skill.Label into alike
            let worst = alike.MinBy(one => one.Horizon ?? double.PositiveInfinity)
            select $"{alike.Key} forecasts {(alike.DistinctBy(one => one.Variable).Count() > 1 ? "every variable" : worst.Variable)} usefully to a lead of "
                + (
                    worst.Horizon is { } horizon
                        ? Message.Of($"{horizon:G2}")
                        : Message.Of($"{alike.Min(one => one.Leads[^1])} or more")
                )
        );

    private string OnSpectra() =>
        Sentence(
            _spectra.Zip(DynamicsFigures.Keys(_spectra), (spectrum, key) =>
                Message.Of(
                    $"{key.Label} has a largest Lyapunov exponent of {spectrum.Largest:G3} ± {spectrum.StandardError[0]:G1}"
                )
            )
        );

    private void Spectra(Func<string, TwoScaleSystem?, Cell> model)
    {
        page.Section("Lyapunov spectra");
        page.Table(
            ["Model", "Largest exponent", "Positive", "Kaplan-Yorke dimension", "Measured"],
            _spectra.Select(
                Cell[] (spectrum) =>
                    [
                        model(DynamicsFigures.IsFull(spectrum) ? ModelKey.FullModel : spectrum.Model, spectrum.System),
                        Cell.WithError(spectrum.Largest, spectrum.StandardError[0]),
                        Cell.Exact(spectrum.PositiveCount),
                        spectrum.KaplanYorkeDimension is { } dimension
                            ? Cell.WithError(dimension, spectrum.KaplanYorkeStandardError)
                            : "not reached",
                        new(
                            Message.Of($"{spectrum.Exponents.Length} of {spectrum.VariableCount}"),
                            spectrum.Exponents.Length
                        ),
                    ]
            )
        );
        page.Panels(DynamicsFigures.Spectra(_spectra, new PlotRequest()).Panels);
        Settings(
            "Exponents are per unit of slow time.",
            _spectra.Select(spectrum =>
                (spectrum.Model, Message.Of($"{spectrum.Settings}, TangentSpinUp {spectrum.TangentSpinUp}"))
            )
        );
    }

    private void Forecasts(Func<string, TwoScaleSystem?, Cell> model)
    {
        page.Section("Forecast skill");
        page.Table(
            [
                "Model",
                VariableHeading(_skills.Select(skill => skill.Variable)),
                "Horizon",
                "Last lead",
                "RMSE there",
                "Spread there",
            ],
            _skills.Select(
                Cell[] (skill) =>
                    [
                        model(skill.Label, skill.System),
                        skill.Variable,
                        skill.Horizon is { } horizon
                            ? Cell.WithError(horizon, skill.HorizonStandardError)
                            : new Cell(Message.Of($"> {skill.Leads[^1]}"), skill.Leads[^1]),
                        Cell.Exact(skill.Leads[^1]),
                        Cell.WithError(skill.Rmse[^1], skill.StandardError.Rmse[^1]),
                        Cell.WithError(skill.Spread[^1], skill.StandardError.Spread[^1]),
                    ]
            )
        );
        page.Panels(SkillFigures.Curves(Drawn(_skills, skill => skill.Variable), new PlotRequest()).Panels);
        Settings(
            Message.Of(
                $"The horizon is the lead at which the anomaly correlation falls to {ForecastSkill.UsefulCorrelation}. Climatology is the error of always forecasting the mean."
            ),
            _skills.Select(skill => (skill.Model, skill.Settings.ToString()))
        );
    }

    private void Responses(Func<string, TwoScaleSystem?, Cell> model)
    {
        page.Section("Response to forcing");
        string? full = _responses.Any(response => response.ReferenceShift is not null) ? "Full model" : null;
        page.Table(
            [
                "Model",
                VariableHeading(_responses.Select(response => response.Variable)),
                "Change",
                "Shift in mean",
                full,
                "Shift in variance",
                full,
                "Verdict",
            ],
            _responses.Select(
                Cell[] (response) =>
                    [
                        model(response.Model, response.System),
                        response.Variable,
                        Message.Of($"{response.Parameter}:\u00A0{response.BaseValue}\u00A0→\u00A0{response.Value}"),
                        Cell.WithError(response.ModelShift.Mean, response.ModelShift.MeanStandardError),
                        response.ReferenceShift is null
                            ? ""
                            : Cell.WithError(response.ReferenceShift.Mean, response.ReferenceShift.MeanStandardError),
                        Cell.WithError(response.ModelShift.Variance, response.ModelShift.VarianceStandardError),
                        response.ReferenceShift is null
                            ? ""
                            : Cell.WithError(
                                response.ReferenceShift.Variance,
                                response.ReferenceShift.VarianceStandardError
                            ),
                        response.Verdict is not { } verdict
                            ? ""
                            : Cell.Of(verdict) with
                            {
                                Below = response.SufficientDuration is { } duration
                                    ? Message.Of($"about {duration} time units would tell")
                                    : null,
                            },
                    ]
            )
        );
        foreach (IEnumerable<ForcingResponse> alike in _responses.GroupBy(DynamicsFigures.SubjectOf))
        {
            page.Panels(
                DynamicsFigures.Responses(Drawn([.. alike], response => response.Variable), new PlotRequest()).Panels
            );
        }

        Settings(
            "Each closure stays as it was made, while the parameter changes.",
            _responses.Select(response => (response.Model, $"{response.ModelShift.After.Settings}"))
        );
    }

    private T[] Drawn<T>(T[] all, Func<T, string> variable)
    {
        IGrouping<string, T>[] variables = [.. all.GroupBy(variable)];
        if (variables.Length > ExperimentReport.MostVariables)
        {
            page.Note(
                Message.Of(
                    $"Only the first {ExperimentReport.MostVariables} of {variables.Length} variables are drawn."
                )
            );
        }

        return [.. variables.Take(ExperimentReport.MostVariables).SelectMany(group => group)];
    }

    private void Settings(string reading, IEnumerable<(string Model, string Settings)> settings) =>
        page.Note(
            string.Join(
                ' ',
                [
                    reading,
                    Uncertainty,
                    .. settings
                        .Distinct()
                        .GroupBy(entry => entry.Settings, entry => entry.Model)
                        .Select(models => $"{Wording.Join(models)}: {models.Key}."),
                ]
            )
        );
}
