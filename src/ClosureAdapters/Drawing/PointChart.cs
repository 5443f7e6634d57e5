using ScottPlot;

namespace ClosureAdapters.Drawing;

/// <summary>Draws a <see cref="PointPanel"/>.</summary>
internal sealed class PointChart(PointPanel panel, SeriesLooks looks)
    : Chart(
        panel.Title,
        panel.XLabel,
        panel.YLabel,
        Scale.Cells(new CellAxis("", panel.Groups), panel.Groups.Count, reversed: false),
        Scale.Logarithmic(panel.Series.SelectMany(series => series.Values).Concat(panel.Floors ?? []))
    )
{
    private const double GroupWidth = 0.8,
        Foot = 0.025;

    public static Color FloorShade => Color.FromHex("#E0E0E0");

    public static LineStyle FloorLine => new(1.5f, Color.FromHex("#555555"));

    private protected override void AddData(Plot plot)
    {
        plot.Grid.XAxisStyle.IsVisible = false;
        for (int group = 0; group < panel.Groups.Count; group++)
        {
            double left = X.Position(group + 1 - (GroupWidth / 2)),
                right = X.Position(group + 1 + (GroupWidth / 2));
            double floor = Y.Position(panel.Floors?[group] ?? double.NaN);
            if (double.IsFinite(floor))
            {
                var shade = plot.Add.Rectangle(left, right, 0, floor);
                shade.FillColor = FloorShade;
                shade.LineWidth = 0;
                plot.Add.Line(left, floor, right, floor).LineStyle = FloorLine;
            }

            foreach (
                (int i, PointSeries series) in panel
                    .Series.Index()
                    .Where(pair => double.IsFinite(pair.Item.Values[group]))
            )
            {
                double value = series.Values[group],
                    x = left + ((right - left) * (i + 1) / (panel.Series.Count + 1));
                Look look = looks[series.Name];
                plot.Add.Marker(
                    x,
                    value > 0 ? Y.Position(value) : Foot,
                    value > 0 ? look.Marker : MarkerShape.OpenTriangleDown,
                    Look.MarkerSize + 1,
                    look.Color
                );
            }
        }
    }
}
