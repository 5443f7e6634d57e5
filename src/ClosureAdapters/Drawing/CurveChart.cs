using ScottPlot;

namespace ClosureAdapters.Drawing;

/// <summary>Draws a <see cref="CurvePanel"/>.</summary>
internal sealed class CurveChart(CurvePanel panel, SeriesLooks looks)
    : Chart(
        panel.Title,
        panel.DateTicks is null ? panel.XLabel : "Date",
        panel.YLabel,
        ScaleAlong(panel),
        ScaleUp(panel)
    )
{
    private protected override void AddData(Plot plot)
    {
        Series[] ordered = [.. panel.Series.Where(series => !IsUnderlay(series)).OrderBy(series => !series.Reference)];
        foreach (Series underlay in panel.Series.Where(IsUnderlay))
        {
            AddPoints(plot, underlay);
        }

        foreach (Series series in ordered)
        {
            AddBand(plot, series);
        }

        if (panel.Rule is { } rule && double.IsFinite(Y.Position(rule)))
        {
            plot.Add.Line(0, Y.Position(rule), 1, Y.Position(rule)).LineStyle = new LineStyle(
                1,
                Color.FromHex("#888888")
            );
        }

        Array.ForEach(ordered, series => AddPoints(plot, series));
    }

    private static bool IsUnderlay(Series series) => series.Stroke is Stroke.Cloud or Stroke.Shade;

    private void AddPoints(Plot plot, Series series)
    {
        Look look = looks[series.Name];
        foreach (int[] stretch in Stretches(series, i => double.IsFinite(Y.Position(series.Y[i]))))
        {
            Coordinates[] points =
            [
                .. stretch.Select(i => new Coordinates(X.Position(series.X[i]), Y.Position(series.Y[i]))),
            ];
            plot.Add.Plottable(new Curve(look, series.Stroke, series.Stroke == Stroke.Steps ? Levels(points) : points));

            // A point without neighbours has no line to show it.
            if (series.HasMarkers || (stretch.Length == 1 && !IsUnderlay(series)))
            {
                plot.Add.ScatterPoints(points).MarkerStyle = new MarkerStyle(look.Marker, Look.MarkerSize, look.Color);
            }
        }
    }

    private static Scale ScaleAlong(CurvePanel panel) =>
        panel.Series.SelectMany(series => series.X).Concat(panel.SharedX) is var values && panel.LogX
            ? Scale.Logarithmic(values, padded: false)
            : Scale
                .Linear(values, padded: panel.Series.Any(series => series.HasMarkers), leastStep: panel.WholeX ? 1 : 0)
                .With(panel.DateTicks);

    private static Coordinates[] Levels(Coordinates[] points)
    {
        double[] middles = [.. points.Zip(points.Skip(1), (left, right) => (left.X + right.X) / 2)];
        double[] edges = middles is []
            ? [0, 1]
            : [(2 * points[0].X) - middles[0], .. middles, (2 * points[^1].X) - middles[^1]];
        return
        [
            .. points.SelectMany(
                (point, i) => new Coordinates[] { new(edges[i], point.Y), new(edges[i + 1], point.Y) }
            ),
        ];
    }

    private static Scale ScaleUp(CurvePanel panel)
    {
        IEnumerable<double> values = panel
            .Series.SelectMany(series => series.Y.Concat(series.Lower ?? []).Concat(series.Upper ?? []))
            .Select(value => double.IsFinite(value) ? Math.Clamp(value, panel.Floor, panel.Ceiling) : value)
            .Concat(panel.SharedY)
            .Append(panel.Rule ?? double.NaN);
        return panel.LogY ? Scale.Logarithmic(values) : Scale.Linear(values, padded: true);
    }

    /// <summary>The runs of neighbouring points that can be shown.</summary>
    private IEnumerable<int[]> Stretches(Series series, Func<int, bool> shown)
    {
        for (int start = 0, i = 0; i <= series.X.Count; i++)
        {
            if (i == series.X.Count || !double.IsFinite(X.Position(series.X[i])) || !shown(i))
            {
                if (i > start)
                {
                    yield return [.. Enumerable.Range(start, i - start)];
                }

                start = i + 1;
            }
        }
    }

    private void AddBand(Plot plot, Series series)
    {
        if (series is not { Lower: { } lower, Upper: { } upper })
        {
            return;
        }

        // A lower edge that a logarithmic axis cannot show runs along its foot.
        double Low(int i) => panel.LogY && lower[i] <= 0 ? 0 : Y.Position(lower[i]);
        foreach (
            int[] stretch in Stretches(series, i => double.IsFinite(Low(i)) && double.IsFinite(Y.Position(upper[i])))
        )
        {
            var band = plot.Add.Polygon([
                .. stretch.Select(i => new Coordinates(X.Position(series.X[i]), Low(i))),
                .. Enumerable
                    .Reverse(stretch)
                    .Select(i => new Coordinates(X.Position(series.X[i]), Y.Position(upper[i]))),
            ]);
            band.FillColor = looks[series.Name].Color.WithAlpha(0.18);
            band.LineStyle = stretch.Length == 1 ? new LineStyle(3, band.FillColor) : LineStyle.None;
        }
    }

    private sealed class Curve(Look look, Stroke stroke, Coordinates[] points) : IPlottable
    {
        public bool IsVisible { get; set; } = true;

        public IAxes Axes { get; set; } = new Axes();

        public IEnumerable<LegendItem> LegendItems => [];

        public AxisLimits GetAxisLimits() => AxisLimits.NoLimits;

        public void Render(RenderPack rp) =>
            look.Draw(rp.Canvas, stroke, [.. points.Select(point => Axes.GetPixel(point).ToSKPoint())]);
    }
}
