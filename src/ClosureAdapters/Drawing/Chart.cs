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
    private const float TitleGap = 10,
        LongestTickLabel = 130,
        Slant = 30;

    // Of the height of a tick's label, so that neighbours do not touch.
    private const float TickPitch = 1.9f;

    private string[] _title = [],
        _xLabel = [],
        _yLabel = [];
    private bool _slanted;

    /// <summary>The room needed on the left of the frame.</summary>
    public float LeftMargin => TickRoom + WidestLabel(Y) + LabelRoom(_yLabel);

    /// <summary>The room needed on the right of the frame, into which the last label of the x axis may reach.</summary>
    public virtual float RightMargin =>
        Math.Max(8, X.IsNamed ? 0 : Labelled(X).Where(tick => tick.Position > 0.9).Sum(tick => WidthOf(tick) / 2));

    /// <summary>The room needed above the frame.</summary>
    public float TopMargin =>
        _title is [] ? Lettering.Tick.Size : TitleGap + (_title.Length * Lettering.PanelTitle.LineHeight);

    /// <summary>The room needed under the frame.</summary>
    public float BottomMargin =>
        TickRoom
        + Lettering.Tick.LineHeight
        + (_slanted ? WidestLabel(X) * float.Sin(float.DegreesToRadians(Slant)) : 0)
        + LabelRoom(_xLabel);

    private protected Scale X { get; private set; } = x;

    private protected Scale Y { get; private set; } = y;

    public static Chart Of(Panel panel, SeriesLooks looks) =>
        panel switch
        {
            CurvePanel curves => new CurveChart(curves, looks),
            HeatMapPanel map => new HeatMapChart(map),
            _ => new PointChart((PointPanel)panel, looks),
        };

    /// <summary>Chooses the ticks, and breaks the labels into lines, for a frame of this size.</summary>
    public virtual void Fit(SKSize frame, float cellWidth)
    {
        X = X.IsNamed ? X : X.Thinned(scale => !Crowded(scale, frame.Width));
        Y = Upright(Y, frame.Height);
        _slanted = Crowded(X, frame.Width);
        _title = [.. Lettering.PanelTitle.Wrap(title, cellWidth)];
        _xLabel = [.. Lettering.Label.Wrap(xLabel, frame.Width + (4 * TickRoom))];
        _yLabel = LinesBeside(yLabel, frame.Height);
    }

    /// <summary>
    /// Draws the data inside <paramref name="frame"/> and the text around it, within <paramref name="cell"/>.
    /// </summary>
    public virtual void Draw(SKCanvas canvas, SKRect cell, SKRect frame)
    {
        using Plot plot = NewPlot();
        plot.Axes.Bottom.TickGenerator = TicksOf(X);
        plot.Axes.Left.TickGenerator = TicksOf(Y);
        AddData(plot);
        Render(plot, canvas, frame);

        foreach (TickMark tick in Labelled(X))
        {
            var at = new SKPoint(
                frame.Left + (frame.Width * (float)tick.Position),
                frame.Bottom + TickRoom + (Lettering.Tick.Size / 2)
            );
            float room = _slanted
                ? Math.Min(LongestTickLabel, (at.X - cell.Left) / float.Cos(float.DegreesToRadians(Slant)))
                : LongestTickLabel;
            Lettering.Tick.Draw(
                canvas,
                tick.Label!,
                at,
                _slanted ? SKTextAlign.Right : SKTextAlign.Center,
                room,
                _slanted ? Slant : 0
            );
        }

        DrawSideLabels(canvas, Y, frame, frame.Left - TickRoom, SKTextAlign.Right);
        DrawAcross(canvas, Lettering.PanelTitle, _title, frame.Top - TopMargin + (TitleGap / 2), cell, frame);
        float under = frame.Bottom + BottomMargin - (_xLabel.Length * Lettering.Label.LineHeight);
        DrawAcross(canvas, Lettering.Label, _xLabel, under, cell, frame);

        // The labels of a column line up, unless that would leave this one far from its axis.
        DrawBeside(canvas, _yLabel, Math.Max(cell.Left, frame.Left - LeftMargin - Lettering.Label.LineHeight), frame);
    }

    private protected abstract void AddData(Plot plot);

    private protected static float LabelRoom(string[] lines) =>
        lines is [] ? 0 : (lines.Length * Lettering.Label.LineHeight) + 3;

    private protected static string[] LinesBeside(string label, float height) =>
        [.. Lettering.Label.Wrap(label, RoomBeside(height))];

    /// <summary>A scale with as many ticks as fit one above another.</summary>
    private protected static Scale Upright(Scale scale, float height) =>
        scale.Thinned(fewer =>
            Neighbours(fewer).All(pair => pair.Apart * height >= (scale.IsNamed ? 1 : TickPitch) * Lettering.Tick.Size)
        );

    private protected static void DrawBeside(SKCanvas canvas, string[] lines, float left, SKRect frame)
    {
        foreach ((int index, string line) in lines.Index())
        {
            var at = new SKPoint(left + ((index + 0.5f) * Lettering.Label.LineHeight), frame.MidY);
            Lettering.Label.Draw(canvas, line, at, SKTextAlign.Center, RoomBeside(frame.Height), 90);
        }
    }

    private protected static float WidestLabel(Scale scale) =>
        Math.Min(Labelled(scale).Select(WidthOf).DefaultIfEmpty().Max(), LongestTickLabel);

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

    private static float WidthOf(TickMark tick) => Lettering.Tick.Width(tick.Label!);

    // A label may pass each end of its axis by about the height of a tick's label.
    private static float RoomBeside(float height) => height + (2 * Lettering.Tick.Size);

    private static IEnumerable<(TickMark First, TickMark Second, double Apart)> Neighbours(Scale scale) =>
        Labelled(scale).Zip(Labelled(scale).Skip(1), (a, b) => (a, b, Math.Abs(a.Position - b.Position)));

    private static bool Crowded(Scale scale, float width) =>
        Neighbours(scale)
            .Any(pair =>
                pair.Apart * width < ((WidthOf(pair.First) + WidthOf(pair.Second)) / 2) + (scale.IsNamed ? 4 : 8)
            );

    /// <summary>Lines that are centred on the frame, as far as the cell lets them be.</summary>
    private static void DrawAcross(
        SKCanvas canvas,
        Lettering lettering,
        string[] lines,
        float top,
        SKRect cell,
        SKRect frame
    )
    {
        foreach ((int index, string line) in lines.Index())
        {
            float half = Math.Min(lettering.Width(line), cell.Width) / 2;
            var at = new SKPoint(
                Math.Min(Math.Max(frame.MidX, cell.Left + half), cell.Right - half),
                top + ((index + 0.5f) * lettering.LineHeight)
            );
            lettering.Draw(canvas, line, at, SKTextAlign.Center, cell.Width);
        }
    }
}
