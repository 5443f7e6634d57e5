using ScottPlot;
using SkiaSharp;

namespace ClosureAdapters.Drawing;

/// <summary>Draws a <see cref="HeatMapPanel"/> and its colour bar.</summary>
internal sealed class HeatMapChart(HeatMapPanel panel)
    : Chart(
        panel.Title,
        panel.X.Label,
        panel.Y.Label,
        Scale.Cells(panel.X, panel.Values.GetLength(1), reversed: false),
        Scale.Cells(panel.Y, panel.Values.GetLength(0), panel.RowsDownward)
    )
{
    private const float BarGap = 10,
        BarWidth = 12;
    private const int BarSteps = 256;

    // About the pixels across the widest frame. Past this, neighbouring cells are averaged.
    private const int MostDrawn = 1200;

    // Fewer cells are repeated: some viewers of PDF blur each into the next, and ScottPlot draws no single row.
    private const int LeastDrawn = 120;

    // Pure white at zero, which the grey of a missing cell cannot be mistaken for.
    private static readonly string[] BlueToRed =
    [
        "#0B3A6E",
        "#2F7AB8",
        "#9CC7E0",
        "#FFFFFF",
        "#F4AE8C",
        "#C8473C",
        "#6E0A20",
    ];
    private Scale _colors = panel.SharedLogScale is { } shared
        ? Scale.Logarithmic(shared)
        : Scale.Linear(panel.SharedScale ?? ColorValues(panel), padded: false);
    private string[] _colorLabel = [];

    public override float RightMargin => BarGap + BarWidth + TickRoom + WidestLabel(_colors) + LabelRoom(_colorLabel);

    public override void Fit(SKSize frame, float cellWidth)
    {
        base.Fit(frame, cellWidth);
        (_colors, _colorLabel) = (Upright(_colors, frame.Height), LinesBeside(panel.ColorLabel, frame.Height));
    }

    public override void Draw(SKCanvas canvas, SKRect cell, SKRect frame)
    {
        base.Draw(canvas, cell, frame);
        var bar = new SKRect(frame.Right + BarGap, frame.Top, frame.Right + BarGap + BarWidth, frame.Bottom);
        using Plot plot = NewPlot();
        plot.Axes.Right.TickGenerator = TicksOf(_colors);
        AddCells(plot, BarSteps, 1, (row, _) => 1 - ((row + 0.5) / BarSteps));
        Render(plot, canvas, bar);
        DrawSideLabels(canvas, _colors, bar, bar.Right + TickRoom, SKTextAlign.Left);
        DrawBeside(
            canvas,
            _colorLabel,
            frame.Right + RightMargin - (_colorLabel.Length * Lettering.Label.LineHeight),
            bar
        );
    }

    private protected override void AddData(Plot plot)
    {
        int rows = panel.Values.GetLength(0);
        AddCells(plot, rows, panel.Values.GetLength(1), (row, column) =>
            _colors.Position(panel.Values[panel.RowsDownward ? row : rows - 1 - row, column])
        );
    }

    private static IEnumerable<double> ColorValues(HeatMapPanel panel)
    {
        foreach (double value in panel.Values)
        {
            yield return value;
            if (panel.Diverging)
            {
                yield return -value;
            }
        }
    }

    /// <summary>The cells that one drawn cell stands for.</summary>
    private static (int First, int End) Block(int index, int drawn, int count)
    {
        int first = (int)((long)index * count / drawn);
        return (first, Math.Max(first + 1, (int)((index + 1L) * count / drawn)));
    }

    private static double FiniteMean(
        (int First, int End) rows,
        (int First, int End) columns,
        Func<int, int, double> position
    )
    {
        (double sum, int count) = (0, 0);
        for (int row = rows.First; row < rows.End; row++)
        {
            for (int column = columns.First; column < columns.End; column++)
            {
                double value = position(row, column);
                (sum, count) = double.IsFinite(value) ? (sum + value, count + 1) : (sum, count);
            }
        }

        // ScottPlot's interpolated colours fail at a position that is within rounding of 1, and not 1.
        return count > 0 ? Math.Round(sum / count, 6) : double.NaN;
    }

    /// <summary>Fills the frame with cells, top row first, whose values are positions on the colour scale.</summary>
    private void AddCells(Plot plot, int rows, int columns, Func<int, int, double> position)
    {
        static int Drawn(int count) => Math.Min(MostDrawn, count * ((LeastDrawn + count - 1) / count));
        var cells = new double[Drawn(rows), Drawn(columns)];
        for (int row = 0; row < cells.GetLength(0); row++)
        {
            for (int column = 0; column < cells.GetLength(1); column++)
            {
                cells[row, column] = FiniteMean(
                    Block(row, cells.GetLength(0), rows),
                    Block(column, cells.GetLength(1), columns),
                    position
                );
            }
        }

        // Missing cells let the background through. ScottPlot throws if there are no others.
        plot.HideGrid();
        plot.DataBackground.Color = panel.Sparse ? Colors.White : Color.FromHex("#A0A0A0");
        if (!cells.Cast<double>().Any(double.IsFinite))
        {
            return;
        }

        var map = plot.Add.Heatmap(cells);
        map.ManualRange = new ScottPlot.Range(0, 1);
        map.Colormap = panel.Diverging
            ? new ScottPlot.Colormaps.CustomInterpolated([.. BlueToRed.Select(Color.FromHex)])
            : new ScottPlot.Colormaps.Viridis();
        map.NaNCellColor = Colors.Transparent;
        map.Rectangle = new CoordinateRect(0, 1, 0, 1);
        map.Update();
    }
}
