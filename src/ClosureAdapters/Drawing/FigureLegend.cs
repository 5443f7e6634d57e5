using ScottPlot;
using SkiaSharp;

namespace ClosureAdapters.Drawing;

/// <summary>
/// The one legend of a figure, in centred rows of its own above the panels, where it can cover nothing.
/// </summary>
internal sealed class FigureLegend
{
    private const float KeyWidth = 30,
        KeyGap = 6,
        EntryGap = 16,
        RowHeight = 20;
    private readonly List<List<Entry>> _rows = [];
    private readonly float _width;

    public FigureLegend(IReadOnlyList<Panel> panels, SeriesLooks looks, float width)
    {
        _width = width;
        ILookup<string, Series> curves = panels
            .OfType<CurvePanel>()
            .SelectMany(panel => panel.Series)
            .ToLookup(series => series.Name);
        HashSet<string> points =
        [
            .. panels.OfType<PointPanel>().SelectMany(panel => panel.Series).Select(series => series.Name),
        ];
        foreach (string name in looks.Names.Where(name => curves.Contains(name) || points.Contains(name)))
        {
            Add(name, (canvas, paint, key) =>
            {
                if (curves.Contains(name))
                {
                    Stroke stroke = curves[name].Min(series => series.Stroke);
                    looks[name]
                        .Draw(
                            canvas,
                            stroke,
                            stroke == Stroke.Cloud
                                ?
                                [
                                    .. Enumerable
                                        .Range(1, 9)
                                        .Select(i => new SKPoint(key.Left + (3 * i), key.Top + (7 * i % 10))),
                                ]
                                : [new(key.Left, key.MidY), new(key.Right, key.MidY)]
                        );
                }

                if (points.Contains(name) || curves[name].Any(series => series.HasMarkers))
                {
                    new MarkerStyle(looks[name].Marker, Look.MarkerSize, looks[name].Color).Render(
                        canvas,
                        new Pixel(key.MidX, key.MidY),
                        paint
                    );
                }
            });
        }

        foreach (
            string name in panels
                .OfType<PointPanel>()
                .Where(panel => panel.Floors is not null)
                .Select(panel => panel.FloorName)
                .Distinct()
        )
        {
            Add(name, (canvas, paint, key) =>
            {
                using var shade = new SKPaint { Color = PointChart.FloorShade.ToSKColor() };
                canvas.DrawRect(key, shade);
                PointChart.FloorLine.Render(canvas, new PixelLine(key.Left, key.Top, key.Right, key.Top), paint);
            });
        }
    }

    public float Height => _rows.Count * RowHeight;

    public void Draw(SKCanvas canvas, float left, float top)
    {
        using Paint paint = Paint.NewDisposablePaint();
        foreach ((int index, List<Entry> row) in _rows.Index())
        {
            float x = left + ((_width - WidthOf(row)) / 2),
                y = top + ((index + 0.5f) * RowHeight);
            foreach (Entry entry in row)
            {
                entry.DrawKey(canvas, paint, new SKRect(x, y - 5, x + KeyWidth, y + 5));
                Lettering.Label.Draw(
                    canvas,
                    entry.Name,
                    new SKPoint(x + KeyWidth + KeyGap, y),
                    SKTextAlign.Left,
                    _width - KeyWidth - KeyGap
                );
                x += entry.Width + EntryGap;
            }
        }
    }

    private static float WidthOf(List<Entry> row) => row.Sum(entry => entry.Width + EntryGap) - EntryGap;

    private void Add(string name, Action<SKCanvas, Paint, SKRect> drawKey)
    {
        if (name.Length == 0)
        {
            return;
        }

        var entry = new Entry(name, Math.Min(KeyWidth + KeyGap + Lettering.Label.Width(name), _width), drawKey);
        if (_rows.Count == 0 || WidthOf([.. _rows[^1], entry]) > _width)
        {
            _rows.Add([]);
        }

        _rows[^1].Add(entry);
    }

    private sealed record Entry(string Name, float Width, Action<SKCanvas, Paint, SKRect> DrawKey);
}
