using ClosureAdapters.Drawing;
using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using MathNet.Numerics.Statistics;

namespace ClosureCore.Reports;

/// <summary>For each variable, the mean of each ensemble with a band, after the end of the record that it started from.</summary>
internal static class PlumeFigures
{
    private const int MostPoints = 1000;

    // The band holds this share of the members.
    private const double Band = 0.9;

    public static Figure Of(Track[] tracks, PlotRequest request)
    {
        Track[] runs = Array.ConvertAll(Track.Matched(tracks, request.Warnings), run =>
            run with
            {
                Data = TimeWindow.Started(run.Data),
            }
        );
        Trajectory first = runs[0].Data;
        Trajectory? past = runs[0].Run?.Past;
        int[] chosen = request.Choose(first.Names, first.Name);
        PlotRequest.RequireFew(chosen.Length, Drawing.FigureLimits.MostPanels);
        double origin = past?.TimeOf(past.SampleCount - 1) ?? 0;
        bool shareDates = runs.All(run => (run.Data.StartDate, run.Data.Start) == (first.StartDate, first.Start));
        DateAxis? dates = past is not null || shareDates ? DateAxis.Of(past ?? first, origin) : null;
        (ModelKey Key, Trajectory Data)[] truths = [.. Truths(runs, request)];
        CurvePanel PanelOf(int i)
        {
            UnitPair units = Track.Units(runs, first.Names[i], [i], request);
            return new CurvePanel(
                "",
                units.Label(past is null ? "Time" : "Lead", time: 1),
                units.Label(first.Names[i], value: 1),
                [
                    .. truths.Select(truth => Plume(truth.Key, truth.Data, i, origin)),
                    .. runs.SelectMany(run => Ensemble(run, i, origin, request.Settings)),
                ]
            )
            {
                DateTicks = dates is null ? null : dates.Ticks,
            };
        }

        string start = past is null
            ? Track.Title(runs)
            : $"Forecast from {past.Dates?.Describe(past.SampleCount - 1) ?? Message.Of($"time {origin}")}";
        return new Figure(
            runs.All(run => run.Data.Members == 1)
                ? start
                : Message.Of($"{start}: the mean, and {100 * Band}% of the members"),
            DistributionFigures.ColumnsFor(chosen.Length),
            Array.ConvertAll(chosen, PanelOf)
        );
    }

    /// <summary>The end of the record, or else the reference from there to the end of the forecasts.</summary>
    private static IEnumerable<(ModelKey, Trajectory)> Truths(Track[] runs, PlotRequest request)
    {
        Trajectory? truth = runs[0].Run?.Past;
        string? label = truth?.Name;
        if (request.Settings.Reference is { } given)
        {
            Trajectory first = runs[0].Data,
                samples = Track.SamplesOf(given),
                all =
                    VariableMatcher.Find(samples, first.Names, request.Warnings)
                    ?? throw VariableMatcher.Mismatch(samples, first.Names, first.Name);
            all = truth is null
                ? TimeWindow.Started(all)
                : RecordClock.Align(all, truth, hasSeasons: true, request.Warnings);
            double SampleAt(double time) => (time - all.TimeOf(0)) / all.SampleInterval;
            int from = (int)Math.Clamp(Math.Ceiling(SampleAt((truth ?? first).TimeOf(0)) - 1e-6), 0, all.SampleCount),
                end =
                    (int)
                        Math.Clamp(
                            SampleAt(runs.Max(run => run.Data.TimeOf(run.Data.SampleCount - 1))) + 1 + 1e-6,
                            0,
                            all.SampleCount
                        );
            truth =
                from < end
                    ? new TrajectoryPart { Skip = from, First = end - from }.Of(all)
                    : throw Failure.Argument(
                        "EmptyWindow",
                        $"{all.Name} runs from {TimeRange.Describe(all, 0)} to {TimeRange.Describe(all, all.SampleCount - 1)}, and the forecast starts at {TimeRange.Describe(first, 0)}. Give a reference that covers it."
                    );
            label = Track.Of([], given)[0].Key.Label;
        }

        return truth is not null && TimeWindow.Within(truth, request.Settings) is { } shown
            ? [(new ModelKey(label!, true, null), shown)]
            : [];
    }

    /// <summary>The plume of all members, which opens from the end of its record, and then those that were asked for.</summary>
    private static IEnumerable<Series> Ensemble(Track run, int variable, double origin, PlotSettings settings)
    {
        Trajectory shown = TimeWindow.Cut(run.Data, settings);
        Series? before =
            run.Run?.Past is { } past && past.Names.SequenceEqual(shown.Names) && shown.Start == run.Data.Start
                ? Plume(run.Key, new TrajectoryPart { Skip = past.SampleCount - 1 }.Of(past), variable, origin)
                : null;
        Series Opened(Series plume) =>
            before is null
                ? plume
                : plume with
                {
                    X = [.. before.X, .. plume.X],
                    Y = [.. before.Y, .. plume.Y],
                    Lower = plume.Lower is null ? null : [.. before.Lower ?? before.Y, .. plume.Lower],
                    Upper = plume.Upper is null ? null : [.. before.Upper ?? before.Y, .. plume.Upper],
                    Dates = plume.Dates is null || before.Dates is null ? null : [.. before.Dates, .. plume.Dates],
                };
        yield return Opened(Plume(run.Key, shown, variable, origin));
        foreach (int member in settings.Members ?? [])
        {
            Series path = Plume(run.Key, new TrajectoryPart { Members = [member] }.Of(shown), variable, origin) with
            {
                Stroke = Stroke.Path,
                Member = member,
            };
            yield return before?.Lower is null ? Opened(path) : path;
        }
    }

    private static Series Plume(ModelKey key, Trajectory series, int variable, double origin)
    {
        int stride = (series.SampleCount + MostPoints - 1) / MostPoints;
        int[] samples =
        [
            .. Enumerable.Range(0, series.SampleCount).Where(k => (series.SampleCount - 1 - k) % stride == 0),
        ];
        double[][] members =
        [
            .. Enumerable
                .Range(0, series.Members)
                .Select(member => series.GetSeries(variable, member))
                .Select(values => Array.ConvertAll(samples, k => values[k])),
        ];
        double[] Across(Func<IEnumerable<double>, double> summary) =>
            [.. samples.Select((_, k) => summary(members.Select(member => member[k])))];
        return key.Curve(
            Array.ConvertAll(samples, k => Round.Clean(series.TimeOf(k) - origin)),
            Across(Enumerable.Average)
        ) with
        {
            Lower = members.Length > 1 ? Across(values => values.Quantile((1 - Band) / 2)) : null,
            Upper = members.Length > 1 ? Across(values => values.Quantile((1 + Band) / 2)) : null,
            Dates = TimeAxis.Dates(series, samples),
        };
    }
}
