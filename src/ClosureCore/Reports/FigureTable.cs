using ClosureAdapters.Drawing;
using ClosureCore.Storage.Csv;

namespace ClosureCore.Reports;

/// <summary>The numbers behind a figure, with a row for each point or cell. A gap is an empty field.</summary>
internal static class FigureTable
{
    private static readonly string[] Columns =
    [
        "Panel",
        "Title",
        "Series",
        "Member",
        "XLabel",
        "YLabel",
        "X",
        "Y",
        "Lower",
        "Upper",
        "Value",
        "Date",
    ];

    public static Table Of(Figure figure) =>
        new(
            Columns,
            from panel in figure.Panels.Index()
            from row in Rows(panel.Item)
            select (object?[])
                [
                    panel.Index + 1,
                    panel.Item.Title,
                    .. row.Select(cell => cell is double number && !double.IsFinite(number) ? null : cell),
                ]
        );

    private static IEnumerable<object?[]> Rows(Panel panel) =>
        panel switch
        {
            CurvePanel curves => from series in curves.Series
            from i in Enumerable.Range(0, series.X.Count)
            select new object?[]
            {
                series.Name,
                series.Member,
                curves.XLabel,
                curves.YLabel,
                series.X[i],
                series.Y[i],
                series.Lower?[i],
                series.Upper?[i],
                null,
                series.Dates?[i],
            },
            HeatMapPanel map => from row in Places(map.Y, map.Values.GetLength(0)).Index()
            from column in Places(map.X, map.Values.GetLength(1)).Index()
            select new object?[]
            {
                map.ColorLabel,
                null,
                map.X.Label,
                map.Y.Label,
                column.Item,
                row.Item,
                null,
                null,
                map.Values[row.Index, column.Index],
                null,
            },
            _ => Rows((PointPanel)panel),
        };

    private static IEnumerable<object?[]> Rows(PointPanel points) =>
        from series in points.Floors is { } floors
            ? points.Series.Append(new PointSeries(points.FloorName, floors))
            : points.Series
        from point in points.Groups.Zip(series.Values)
        select new object?[]
        {
            series.Name,
            null,
            points.XLabel,
            points.YLabel,
            point.First,
            point.Second,
            null,
            null,
            null,
            null,
        };

    private static IEnumerable<object> Places(CellAxis axis, int count) =>
        axis.Values?.Cast<object>()
        ?? axis.Names
        ?? Enumerable
            .Range(0, count)
            .Select(i => (object)(axis.First + ((axis.Last - axis.First) * i / Math.Max(1, count - 1))));
}
