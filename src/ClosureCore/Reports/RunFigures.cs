using ClosureAdapters.Drawing;
using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Pilot;
using ClosureCore.Simulation;
using MathNet.Numerics.Statistics;

namespace ClosureCore.Reports;

/// <summary>Single members of runs against time.</summary>
internal static class RunFigures
{
    // About the dots across a page. A longer curve keeps the extremes of each stretch, and a longer map its means.
    private const int MostPoints = 4000,
        MostColumns = 1200;

    // More variables make a map, and more runs share their panels.
    private const int MostCurves = 6,
        MostSideBySide = 4;

    // By default: enough to see the habits of a run, and few enough to see each swing. A short record is drawn whole.
    private const double CorrelationTimes = 60;
    private const int LeastSamples = 300;

    // A variable that varies this much less than another would have one colour on a common scale.
    private const double UnlikeSpread = 10;

    public static Figure Series(Track[] tracks, PlotRequest request)
    {
        Track[] paths = Array.ConvertAll(Track.Paths(tracks, request), path =>
        {
            int[] chosen = request.Choose(path.Data.Names, path.Data.Name);
            return path with { Data = path.Data.Select(chosen, Array.ConvertAll(chosen, i => path.Data.Names[i])) };
        });
        paths = Opening(paths, CorrelationTimes, request);
        UnitPair time = request.Units("", Captions.Common(paths.Select(path => new UnitPair(path.Data.TimeUnit, ""))));
        var axis = TimeAxis.For(Array.ConvertAll(paths, path => path.Data), time);
        bool isMap = paths.Any(path => path.Data.VariableCount > MostCurves);
        bool isOverlaid = !isMap && paths.Length > MostSideBySide;
        return new Figure(
            Track.Title(tracks),
            isOverlaid ? 1
                : paths.Length == 3 ? 3
                : Math.Min(2, paths.Length),
            isMap ? Maps(paths, axis, request) : Curves(paths, axis, isOverlaid, request)
        )
        {
            NoLegend = !isOverlaid,
        };
    }

    /// <summary>The first stretch of each, equally long in all, unless the user has said where to stop.</summary>
    public static Track[] Opening(Track[] paths, double correlationTimes, PlotRequest request)
    {
        Trajectory first = paths[0].Data;
        if (
            request.Settings.To is not null
            || paths.Any(path => !path.Data.IsRegular)
            || paths.All(path => path.Data.SampleCount <= 2 * LeastSamples)
        )
        {
            return paths;
        }

        double length = Math.Max(
            LeastSamples * first.SampleInterval,
            first.SampleCount > 2 * LeastSamples && Scales(first, request) is { Resolved: true } scales
                ? correlationTimes * scales.Slowest
                : first.SampleCount * first.SampleInterval
        );
        return Array.ConvertAll(paths, path =>
            path with
            {
                Data = new TrajectoryPart
                {
                    First = (int)Math.Clamp(Math.Round(length / path.Data.SampleInterval), 1, path.Data.SampleCount),
                }.Of(path.Data),
            }
        );
    }

    public static TimeScales Scales(Trajectory data, PlotRequest request) =>
        TimeScales.Of(
            new TrajectoryStream(data, null),
            TimeScales.Representatives(Orbits.None(data.VariableCount)),
            request.Monitor
        );

    /// <summary>A row for each variable, whose panels share their scale.</summary>
    private static Panel[] Curves(Track[] paths, TimeAxis axis, bool isOverlaid, PlotRequest request)
    {
        var panels = new List<Panel>();
        foreach (
            IGrouping<string, (Track Path, int Variable)> row in paths
                .SelectMany(path => path.Data.Names.Select((_, i) => (Path: path, Variable: i)))
                .GroupBy(one => one.Path.Data.Names[one.Variable])
        )
        {
            UnitPair known = Captions.Common(row.Select(one => UnitPair.Of(one.Path.Data, [one.Variable])));
            Series[] curves = [.. row.Select(one => Curve(one.Path, one.Variable, axis))];
            double[] shown = [.. curves.SelectMany(curve => curve.Y).Where(double.IsFinite).DefaultIfEmpty()];
            var panel = new CurvePanel("", axis.Label, request.Units(row.Key, known).Label(row.Key, value: 1), curves)
            {
                SharedY = [shown.Min(), shown.Max()],
            };
            panels.AddRange(
                isOverlaid
                    ?
                    [
                        panel with
                        {
                            Series = [.. row.Zip(curves, (one, curve) => curve with { Name = one.Path.Heading })],
                        },
                    ]
                    : row.Zip(curves, (one, curve) => panel with { Title = one.Path.Heading, Series = [curve] })
            );
        }

        return [.. panels];
    }

    private static Series Curve(Track path, int variable, TimeAxis axis)
    {
        double[] values = path.Data.SeriesWithGaps(variable, 0);
        int[] samples =
        [
            .. Enumerable
                .Range(0, values.Length)
                .Chunk(values.Length <= MostPoints ? 1 : (values.Length / (MostPoints / 2)) + 1)
                .SelectMany(stretch =>
                    // The least known value, the greatest, and a gap if there is one, because NaN sorts first.
                    new[]
                    {
                        stretch.MaxBy(k => -values[k]),
                        stretch.MaxBy(k => values[k]),
                        stretch.MinBy(k => values[k]),
                    }
                        .Distinct()
                        .Order()
                ),
        ];
        return path.Key.Curve(
            Array.ConvertAll(samples, k => axis.At(path.Data, k)),
            Array.ConvertAll(samples, k => values[k])
        ) with
        {
            Stroke = Stroke.Path,
            Member = path.Member,
            Dates = TimeAxis.Dates(path.Data, samples),
        };
    }

    /// <summary>A map for each path, all on one scale of colours.</summary>
    private static Panel[] Maps(Track[] paths, TimeAxis axis, PlotRequest request)
    {
        Trajectory first = paths[0].Data;
        Array.ForEach(paths, path =>
            PlotRequest.RequireFew(
                path.Data.VariableCount,
                Drawing.FigureLimits.MostCells / Math.Min(MostColumns, path.Data.SampleCount)
            )
        );
        double[][][] rows = Array.ConvertAll(paths, path => Means(path.Data, request.Monitor));
        (double Mean, double Spread)[] moments = Array.ConvertAll(rows[0], row =>
            (row.Mean(), row.PopulationStandardDeviation())
        );
        string[] units =
        [
            .. first.Names.Select((name, i) => request.Units(name, UnitPair.Of(first, [i])).Value).Distinct(),
        ];
        bool isScaled =
            paths.All(path => path.Data.Names.SequenceEqual(first.Names))
            && (units.Length > 1 || moments.Max(one => one.Spread) > UnlikeSpread * moments.Min(one => one.Spread));
        double Shown(double value, int variable) =>
            !isScaled ? value
            : moments[variable].Spread > 0 ? (value - moments[variable].Mean) / moments[variable].Spread
            : double.NaN;
        double[][,] cells = Array.ConvertAll(rows, own =>
            Cells.Of(own.Length, own[0].Length, (i, k) => Shown(own[i][k], i))
        );
        double[] range = [.. cells.SelectMany(Cells.Range)];
        string quantity = first.Names.Select(NamePattern.Stem).Distinct().ToArray() is [var stem] ? stem : "Value";
        string colors =
            !isScaled ? new UnitPair("", units[0]).Label(quantity, value: 1)
            : paths.Length > 1 ? $"Standard deviations from the mean of {paths[0].Heading}"
            : "Standard deviations from the mean";
        return [.. paths.Zip(cells, (path, values) =>
            {
                int stride = Stride(path.Data);
                double Middle(int column) =>
                    (axis.At(path.Data, column * stride) + axis.At(path.Data, ((column + 1) * stride) - 1)) / 2;
                return new HeatMapPanel(
                    path.Heading + (stride > 1 ? Message.Of($", means of {stride} samples") : ""),
                    values,
                    new CellAxis(axis.Label, Middle(0), Middle(values.GetLength(1) - 1)),
                    new CellAxis("Variable", path.Data.Names)
                )
                {
                    SharedScale = range,
                    ColorLabel = colors,
                };
            })];
    }

    private static int Stride(Trajectory data) => (data.SampleCount + MostColumns - 1) / MostColumns;

    /// <summary>For each variable, its mean over each whole stretch of samples.</summary>
    private static double[][] Means(Trajectory data, WorkMonitor monitor)
    {
        int stride = Stride(data),
            columns = data.SampleCount / stride;
        double[][] means = [.. data.Names.Select(_ => new double[columns])];
        foreach ((int start, int count, double[] values) in data.Blocks(0))
        {
            monitor.Advance(0);
            for (int k = 0; k < count && start + k < columns * stride; k++)
            {
                for (int i = 0; i < means.Length; i++)
                {
                    means[i][(start + k) / stride] += values[(k * means.Length) + i] / stride;
                }
            }
        }

        return means;
    }
}
