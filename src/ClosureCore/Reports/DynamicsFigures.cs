using ClosureAdapters.Drawing;
using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Statistics;

namespace ClosureCore.Reports;

/// <summary>
/// Lyapunov spectra and forcing responses, each with a curve and its 95 % band for every model.
/// </summary>
internal static class DynamicsFigures
{
    private const int MostMarkers = 60;

    /// <summary>The exponents, and their running sum, which falls through zero at the Kaplan-Yorke dimension.</summary>
    public static Figure Spectra(IReadOnlyList<LyapunovSpectrum> spectra, PlotRequest request)
    {
        ModelKey[] keys = Keys(spectra);
        CurvePanel PanelOf(string title, string label, Func<double[], double[]> transform) =>
            new(
                title,
                "Index",
                request.Units("").Label(label, time: -1),
                [
                    .. spectra.Select(
                        (spectrum, i) =>
                        {
                            double[] values = transform(spectrum.Exponents),
                                errors = Jackknife.StandardErrors(Jackknife.Deviations(spectrum.Estimates, transform));
                            double[] indices = [.. values.Select((_, index) => index + 1.0)];
                            return keys[i]
                                .Banded(
                                    indices,
                                    values,
                                    Array.ConvertAll(errors, error => error / (spectrum.Replicates - 1)),
                                    spectrum.Replicates
                                ) with
                            {
                                Markers = values.Length <= MostMarkers,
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
            Captions.Title(spectra.Select(spectrum => spectrum.System), "Lyapunov spectra"),
            2,
            [
                PanelOf("Lyapunov exponents", "Growth rate", values => values),
                PanelOf("Running sum", "Sum of growth rates", RunningSum),
            ]
        );
    }

    /// <summary>
    /// For each variable, the shifts in the mean and variance against the parameter, and two shifted curves at its
    /// largest change.
    /// </summary>
    public static Figure Responses(IReadOnlyList<ForcingResponse> responses, PlotRequest request)
    {
        if (responses.DistinctBy(response => SubjectOf(response)).Count() > 1)
        {
            throw Failure.Argument(
                "MixedResults",
                $"One figure shows the response of one system to one parameter. Choose some with Where-Object, or draw them one at a time."
            );
        }

        return ByVariable(
            SubjectOf(responses[0]).System ?? "Response to forcing",
            request.ByVariable(responses, response => response.Variable),
            group => ResponsePanels(group, request)
        );
    }

    /// <summary>What the responses in one figure must share.</summary>
    public static (string Parameter, double BaseValue, string? System) SubjectOf(ForcingResponse response) =>
        (response.Parameter, response.BaseValue, response.System is null ? null : Captions.Of(response.System));

    /// <summary>Four panels for each variable, which are in a row of their own if there are several.</summary>
    public static Figure ByVariable<T>(
        string title,
        IGrouping<string, T>[] groups,
        Func<T[], IEnumerable<CurvePanel>> panels
    ) =>
        new(
            title,
            groups.Length > 1 ? 4 : 2,
            [
                .. from variable in groups
                from panel in panels([.. variable])
                select groups.Length > 1 ? panel with { Title = $"{variable.Key}: {panel.Title}" } : panel,
            ]
        );

    private static IEnumerable<CurvePanel> ResponsePanels(ForcingResponse[] responses, PlotRequest request)
    {
        // A name that comes again at one value belongs to another model, such as a fit of another degree.
        (ModelKey Key, double Value, ClimateShift Shift)[] points =
        [
            .. responses
                .Where(response => response.ReferenceShift is not null)
                .DistinctBy(response => response.Value)
                .Select(response =>
                    (new ModelKey(ModelKey.FullModel, true, null), response.Value, response.ReferenceShift!)
                ),
            .. responses
                .GroupBy(response => response.Value)
                .SelectMany(same =>
                    Captions
                        .Distinct(same.Select(response => response.Model))
                        .Zip(same, (name, response) =>
                            (ModelKey.Of(response.Model) with { Label = name }, response.Value, response.ModelShift)
                        )
                ),
        ];
        ForcingResponse farthest = responses.MaxBy(response =>
            (Math.Abs(response.Value - response.BaseValue), response.Value)
        )!;
        UnitPair units = request.Units(farthest.Variable);
        CurvePanel Moment(string title, int power, Func<ClimateShift, (double Value, double Error)> read) =>
            new(
                title,
                request.Units(farthest.Parameter).Label(farthest.Parameter, value: 1),
                units.Label("Shift", value: power),
                [
                    .. points
                        .GroupBy(point => point.Key)
                        .Select(model =>
                        {
                            (double X, (double Value, double Error) Y)[] line =
                            [
                                .. model
                                    .Select(point => (point.Value, read(point.Shift)))
                                    .Append((farthest.BaseValue, (0, 0)))
                                    .Order(),
                            ];
                            return model.Key.Banded(
                                [.. line.Select(point => point.X)],
                                [.. line.Select(point => point.Y.Value)],
                                [.. line.Select(point => point.Y.Error)],
                                model.Min(point => point.Shift.Replicates)
                            ) with
                            {
                                Markers = true,
                            };
                        }),
                ]
            )
            {
                Rule = 0,
            };

        CurvePanel Curve(string title, string label, int curve) =>
            new(
                Message.Of($"{title} at {farthest.Parameter} = {farthest.Value}"),
                label,
                units.Label("Shift", value: curve == 0 ? -1 : 0),
                [
                    .. points
                        .Where(point => point.Value == farthest.Value)
                        .Select(point =>
                            point.Key.Banded(
                                curve == 0 ? point.Shift.Before.BinCenters : point.Shift.Before.Lags,
                                point.Shift.Curves.All[curve],
                                point.Shift.StandardError.All[curve],
                                point.Shift.Replicates
                            )
                        ),
                ]
            )
            {
                Rule = 0,
            };

        return
        [
            Moment("Shift in the mean", 1, shift => (shift.Mean, shift.MeanStandardError)),
            Moment("Shift in the variance", 2, shift => (shift.Variance, shift.VarianceStandardError)),
            Curve("Shift in the density", units.Label(farthest.Variable, value: 1), 0),
            Curve("Shift in the autocorrelation", units.Label("Lag", time: 1), 1),
        ];
    }

    public static ModelKey[] Keys(IEnumerable<LyapunovSpectrum> spectra) =>
        ModelKey.Of(
            spectra.Select(one => (one.Model, one.System, IsFull(one) ? CurveRole.FullModel : CurveRole.Model))
        );

    public static bool IsFull(LyapunovSpectrum spectrum) =>
        spectrum.System is { } system && spectrum.Model == system.Name && spectrum.VariableCount > system.SlowCount;

    private static double[] RunningSum(double[] values)
    {
        double sum = 0;
        return Array.ConvertAll(values, value => sum += value);
    }
}
