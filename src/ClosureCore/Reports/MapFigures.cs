using ClosureAdapters.Drawing;
using ClosureCore.Closures;
using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Statistics;

namespace ClosureCore.Reports;

/// <summary>Maps of fields, of their patterns, and of the modes and responses of their models.</summary>
internal static class MapFigures
{
    // A year of months, which fills a page.
    private const int MostMaps = 12;

    // Later patterns are seldom distinct from their neighbours.
    private const int DefaultPatterns = 4;

    /// <summary>The mean of the members at the last time, or at each time from -From to -To.</summary>
    public static Figure States(Trajectory data, PlotRequest request)
    {
        PlotSettings settings = request.Settings;
        RequireGrid(data);
        data = TimeWindow.Cut(new TrajectoryPart { Members = settings.Members }.Of(data), settings);
        int first = settings.From is null ? data.SampleCount - 1 : 0;
        if (data.SampleCount - first > MostMaps)
        {
            throw Failure.Limit(
                "FigureTooLarge",
                $"One figure has maps of at most {MostMaps} times, and there are {data.SampleCount}. Narrow -From and -To, or give -To alone for one map."
            );
        }

        string When(int sample) =>
            data.Dates?.Describe(sample)
            ?? (
                data.TimeUnit is ""
                    ? Message.Of($"time {data.TimeOf(sample):G6}")
                    : Message.Of($"{data.TimeOf(sample):G6} {data.TimeUnit}")
            );
        double[] Mean(int sample)
        {
            var mean = new double[data.VariableCount];
            for (int member = 0; member < data.Members; member++)
            {
                request.Monitor.Advance(0);
                Vectors.AddMultiple(1.0 / data.Members, data.GetState(sample, member), mean);
            }

            return mean;
        }

        return Draw(
            data.Members > 1 ? Message.Of($"{data.Name}, mean of {data.Members} members") : data.Name,
            data,
            [.. Enumerable.Range(first, data.SampleCount - first).Select(sample => (When(sample), Mean(sample)))],
            request,
            new(IsAnomaly: data.Metadata.Removed is not [], SharesScale: true, ChoosesFields: true)
        );
    }

    /// <summary>The anomalies that go with one standard deviation of each principal component.</summary>
    public static Figure Patterns(Trajectory data, PlotRequest request)
    {
        if (RequireGrid(data).Modes is [])
        {
            throw Failure.Argument(
                "WrongKind",
                $"{data.Name} has no principal components. Find them with Convert-Trajectory -Modes, or give -Kind Map."
            );
        }

        (string, double[]) Pattern(int k)
        {
            var state = new double[data.VariableCount];
            state[k] = MathNet.Numerics.Statistics.Statistics.PopulationStandardDeviation(
                Enumerable.Range(0, data.Members).SelectMany(member => data.GetSeries(k, member))
            );
            return ($"{data.Names[k]}, {data.Modes[k]}", state);
        }

        return Differences(
            $"Patterns of {data.Name}, for one standard deviation",
            data,
            [.. Leading(data, request).Select(Pattern)],
            request
        );
    }

    /// <summary>The slowest modes of a linear model. One that oscillates has a second map, a quarter of a period later.</summary>
    public static Figure Modes(ReducedModel model, PlotRequest request)
    {
        Trajectory record = RecordOf(model, model.Modes is not []);
        string[] names = [.. model.Modes.Select((_, k) => NamePattern.Element("mode", k))];
        IEnumerable<(string, double[])> Maps(int k) =>
            model.Modes[k] is var mode
            && Message.Of(
                $"{names[k]}, {(mode.DecayTime is { } time ? Message.Of($"decay time {time:G3}") : "no decay")}"
            )
                is var title
            && mode.Period is { } period
                ?
                [
                    (Message.Of($"{title}, period {period:G3}"), mode.Pattern),
                    ($"{names[k]}, a quarter of a period later", mode.Quadrature),
                ]
                : [(title, mode.Pattern)];
        IEnumerable<int> chosen = request
            .Choose(names, model.Name)
            .Take(request.Settings.Variables is null ? DefaultPatterns / 2 : names.Length);
        return Differences($"Modes of {model.Name}", record, [.. chosen.SelectMany(Maps)], request);
    }

    /// <summary>The shift of the mean under a steady forcing of one variable, or a unit rise of an input.</summary>
    public static Figure Responses(ReducedModel model, PlotRequest request)
    {
        Trajectory record = RecordOf(model, model.SteadyResponse is not []);
        IGrouping<string, FittedValue>[] forcings = [.. model.SteadyResponse.GroupBy(one => one.Term)];
        (string, double[]) Map(int k) =>
            (
                k < record.VariableCount
                    ? $"1 added to the tendency of {forcings[k].Key}"
                    : $"1 added to {forcings[k].Key}",
                [.. forcings[k].Select(one => one.Value)]
            );
        int[] chosen = request.Choose([.. forcings.Select(one => one.Key)], model.Name);
        return Differences(
            $"Steady response of {model.Name}",
            record,
            [.. chosen.Take(request.Settings.Variables is null ? DefaultPatterns : chosen.Length).Select(Map)],
            request
        );
    }

    /// <summary>Maps of some differences between states of a record.</summary>
    public static Figure Differences(
        string title,
        Trajectory record,
        (string Title, double[] State)[] maps,
        PlotRequest request,
        bool sharesScale = false
    ) =>
        Draw(
            title,
            RequireGrid(record).With(record.Metadata.OfDifferences()),
            maps,
            request,
            new(IsAnomaly: true, sharesScale, ChoosesFields: false)
        );

    private static IEnumerable<int> Leading(Trajectory data, PlotRequest request) =>
        request
            .Choose(data.Names, data.Name)
            .Take(request.Settings.Variables is null ? DefaultPatterns : data.VariableCount);

    private static Trajectory RecordOf(ReducedModel model, bool isLinear) =>
        isLinear && model.Terms.Record is { } record
            ? record
            : throw Failure.Argument(
                "WrongKind",
                $"{model.Name} is not a stable linear model of a record, so it has no such maps. Fit one with New-ReducedModel -Closure Empirical -Lag or -Degree 1."
            );

    private static Trajectory RequireGrid(Trajectory data) =>
        data.Fields.Any(grid => data.GridVariables.Any(grid.Owns))
            ? data
            : throw Failure.Argument(
                "NoGrid",
                $"{data.Name} has no field on a grid, so it has no map. Import one from NetCDF or HDF5, or leave out -Kind."
            );

    private static Figure Draw(
        string title,
        Trajectory data,
        (string Title, double[] State)[] maps,
        PlotRequest request,
        Style style
    )
    {
        PlotRequest.RequireFew(maps.Length, MostMaps, "maps of a field");
        Trajectory states = Reconversion.OnGrid(
            Trajectory
                .FromSamples(data.Names, 1, [.. maps.SelectMany(map => map.State)])
                .With(data.Metadata with { Dates = null })
        );
        double[][] values = [.. maps.Select((_, k) => states.GetState(k))];
        FieldGrid[] grids = style.ChoosesFields
            ? Array.ConvertAll(
                request.Choose([.. data.Fields.Select(grid => grid.Name)], $"the fields of {data.Name}"),
                k => data.Fields[k]
            )
            : [.. data.Fields];
        MapPlane[] planes = Array.ConvertAll(grids, grid => new MapPlane(grid, states.Names));
        IEnumerable<Panel> Panels(FieldGrid grid, MapPlane plane)
        {
            double[] all = [.. values.SelectMany(map => plane.Variables.Select(i => map[i]))];
            (double least, double most) = (all.Min(), all.Max());
            // Values that lie further from zero than from each other, as temperatures do, would all have one colour.
            bool isDiverging = style.IsAnomaly || Math.Max(least, -most) <= (most - least) / 2;
            double reach = Math.Max(most, -least);
            return maps.Zip(values, (map, own) =>
                plane.Panel(grids.Length > 1 ? $"{grid.Name}, {map.Title}" : map.Title, own) with
                {
                    Diverging = isDiverging,
                    SharedScale =
                        !style.SharesScale ? null
                        : isDiverging ? [-reach, reach]
                        : [least, most],
                    ColorLabel = request
                        .Units(grid.Name, UnitPair.Of(states, plane.Variables))
                        .Label(grid.Name, value: 1),
                }
            );
        }

        Panel[] panels = [.. grids.Zip(planes, Panels).SelectMany(some => some)];
        // A band as flat as the tropics needs the whole width.
        const float Flat = 0.3f;
        return new(
            title,
            panels.Length == 1 || (planes[0].Shape < Flat && panels.Length <= MostMaps / 2) ? 1 : 2,
            panels
        )
        {
            Shape = planes[0].Shape,
        };
    }

    /// <param name="IsAnomaly">Whether zero is the middle of the colours, whatever the values are.</param>
    /// <param name="SharesScale">Whether the maps of a field have one scale.</param>
    /// <param name="ChoosesFields">Whether -Variable names fields, and not maps.</param>
    private sealed record Style(bool IsAnomaly, bool SharesScale, bool ChoosesFields);
}
