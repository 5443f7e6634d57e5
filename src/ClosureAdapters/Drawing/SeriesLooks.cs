using ScottPlot;
using SkiaSharp;

namespace ClosureAdapters.Drawing;

/// <summary>How a series is drawn.</summary>
internal sealed record Look(Color Color, float[] Dash, MarkerShape Marker, float Width)
{
    public const float MarkerSize = 7;

    /// <summary>
    /// Uses a pen of its own: ScottPlot leaves dashes on the pen that draws markers, and Skia's SVG writer complains of
    /// that on the console.
    /// </summary>
    public void DrawLine(SKCanvas canvas, SKPoint[] points)
    {
        using var path = new SKPath();
        path.AddPoly(points, close: false);
        using SKPathEffect? dashes = Dash is [] ? null : SKPathEffect.CreateDash(Dash, 0);
        using var pen = new SKPaint
        {
            Color = Color.ToSKColor(),
            IsAntialias = true,
            IsStroke = true,
            StrokeWidth = Width,
            StrokeJoin = SKStrokeJoin.Round,
            PathEffect = dashes,
        };
        canvas.DrawPath(path, pen);
    }
}

/// <summary>
/// Gives each series name one look for a whole figure. Dashes and markers differ too, so that the figure survives
/// printing in grey.
/// </summary>
internal sealed class SeriesLooks
{
    // The colours of Okabe and Ito, which stay apart under the common kinds of colour blindness; grey replaces their
    // faint yellow.
    private static readonly string[] Hues =
    [
        "#0072B2",
        "#D55E00",
        "#009E73",
        "#CC79A7",
        "#E69F00",
        "#56B4E9",
        "#777777",
    ];
    private static readonly float[][] Dashes =
    [
        [],
        [7, 3],
        [7, 2.5f, 1.5f, 2.5f],
        [1.8f, 2.2f],
        [3.5f, 3.5f],
        [12, 3],
    ];
    private static readonly MarkerShape[] Markers =
    [
        MarkerShape.FilledCircle,
        MarkerShape.FilledSquare,
        MarkerShape.FilledTriangleUp,
        MarkerShape.FilledDiamond,
        MarkerShape.FilledTriangleDown,
    ];

    private readonly OrderedDictionary<string, Look> _looks = new(StringComparer.Ordinal);

    public SeriesLooks(IReadOnlyList<Panel> panels)
    {
        foreach (
            Series series in panels
                .OfType<CurvePanel>()
                .SelectMany(panel => panel.Series)
                .Where(series => series.Reference)
        )
        {
            _looks.TryAdd(series.Name, new Look(Colors.Black, Dash(_looks.Count), MarkerShape.OpenCircle, 2));
        }

        // Beside a solid reference the first model is dashed, so that both show where they agree.
        int references = _looks.Count,
            firstDash = Math.Min(references, 1);
        foreach (string name in panels.SelectMany(NamesIn))
        {
            int i = _looks.Count - references;
            _looks.TryAdd(
                name,
                new Look(Color.FromHex(Hues[i % Hues.Length]), Dash(i + firstDash), Markers[i % Markers.Length], 1.8f)
            );
        }
    }

    /// <summary>References first, then the others in order of appearance.</summary>
    public IEnumerable<string> Names => _looks.Keys;

    public Look this[string name] => _looks[name];

    private static IEnumerable<string> NamesIn(Panel panel) =>
        panel switch
        {
            CurvePanel curves => curves.Series.Select(series => series.Name),
            PointPanel points => points.Series.Select(series => series.Name),
            _ => [],
        };

    private static float[] Dash(int index) => Dashes[index % Dashes.Length];
}
