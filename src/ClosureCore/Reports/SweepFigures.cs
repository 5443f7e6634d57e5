using ClosureAdapters.Drawing;
using ClosureCore.Foundation;
using ClosureCore.Reports.Pages;
using ClosureCore.Sweeps;

namespace ClosureCore.Reports;

/// <summary>Panels of a sweep that belong together, under a heading if there are several such sets.</summary>
internal sealed record SweepPanels(string? Heading, Panel[] Panels);

/// <summary>Draws the errors of one variable in whichever way suits the shape of the sweep.</summary>
internal sealed class SweepFigures(SweepTable table, SweepRow[] rows, PlotRequest request)
{
    private const int MostParameters = 6,
        MostMaps = 6,
        MostCasesSideBySide = 16,
        MostMarkers = 30;

    // Values that span this factor, and crowd at its low end, were chosen on a logarithmic scale.
    private const double WideRange = 30;
    private readonly IGrouping<string, SweepRow>[] _closures = [.. rows.GroupBy(row => row.Closure)];

    /// <summary>How to read the panels.</summary>
    public string Note { get; private set; } = "";

    /// <summary>What they leave out, if anything.</summary>
    public string? Omission { get; private set; }

    private string ErrorLabel => Wording.ErrorLabel(rows[0].Norm);

    /// <summary>All the panels of some rows as one figure.</summary>
    public static Figure Of(SweepRow[] rows, PlotRequest request)
    {
        var table = new SweepTable(rows);
        if (rows.Count(row => row.Errors is null) is > 0 and var missing)
        {
            request.Warnings.Add(
                missing < rows.Length
                    ? Message.Of(
                        $"{missing} of the {rows.Length} rows have no result, and leave gaps. Their Error says why."
                    )
                    : throw Failure.Argument("NothingToDraw", $"None of these rows has a result. Their Error says why.")
            );
        }

        (string Heading, SweepRow[] Rows)[] groups =
        [
            .. request
                .ByVariable(table.Groups(), group => group.Rows.First(row => row.Errors is not null).Variable)
                .SelectMany(alike => alike),
        ];
        var sets = new List<Panel[]>();
        foreach ((string heading, SweepRow[] own) in groups)
        {
            var figures = new SweepFigures(table, own, request);
            sets.AddRange(
                from set in figures.Draw(namesCases: true)
                select Array.ConvertAll(set.Panels, panel =>
                    panel with
                    {
                        Title =
                            (groups.Length > 1 ? $"{heading}: " : "")
                            + (panel is HeatMapPanel ? $"{set.Heading}, " : "")
                            + panel.Title,
                    }
                )
            );
            request.Warnings.AddRange(
                figures.Omission is { } omission ? [$"{omission} Choose rows with Where-Object."] : []
            );
        }

        return new Figure(
            table.Title,
            sets.Count == 1 ? 2 : Math.Max(2, sets[0].Length),
            [.. sets.SelectMany(set => set)]
        );
    }

    /// <param name="namesCases">Whether cases that stand side by side show their values, and not their numbers.</param>
    public SweepPanels[] Draw(bool namesCases)
    {
        string[] varying =
        [
            .. SweepTable
                .Varying(rows)
                .Where(parameter => rows.All(row => SweepTable.ValueOf(row, parameter) is not null))
                .OrderByDescending(parameter => Values(parameter).Length),
        ];
        int cases = rows.DistinctBy(table.NumberOf).Count();

        // A list of regimes is not a grid: it fills few of its combinations, and curves through it would mix causes.
        bool grid =
            varying is not []
            && 3.0 * cases >= 2 * varying.Aggregate(1.0, (count, parameter) => count * Values(parameter).Length);
        return varying is [] || (!grid && cases <= MostCasesSideBySide) ? [SideBySide(namesCases)]
            : grid && varying is [var across, var up] ? Maps(across, up)
            : Curves(varying, cases);
    }

    private static Panel[] ForEachStatistic(Func<string, int, Panel> panel) =>
        [.. StatisticsFigures.Titles.Select(panel)];

    private static double Error(IEnumerable<SweepRow> at, int statistic) =>
        SweepTable.Median(at.Select(row => row.Errors?[statistic]));

    private double HighestFloor(IEnumerable<SweepRow> at, int statistic) =>
        SweepTable.Median(at.GroupBy(table.NumberOf).Select(one => one.Max(row => row.Floors?[statistic])));

    private double[] Values(string parameter) =>
        [.. rows.Select(row => SweepTable.ValueOf(row, parameter)!.Value).Distinct().Order()];

    private string Label(string parameter) => request.Units(parameter).Label(parameter, value: 1);

    private SweepPanels SideBySide(bool namesCases)
    {
        IGrouping<int, SweepRow>[] all = [.. rows.GroupBy(table.NumberOf)],
            cases = [.. all.Take(MostCasesSideBySide)];
        Note = "Cases are numbered as in the table. The floor is the highest of the closures’.";
        Omission =
            all.Length > cases.Length
                ? Message.Of($"Only the first {cases.Length} of {all.Length} cases are drawn.")
                : null;
        string[] varying = SweepTable.Varying(rows),
            system = rows.DistinctBy(row => row.System).Skip(1).Any() ? ["System"] : [];
        bool isNamed = namesCases && varying.Length + system.Length > 0;
        string Name(SweepRow row) =>
            string.Join(
                ", ",
                system
                    .Select(_ => row.System)
                    .Concat(varying.Select(parameter => Message.Of($"{SweepTable.ValueOf(row, parameter)}")))
            );
        return new(
            null,
            ForEachStatistic(
                (title, i) =>
                    new PointPanel(
                        title,
                        ErrorLabel,
                        [.. cases.Select(one => isNamed ? Name(one.First()) : Message.Of($"{one.Key}"))],
                        [
                            .. _closures.Select(closure => new PointSeries(
                                closure.Key,
                                [.. cases.Select(one => Error(one.Intersect(closure), i))]
                            )
                            {
                                Pen = ModelKey.PenOf(closure.Key),
                            }),
                        ]
                    )
                    {
                        XLabel = isNamed ? string.Join(", ", system.Concat(varying.Select(Label))) : "Case",
                        Floors = [.. cases.Select(one => HighestFloor(one, i))],
                        FloorName = Wording.Floor,
                    }
            )
        );
    }

    private SweepPanels[] Curves(string[] varying, int cases)
    {
        Note =
            "The floor is the highest of the closures’. A gap is a case without a result."
            + (
                cases > Values(varying[0]).Length
                    ? " Each point is the median over the cases that have that value and a result."
                    : ""
            );
        Omission =
            varying.Length > MostParameters
                ? Message.Of($"Only {MostParameters} of the {varying.Length} parameters are drawn.")
                : null;
        return
        [
            .. from parameter in varying.Take(MostParameters)
            let x = Values(parameter)
            let at = rows.ToLookup(row => SweepTable.ValueOf(row, parameter)!.Value)
            select new SweepPanels(
                varying.Length > 1 ? $"Against {parameter}" : null,
                ForEachStatistic(
                    (title, i) =>
                        new CurvePanel(
                            title,
                            Label(parameter),
                            ErrorLabel + (cases > x.Length ? ", median" : ""),
                            [
                                .. _closures.Select(closure =>
                                    ModelKey
                                        .Of(closure.Key)
                                        .Curve(
                                            x,
                                            [
                                                .. x.Select(value =>
                                                    Error(at[value].Where(row => row.Closure == closure.Key), i)
                                                ),
                                            ]
                                        ) with
                                    {
                                        Markers = x.Length <= MostMarkers,
                                    }
                                ),
                                new Series(Wording.Floor, x, [.. x.Select(value => HighestFloor(at[value], i))])
                                {
                                    Pen = Pen.Baseline(0),
                                },
                            ]
                        )
                        {
                            LogY = true,
                            LogX = x[0] > 0 && x[^1] >= WideRange * x[0] && x[x.Length / 2] < x[^1] / 4,
                        }
                )
            ),
        ];
    }

    private SweepPanels[] Maps(string across, string up)
    {
        (double[] x, double[] y) = (Values(across), Values(up));
        Note =
            "The maps of one statistic share a logarithmic colour scale; darker is better, and a grey cell has no result. Where cases share a cell, it shows their median.";
        Omission = _closures.Length > MostMaps ? Message.Of($"Only the first {MostMaps} closures are drawn.") : null;
        CellAxis Axis(string parameter, double[] values) =>
            new(Label(parameter), [.. values.Select(value => Message.Of($"{value}"))]) { Values = values };
        Panel Map(IGrouping<string, SweepRow> closure, int statistic)
        {
            ILookup<(double?, double?), SweepRow> at = closure.ToLookup(row =>
                (SweepTable.ValueOf(row, across), SweepTable.ValueOf(row, up))
            );
            double[,] cells = Cells.Of(y.Length, x.Length, (row, column) => Error(at[(x[column], y[row])], statistic));
            return new HeatMapPanel(closure.Key, cells, Axis(across, x), Axis(up, y))
            {
                ColorLabel = ErrorLabel + (at.Any(cell => cell.Count() > 1) ? ", median" : ""),
                SharedLogScale = [.. rows.Select(row => row.Errors?[statistic] ?? double.NaN)],
            };
        }

        return
        [
            .. StatisticsFigures.Titles.Select(
                (title, i) => new SweepPanels(title, [.. _closures.Take(MostMaps).Select(closure => Map(closure, i))])
            ),
        ];
    }
}
