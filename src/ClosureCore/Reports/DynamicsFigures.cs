using ClosureAdapters.Drawing;
using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Statistics;
using ClosureCore.Systems;

namespace ClosureCore.Reports;

/// <summary>
/// Lyapunov spectra, forecast scores and forcing responses, each with a curve and its 95 % band for every model.
/// </summary>
internal static class DynamicsFigures
{
    private const int MostMarkers = 60;
    private static readonly string[] ScoreTitles =
    [
        "Error of the ensemble mean (RMSE)",
        "Spread",
        "Anomaly correlation",
        "CRPS",
    ];

    /// <summary>The exponents, and their running sum, which falls through zero at the Kaplan-Yorke dimension.</summary>
    public static Figure Spectra(IReadOnlyList<LyapunovSpectrum> spectra)
    {
        string[] names = Labels([.. spectra.Select(spectrum => (spectrum.Model, spectrum.System))]);
        bool oneFull = spectra.Count > 1 && spectra.Count(IsFull) == 1;
        CurvePanel PanelOf(string title, string label, Func<double[], double[]> transform) =>
            new(
                title,
                "Index",
                label,
                [
                    .. spectra.Select(
                        (spectrum, i) =>
                        {
                            double[] values = transform(spectrum.Exponents),
                                errors = Jackknife.StandardErrors(Jackknife.Deviations(spectrum.Estimates, transform));
                            double[] indices = [.. values.Select((_, index) => index + 1.0)];
                            return Banded(
                                names[i],
                                indices,
                                values,
                                Array.ConvertAll(errors, error => error / (spectrum.Replicates - 1)),
                                spectrum.Replicates
                            ) with
                            {
                                Markers = values.Length <= MostMarkers,
                                Reference = oneFull && IsFull(spectrum),
                            };
                        }
                    ),
                ]
            )
            {
                Rule = 0,
                WholeX = true,
            };

        return new Figure(
            Title(spectra.Select(spectrum => spectrum.System)),
            2,
            [PanelOf("Lyapunov exponents", "Growth rate", values => values), PanelOf("Running sum", "", RunningSum)]
        );
    }

    /// <summary>
    /// Four panels for each variable. The lines mark the reference's standard deviation, and a correlation of 0.6.
    /// </summary>
    public static Figure Forecasts(IReadOnlyList<ForecastSkill> skills) =>
        ByVariable(
            skills,
            skill => skill.Variable,
            skill => skill.System,
            group =>
            {
                string[] names = Labels([.. group.Select(skill => (skill.Label, skill.System))]);
                return ScoreTitles.Select(
                    (title, score) =>
                        new CurvePanel(
                            title,
                            "Lead time",
                            "",
                            [
                                .. group.Select(
                                    (skill, i) =>
                                        Banded(
                                            names[i],
                                            skill.Leads,
                                            skill.Scores.All[score],
                                            skill.StandardError.All[score],
                                            skill.Replicates
                                        )
                                ),
                                .. group[0] is { Persistence: { } still, Settings.Folds: not null } && score != 1
                                    ? [new Series("Persistence", group[0].Leads, still.All[score]) { Reference = true }]
                                    : Array.Empty<Series>(),
                            ]
                        )
                        {
                            Rule =
                                score < 2 ? group[0].ClimateDeviation
                                : score == 2 ? ForecastSkill.UsefulCorrelation
                                : 0,
                        }
                );
            }
        );

    /// <summary>
    /// For each variable, the shifts in the mean and variance against the parameter, and two shifted curves at its
    /// largest change.
    /// </summary>
    public static Figure Responses(IReadOnlyList<ForcingResponse> responses)
    {
        if (responses.DistinctBy(response => (response.Parameter, Captions.Of(response.System))).Count() > 1)
        {
            throw Failure.Argument(
                "MixedResults",
                $"One figure shows the response of one system to one parameter. Choose some with Where-Object, or draw them one at a time."
            );
        }

        return ByVariable(responses, response => response.Variable, response => response.System, ResponsePanels);
    }

    private static IEnumerable<CurvePanel> ResponsePanels(ForcingResponse[] responses)
    {
        // A name that comes again at one value belongs to another model, such as a fit of another degree.
        (string Name, double Value, ClimateShift Shift)[] points =
        [
            .. responses
                .DistinctBy(response => response.Value)
                .Select(response => (response.System.Name, response.Value, response.ReferenceShift)),
            .. responses
                .GroupBy(response => response.Value)
                .SelectMany(same =>
                    Captions
                        .Distinct(same.Select(response => response.Model))
                        .Zip(same, (name, response) => (name, response.Value, response.ModelShift))
                ),
        ];
        ForcingResponse farthest = responses.MaxBy(response =>
            (Math.Abs(response.Value - response.BaseValue), response.Value)
        )!;
        CurvePanel Moment(string title, Func<ClimateShift, (double Value, double Error)> read) =>
            new(
                title,
                farthest.Parameter,
                "",
                [
                    .. points
                        .GroupBy(point => point.Name)
                        .Select(
                            (model, i) =>
                            {
                                (double X, (double Value, double Error) Y)[] line =
                                [
                                    .. model
                                        .Select(point => (point.Value, read(point.Shift)))
                                        .Append((farthest.BaseValue, (0, 0)))
                                        .Order(),
                                ];
                                return Banded(
                                    model.Key,
                                    [.. line.Select(point => point.X)],
                                    [.. line.Select(point => point.Y.Value)],
                                    [.. line.Select(point => point.Y.Error)],
                                    model.Min(point => point.Shift.Replicates)
                                ) with
                                {
                                    Markers = true,
                                    Reference = i == 0,
                                };
                            }
                        ),
                ]
            )
            {
                Rule = 0,
            };

        CurvePanel Curve(string title, string label, int curve) =>
            new(
                Message.Of($"{title} at {farthest.Parameter} = {farthest.Value}"),
                label,
                "",
                [
                    .. points
                        .Where(point => point.Value == farthest.Value)
                        .Select(
                            (point, i) =>
                                Banded(
                                    point.Name,
                                    curve == 0 ? point.Shift.Before.BinCenters : point.Shift.Before.Lags,
                                    point.Shift.Curves.All[curve],
                                    point.Shift.StandardError.All[curve],
                                    point.Shift.Replicates
                                ) with
                                {
                                    Reference = i == 0,
                                }
                        ),
                ]
            )
            {
                Rule = 0,
            };

        return
        [
            Moment("Shift in the mean", shift => (shift.Mean, shift.MeanStandardError)),
            Moment("Shift in the variance", shift => (shift.Variance, shift.VarianceStandardError)),
            Curve("Shift in the density", farthest.Variable, 0),
            Curve("Shift in the autocorrelation", "Lag", 1),
        ];
    }

    private static Figure ByVariable<T>(
        IReadOnlyList<T> results,
        Func<T, string> variable,
        Func<T, TwoScaleSystem?> system,
        Func<T[], IEnumerable<CurvePanel>> panels
    )
    {
        IGrouping<string, T>[] groups = [.. results.GroupBy(variable)];
        return groups.Length > StatisticsFigures.MostVariables
            ? throw Failure.Limit(
                "FigureTooLarge",
                $"One figure shows at most {StatisticsFigures.MostVariables} variables, and there are {groups.Length}. Choose some with Where-Object Variable, or measure with -Pool."
            )
            : new Figure(
                Title(results.Select(system)),
                groups.Length > 1 ? 4 : 2,
                [
                    .. groups.SelectMany(group =>
                        panels([.. group])
                            .Select(panel =>
                                groups.Length > 1 ? panel with { Title = $"{group.Key}: {panel.Title}" } : panel
                            )
                    ),
                ]
            );
    }

    /// <summary>A curve with its 95 % band.</summary>
    public static Series Banded(string name, double[] x, double[] y, double[] errors, int replicates)
    {
        double factor = Intervals.Factor(replicates);
        return new Series(name, x, y)
        {
            Lower = [.. y.Zip(errors, (value, error) => value - (factor * error))],
            Upper = [.. y.Zip(errors, (value, error) => value + (factor * error))],
        };
    }

    private static string Title(IEnumerable<TwoScaleSystem?> systems) =>
        systems.OfType<TwoScaleSystem>().Select(Captions.Of).Distinct().ToArray() switch
        {
            [] => "Reduced models",
            [var only] => only,
            _ => string.Join(", ", systems.OfType<TwoScaleSystem>().Select(system => system.Name).Distinct()),
        };

    /// <summary>The names of models, each with the parameters in which its system differs from the others.</summary>
    private static string[] Labels((string Model, TwoScaleSystem? System)[] models) =>
        Captions.Distinct(
            models.Select(own =>
                string.Join(
                    ", ",
                    [
                        own.Model,
                        .. (own.System?.Parameters ?? new Dictionary<string, double>())
                            .Where(entry =>
                                models.Any(other => other.System?.Recipe.Overrides.ContainsKey(entry.Key) == true)
                                && models.Any(other =>
                                    (other.System?.Parameters.GetValueOrDefault(entry.Key, entry.Value) ?? entry.Value)
                                    != entry.Value
                                )
                            )
                            .Select(entry => Message.Of($"{entry.Key} = {entry.Value}")),
                    ]
                )
            )
        );

    private static bool IsFull(LyapunovSpectrum spectrum) =>
        spectrum.System is { } system && spectrum.Model == system.Name && spectrum.VariableCount > system.SlowCount;

    private static double[] RunningSum(double[] values)
    {
        double sum = 0;
        return Array.ConvertAll(values, value => sum += value);
    }
}
