using ClosureAdapters.Drawing;
using ClosureCore.Foundation;
using ClosureCore.Sweeps;

namespace ClosureCore.Reports.Pages;

/// <summary>Draws the errors of one variable in whichever way suits the shape of the sweep.</summary>
internal sealed class SweepFigures(Page page, SweepTable table, SweepRow[] rows)
{
    private const int MostParameters = 6,
        MostMaps = 6,
        MostCasesSideBySide = 16,
        MostMarkers = 30;
    private readonly IGrouping<string, SweepRow>[] _closures = [.. rows.GroupBy(row => row.Closure)];

    public void Write()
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
        if (varying is [] || (!grid && cases <= MostCasesSideBySide))
        {
            SideBySide();
        }
        else if (grid && varying is [var across, var up])
        {
            Maps(across, up);
        }
        else
        {
            Curves(varying, cases);
        }
    }

    private static IEnumerable<Panel> ForEachStatistic(Func<string, int, Panel> panel) =>
        StatisticsFigures.Titles.Select(panel);

    private static double Error(IEnumerable<SweepRow> at, int statistic) =>
        SweepTable.Median(at.Select(row => row.Errors?[statistic]));

    private double HighestFloor(IEnumerable<SweepRow> at, int statistic) =>
        SweepTable.Median(at.GroupBy(table.NumberOf).Select(one => one.Max(row => row.Floors?[statistic])));

    private double[] Values(string parameter) =>
        [.. rows.Select(row => SweepTable.ValueOf(row, parameter)!.Value).Distinct().Order()];

    private void SideBySide()
    {
        IGrouping<int, SweepRow>[] all = [.. rows.GroupBy(table.NumberOf)],
            cases = [.. all.Take(MostCasesSideBySide)];
        page.Note(
            "Cases are numbered as in the table. The floor is the highest of the closures’."
                + (
                    all.Length > cases.Length
                        ? Message.Of($" Only the first {cases.Length} of {all.Length} are drawn.")
                        : ""
                )
        );
        page.Panels(
            ForEachStatistic(
                (title, i) =>
                    new PointPanel(
                        title,
                        "Error",
                        [.. cases.Select(one => Message.Of($"{one.Key}"))],
                        [
                            .. _closures.Select(closure => new PointSeries(
                                closure.Key,
                                [.. cases.Select(one => Error(one.Intersect(closure), i))]
                            )),
                        ]
                    )
                    {
                        Floors = [.. cases.Select(one => HighestFloor(one, i))],
                        FloorName = Wording.Floor,
                    }
            )
        );
    }

    private void Curves(string[] varying, int cases)
    {
        page.Note(
            "The floor is the highest of the closures’. A gap is a case without a result."
                + (
                    cases > Values(varying[0]).Length
                        ? " Each point is the median over the cases that have that value and a result."
                        : ""
                )
                + (
                    varying.Length > MostParameters
                        ? Message.Of($" Only {MostParameters} of the {varying.Length} parameters are drawn.")
                        : ""
                )
        );
        foreach (string parameter in varying.Take(MostParameters))
        {
            if (varying.Length > 1)
            {
                page.Heading($"Against {parameter}");
            }

            double[] x = Values(parameter);
            ILookup<double, SweepRow> at = rows.ToLookup(row => SweepTable.ValueOf(row, parameter)!.Value);
            page.Panels(
                ForEachStatistic(
                    (title, i) =>
                        new CurvePanel(
                            title,
                            parameter,
                            "Error",
                            [
                                .. _closures.Select(closure => new Series(
                                    closure.Key,
                                    x,
                                    [.. x.Select(value => Error(at[value].Where(row => row.Closure == closure.Key), i))]
                                )
                                {
                                    Markers = x.Length <= MostMarkers,
                                }),
                                new Series(Wording.Floor, x, [.. x.Select(value => HighestFloor(at[value], i))])
                                {
                                    Reference = true,
                                },
                            ]
                        )
                        {
                            LogY = true,
                        }
                )
            );
        }
    }

    private void Maps(string across, string up)
    {
        (double[] x, double[] y) = (Values(across), Values(up));
        page.Note(
            "The maps of one statistic share a logarithmic colour scale; darker is better, and a grey cell has no result. Where cases share a cell, it shows their median."
                + (_closures.Length > MostMaps ? Message.Of($" Only the first {MostMaps} closures are drawn.") : "")
        );
        foreach ((int i, string title) in StatisticsFigures.Titles.Index())
        {
            page.Heading(title);
            page.Panels(
                _closures
                    .Take(MostMaps)
                    .Select(closure =>
                    {
                        ILookup<(double?, double?), SweepRow> at = closure.ToLookup(row =>
                            (SweepTable.ValueOf(row, across), SweepTable.ValueOf(row, up))
                        );
                        var cells = new double[y.Length, x.Length];
                        for (int cell = 0; cell < cells.Length; cell++)
                        {
                            (int row, int column) = Math.DivRem(cell, x.Length);
                            cells[row, column] = Error(at[(x[column], y[row])], i);
                        }

                        return new HeatMapPanel(closure.Key, cells, Axis(across, x), Axis(up, y))
                        {
                            ColorLabel = "Error",
                            SharedLogScale = [.. rows.Select(row => row.Errors?[i] ?? double.NaN)],
                        };
                    })
            );
        }

        static CellAxis Axis(string label, double[] values) =>
            new(label, [.. values.Select(value => Message.Of($"{value}"))]);
    }
}
