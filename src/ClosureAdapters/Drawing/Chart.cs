using ScottPlot;
using ScottPlot.TickGenerators;
using SkiaSharp;

namespace ClosureAdapters.Drawing;

/// <summary>
/// A panel ready to draw: its scales, labels and frame. Data reach ScottPlot as positions from 0 to 1.
/// </summary>
internal abstract class Chart(string title, string xLabel, string yLabel, Scale x, Scale y)
{
    private protected const float TickRoom = 7;
    private const float TitleRoom = 30,
        LongestTickLabel = 130,
        Slant = 30;

    /// <summary>The room needed on the left of the frame.</summary>
    public float LeftMargin => TickRoom + WidestLabel(y) + LabelRoom(yLabel);

    /// <summary>The room needed on the right of the frame.</summary>
    public virtual float RightMargin => 14;

    /// <summary>The room needed above the frame.</summary>
    public float TopMargin => title.Length > 0 ? TitleRoom : Lettering.Tick.Size;

    private protected Scale X => x;

    private protected Scale Y => y;

    public static Chart Of(Panel panel, SeriesLooks looks) =>
        panel switch
        {
            CurvePanel curves => new CurveChart(curves, looks),
            HeatMapPanel map => new HeatMapChart(map),
            _ => new PointChart((PointPanel)panel, looks),
        };

    /// <summary>The room needed under a frame of the given width.</summary>
    public float BottomMargin(float width) =>
        TickRoom
        + Lettering.Tick.LineHeight
        + (Crowded(width) ? WidestLabel(x) * float.Sin(float.DegreesToRadians(Slant)) : 0)
        + LabelRoom(xLabel);

    /// <summary>
    /// Draws the data inside <paramref name="frame"/> and the text around it, within <paramref name="cell"/>.
    /// </summary>
    public virtual void Draw(SKCanvas canvas, SKRect cell, SKRect frame)
    {
        using Plot plot = NewPlot();
        plot.Axes.Bottom.TickGenerator = TicksOf(x);
        plot.Axes.Left.TickGenerator = TicksOf(y);
        AddData(plot);
        Render(plot, canvas, frame);

        bool slanted = Crowded(frame.Width);
        foreach (TickMark tick in Labelled(x))
        {
            var at = new SKPoint(
                frame.Left + (frame.Width * (float)tick.Position),
                frame.Bottom + TickRoom + (Lettering.Tick.Size / 2)
            );
            float room = slanted
                ? Math.Min(LongestTickLabel, (at.X - cell.Left) / float.Cos(float.DegreesToRadians(Slant)))
                : LongestTickLabel;
            Lettering.Tick.Draw(
                canvas,
                tick.Label!,
                at,
                slanted ? SKTextAlign.Right : SKTextAlign.Center,
                room,
                slanted ? Slant : 0
            );
        }

        DrawSideLabels(canvas, y, frame, frame.Left - TickRoom, SKTextAlign.Right);
        float half = Lettering.Label.LineHeight / 2,
            titleRoom = 2 * Math.Min(frame.MidX - cell.Left, cell.Right - frame.MidX);
        Lettering.PanelTitle.Draw(
            canvas,
            title,
            new SKPoint(frame.MidX, frame.Top - (TitleRoom / 2)),
            SKTextAlign.Center,
            titleRoom
        );
        Lettering.Label.Draw(
            canvas,
            xLabel,
            new SKPoint(frame.MidX, frame.Bottom + BottomMargin(frame.Width) - half),
            SKTextAlign.Center,
            frame.Width
        );

        // The labels of a column line up, unless that would leave this one far from its axis.
        float left = Math.Max(cell.Left, frame.Left - LeftMargin - Lettering.Label.LineHeight);
        Lettering.Label.Draw(
            canvas,
            yLabel,
            new SKPoint(left + half, frame.MidY),
            SKTextAlign.Center,
            frame.Height,
            90
        );
    }

    private protected abstract void AddData(Plot plot);

    private protected static float LabelRoom(string label) => label.Length > 0 ? Lettering.Label.LineHeight + 5 : 0;

    private protected static float WidestLabel(Scale scale) =>
        Math.Min(
            Labelled(scale).Select(tick => Lettering.Tick.Width(tick.Label!)).DefaultIfEmpty().Max(),
            LongestTickLabel
        );

    private protected static void DrawSideLabels(
        SKCanvas canvas,
        Scale scale,
        SKRect frame,
        float edge,
        SKTextAlign align
    )
    {
        foreach (TickMark tick in Labelled(scale))
        {
            Lettering.Tick.Draw(
                canvas,
                tick.Label!,
                new SKPoint(edge, frame.Bottom - (frame.Height * (float)tick.Position)),
                align,
                LongestTickLabel
            );
        }
    }

    // ScottPlot draws the marks alone: its own labels follow the culture and the machine's fonts.
    private protected static NumericManual TicksOf(Scale scale) =>
        new([.. scale.Ticks.Select(tick => new Tick(tick.Position, "", tick.Label is not null))]);

    private protected static Plot NewPlot()
    {
        var plot = new Plot();
        plot.RenderManager.ClearCanvasBeforeEachRender = false;
        plot.FigureBackground.Color = Colors.Transparent;
        plot.Grid.MajorLineColor = Color.FromHex("#EBEBEB");
        plot.Legend.IsVisible = false;
        foreach (IAxis axis in plot.Axes.GetAxes())
        {
            axis.TickGenerator = new NumericManual();
            axis.FrameLineStyle.Hairline = axis.MajorTickStyle.Hairline = axis.MinorTickStyle.Hairline = false;
        }

        plot.Axes.SetLimits(0, 1, 0, 1);
        plot.Axes.Right.Range.Set(0, 1);
        plot.Layout.Fixed(new PixelPadding(TickRoom));

        // ScottPlot draws a plot twice when its limits are new to it, which would darken the bands and double the SVG.
        plot.RenderInMemory(32, 32);
        return plot;
    }

    private protected static void Render(Plot plot, SKCanvas canvas, SKRect frame)
    {
        int saved = canvas.Save();
        canvas.Translate(frame.Left - TickRoom, frame.Top - TickRoom);
        plot.Render(canvas, new PixelRect(frame.Width + (2 * TickRoom), frame.Height + (2 * TickRoom)));
        canvas.RestoreToCount(saved);
    }

    private static IEnumerable<TickMark> Labelled(Scale scale) => scale.Ticks.Where(tick => tick.Label is not null);

    private bool Crowded(float width) =>
        Labelled(x)
            .Zip(Labelled(x).Skip(1))
            .Any(pair =>
                Math.Abs(pair.First.Position - pair.Second.Position) * width
                < ((Lettering.Tick.Width(pair.First.Label!) + Lettering.Tick.Width(pair.Second.Label!)) / 2) + 4
            );
}
