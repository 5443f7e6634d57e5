using SkiaSharp;

namespace ClosureAdapters.Drawing;

/// <summary>
/// Places the title, legend and panels of a figure, in units of a twelfth of the font's size. Frames line up along rows
/// and columns.
/// </summary>
internal sealed class FigureLayout
{
    private const float Gap = 14,
        GridCellWidth = 440,
        GridFrameHeight = 230,
        SingleCellWidth = 680,
        SingleFrameHeight = 320;

    // A frame needs this much for four or five labelled ticks.
    private const float LeastFrameHeight = 105;

    // Of a cell's width. It leaves the frame in about the golden ratio.
    private const float FrameShape = 0.55f;

    // A narrower frame has room for only three labelled ticks.
    private const float LeastFrameWidth = 85;

    private readonly float _edge;
    private readonly string[] _titleLines;
    private readonly Lettering _titleLettering;
    private readonly FigureLegend _legend;
    private readonly List<(Chart Chart, SKRect Cell, SKRect Frame)> _placed = [];

    private FigureLayout(Figure figure, int columns)
    {
        Sheet sheet = figure.Sheet;
        float? width = sheet.Width / sheet.PointsPerUnit,
            height = sheet.Height / sheet.PointsPerUnit;

        // A journal sets its own margins, and its own captions.
        (_edge, _titleLettering) = width is null ? (12, Lettering.FigureTitle) : (3, Lettering.PanelTitle);
        bool single = columns == 1 && !figure.Narrow;
        float cellWidth = ((width - (2 * _edge) + Gap) / columns) - Gap ?? (single ? SingleCellWidth : GridCellWidth),
            inner = (columns * (cellWidth + Gap)) - Gap;
        float frameHeight =
            width is not null ? Math.Max(LeastFrameHeight, FrameShape * cellWidth)
            : single ? SingleFrameHeight
            : GridFrameHeight;
        var looks = new SeriesLooks(figure.Panels);
        _titleLines = [.. _titleLettering.Wrap(figure.Title, inner)];
        _legend = new FigureLegend(figure.NoLegend ? [] : figure.Panels, looks, inner);

        Chart[][] rows = [.. figure.Panels.Select(panel => Chart.Of(panel, looks)).Chunk(columns)];
        float Widest(int column, Func<Chart, float> margin) =>
            MathF.Ceiling(rows.Where(row => column < row.Length).Max(row => margin(row[column])));
        float Left(int column) => Widest(column, chart => chart.LeftMargin);
        float Across(int column) => cellWidth - Left(column) - Widest(column, chart => chart.RightMargin);
        static float Above(Chart[] row) => row.Max(chart => chart.TopMargin);
        static float Around(Chart[] row) => MathF.Ceiling(Above(row) + row.Max(chart => chart.BottomMargin));
        float top = LegendTop + _legend.Height,
            rest = top + ((rows.Length - 1) * Gap / 2) + _edge;

        // Margins follow from the ticks and the wrapped labels, which follow from the frames. Three rounds settle both.
        for (int round = 0; round < 3; round++)
        {
            float[] across = [.. Enumerable.Range(0, columns).Select(Across)];
            frameHeight =
                figure.Shape is { } shape && height is null
                    ? Math.Max(LeastFrameHeight, MathF.Floor(shape * across.Min()))
                    : frameHeight;
            foreach ((int column, Chart chart) in rows.SelectMany(row => row.Index()))
            {
                chart.Fit(new SKSize(across[column], frameHeight), cellWidth);
            }

            float Filling(float whole) => (whole - rest - rows.Sum(Around)) / rows.Length;
            if (height is { } given)
            {
                frameHeight = Filling(given);
            }
            else if (sheet.IsForPage)
            {
                float fitting = MathF.Floor(Filling(Sheet.PageHeight / sheet.PointsPerUnit));
                frameHeight = Math.Clamp(fitting, LeastFrameHeight, frameHeight);
            }
        }

        (float Left, float Width)[] frames = [.. Enumerable.Range(0, columns).Select(i => (Left(i), Across(i)))];
        foreach (Chart[] row in rows)
        {
            foreach ((int column, Chart chart) in row.Index())
            {
                var cell = SKRect.Create(
                    _edge + (column * (cellWidth + Gap)),
                    top,
                    cellWidth,
                    frameHeight + Around(row)
                );
                (float left, float across) = frames[column];
                _placed.Add((chart, cell, SKRect.Create(cell.Left + left, top + Above(row), across, frameHeight)));
            }

            top += frameHeight + Around(row) + (Gap / 2);
        }

        Size = new SKSize(inner + (2 * _edge), top - (Gap / 2) + _edge);
        Extent = new Extent(
            Size.Width * sheet.PointsPerUnit,
            Size.Height * sheet.PointsPerUnit,
            Math.Min(frameHeight, frames.Min(frame => frame.Width)) / Lettering.Label.Size
        );
    }

    public SKSize Size { get; }

    public Extent Extent { get; }

    /// <summary>The frame of each panel.</summary>
    public IEnumerable<SKRect> Frames => _placed.Select(placed => placed.Frame);

    private float LegendTop =>
        MathF.Ceiling(_edge + (_titleLines.Length * _titleLettering.LineHeight) + (_titleLines.Length > 0 ? 4 : 0));

    /// <summary>
    /// The layout with the most columns that leave the frames wide enough, among those that keep the figure's own rows
    /// apart; or else the roomiest.
    /// </summary>
    public static FigureLayout Of(Figure figure)
    {
        int[] choices = figure.Sheet switch
        {
            { Columns: { } given } => [given],
            { Width: null } => [figure.Columns],
            _ => [.. Enumerable.Range(1, figure.Columns).Where(count => figure.Columns % count == 0).Reverse()],
        };
        FigureLayout[] layouts = Array.ConvertAll(choices, columns => new FigureLayout(
            figure,
            Math.Min(columns, figure.Panels.Count)
        ));
        return Array.Find(layouts, layout =>
            layout.Frames.All(frame => frame.Width >= LeastFrameWidth && frame.Height >= LeastFrameWidth / 2)
        ) ?? layouts.MaxBy(layout => layout.Extent.SmallestFrame)!;
    }

    public void Draw(SKCanvas canvas)
    {
        using var paper = new SKPaint { Color = SKColors.White };
        canvas.DrawRect(SKRect.Create(Size), paper);
        foreach ((int index, string line) in _titleLines.Index())
        {
            var at = new SKPoint(Size.Width / 2f, _edge + ((index + 0.5f) * _titleLettering.LineHeight));
            _titleLettering.Draw(canvas, line, at, SKTextAlign.Center, Size.Width - (2 * _edge));
        }

        _legend.Draw(canvas, _edge, LegendTop);
        foreach ((Chart chart, SKRect cell, SKRect frame) in _placed)
        {
            chart.Draw(canvas, cell, frame);
        }
    }
}
