using SkiaSharp;

namespace ClosureAdapters.Drawing;

/// <summary>
/// Places the title, legend and panels of a figure, in units of one SVG pixel. Frames line up along rows and columns.
/// </summary>
internal sealed class FigureLayout
{
    private const float Edge = 12,
        Gap = 14,
        GridCellWidth = 440,
        GridFrameHeight = 230,
        SingleCellWidth = 680,
        SingleFrameHeight = 320;
    private readonly string[] _titleLines;
    private readonly FigureLegend _legend;
    private readonly List<(Chart Chart, SKRect Cell, SKRect Frame)> _placed = [];

    public FigureLayout(Figure figure)
    {
        int columns = Math.Min(figure.Columns, figure.Panels.Count);
        (float cellWidth, float frameHeight) =
            columns == 1 && !figure.Narrow ? (SingleCellWidth, SingleFrameHeight) : (GridCellWidth, GridFrameHeight);
        float inner = (columns * (cellWidth + Gap)) - Gap;
        var looks = new SeriesLooks(figure.Panels);
        _titleLines = [.. Lettering.FigureTitle.Wrap(figure.Title, inner)];
        _legend = new FigureLegend(figure.Panels, looks, inner);

        Chart[][] rows = [.. figure.Panels.Select(panel => Chart.Of(panel, looks)).Chunk(columns)];
        float Widest(int column, Func<Chart, float> margin) =>
            MathF.Ceiling(rows.Where(row => column < row.Length).Max(row => margin(row[column])));
        float[] lefts = [.. Enumerable.Range(0, columns).Select(column => Widest(column, chart => chart.LeftMargin))];
        float[] widths =
        [
            .. lefts.Select((left, column) => cellWidth - left - Widest(column, chart => chart.RightMargin)),
        ];

        float top = LegendTop + _legend.Height;
        foreach (Chart[] row in rows)
        {
            float above = row.Max(chart => chart.TopMargin);
            float height = MathF.Ceiling(
                above + frameHeight + row.Select((chart, column) => chart.BottomMargin(widths[column])).Max()
            );
            foreach ((int column, Chart chart) in row.Index())
            {
                var cell = SKRect.Create(Edge + (column * (cellWidth + Gap)), top, cellWidth, height);
                _placed.Add(
                    (chart, cell, SKRect.Create(cell.Left + lefts[column], top + above, widths[column], frameHeight))
                );
            }

            top += height + (Gap / 2);
        }

        Size = new SKSizeI((int)(inner + (2 * Edge)), (int)(top - (Gap / 2) + Edge));
    }

    public SKSizeI Size { get; }

    /// <summary>The frame of each panel.</summary>
    public IEnumerable<SKRect> Frames => _placed.Select(placed => placed.Frame);

    private float LegendTop =>
        MathF.Ceiling(
            Edge + (_titleLines.Length * Lettering.FigureTitle.LineHeight) + (_titleLines.Length > 0 ? 4 : 0)
        );

    public void Draw(SKCanvas canvas)
    {
        using var paper = new SKPaint { Color = SKColors.White };
        canvas.DrawRect(SKRect.Create(Size), paper);
        foreach ((int index, string line) in _titleLines.Index())
        {
            var at = new SKPoint(Size.Width / 2f, Edge + ((index + 0.5f) * Lettering.FigureTitle.LineHeight));
            Lettering.FigureTitle.Draw(canvas, line, at, SKTextAlign.Center, Size.Width - (2 * Edge));
        }

        _legend.Draw(canvas, Edge, LegendTop);
        foreach ((Chart chart, SKRect cell, SKRect frame) in _placed)
        {
            chart.Draw(canvas, cell, frame);
        }
    }
}
