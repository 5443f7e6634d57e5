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
    public void Draw(SKCanvas canvas, Stroke stroke, SKPoint[] points)
    {
        using var path = new SKPath();
        if (stroke == Stroke.Cloud)
        {
            // One path of short round strokes keeps a vector file small. Viewers drop a stroke of no length.
            foreach (SKPoint point in points)
            {
                path.AddPoly([point, point + new SKPoint(0.1f, 0)], close: false);
            }
        }
        else if (stroke != Stroke.Points)
        {
            // A stripe at a single point is a dot.
            path.AddPoly(
                stroke == Stroke.Shade && points is [var only] ? [only, only + new SKPoint(0.1f, 0)] : points,
                close: false
            );
        }

        using SKPathEffect? dashes =
            Dash is [] || stroke is Stroke.Path or Stroke.Cloud ? null : SKPathEffect.CreateDash(Dash, 0);
        using var pen = new SKPaint
        {
            Color = stroke switch
            {
                Stroke.Cloud => new SKColor(0xA8, 0xA8, 0xA8),
                Stroke.Shade => new SKColor(0xD8, 0xD8, 0xD8),
                _ => Color.ToSKColor(),
            },
            IsAntialias = true,
            IsStroke = true,
            StrokeWidth =
                Width
                * stroke switch
                {
                    Stroke.Path => 0.5f,
                    Stroke.Bold => 2,
                    Stroke.Shade => 6,
                    _ => 1,
                },
            StrokeJoin = SKStrokeJoin.Round,
            StrokeCap = stroke is Stroke.Cloud or Stroke.Shade ? SKStrokeCap.Round : SKStrokeCap.Butt,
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
    // First the colours of Okabe and Ito, which stay apart under the common kinds of colour blindness, without their
    // faint yellow. Darker ones follow, and last the grey of a baseline.
    private static readonly string[] Hues =
    [
        "#0072B2",
        "#D55E00",
        "#009E73",
        "#CC79A7",
        "#E69F00",
        "#56B4E9",
        "#882255",
        "#6A3DB8",
        "#999933",
        "#8C510A",
        "#1B5E20",
        "#E7298A",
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
        [6, 2, 1.5f, 2, 1.5f, 2],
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

        // Beside a solid reference the first curve is dashed, so that both show where they agree.
        int firstDash = Math.Min(_looks.Count, 1);
        (string Name, Pen? Pen)[] others =
        [
            .. panels.SelectMany(PensIn).DistinctBy(one => one.Name).Where(one => !_looks.ContainsKey(one.Name)),
        ];

        // Where two ask for one pen, the first by name keeps it, in whatever order they came.
        var given = new Dictionary<string, Pen>(StringComparer.Ordinal);
        foreach (
            (string name, Pen? pen) in others
                .Where(one => one.Pen is not null)
                .OrderBy(one => one.Name, StringComparer.Ordinal)
        )
        {
            given[name] = given.ContainsValue(pen!)
                ? Unused([.. given.Values, .. others.Select(one => one.Pen).OfType<Pen>()], given.Count, 1)
                : pen!;
        }

        foreach ((string name, _) in others)
        {
            Pen pen = given[name] = given.GetValueOrDefault(name) ?? Unused([.. given.Values], given.Count, firstDash);
            _looks[name] = new Look(
                Color.FromHex(Hues[pen.Hue]),
                Dash(pen.Dash),
                Markers[pen.Hue % Markers.Length],
                1.8f
            );
        }
    }

    /// <summary>References first, then the others in order of appearance.</summary>
    public IEnumerable<string> Names => _looks.Keys;

    public Look this[string name] => _looks[name];

    private static IEnumerable<(string Name, Pen? Pen)> PensIn(Panel panel) =>
        panel switch
        {
            CurvePanel curves => curves.Series.Select(series => (series.Name, series.Pen)),
            PointPanel points => points.Series.Select(series => (series.Name, series.Pen)),
            _ => [],
        };

    /// <summary>The first colour that is least in use, with a dash that depends on how many came before.</summary>
    private static Pen Unused(Pen[] taken, int before, int firstDash) =>
        new(Enumerable.Range(0, Pen.Hues).MinBy(hue => taken.Count(pen => pen.Hue == hue)), before + firstDash);

    private static float[] Dash(int index) => Dashes[index % Dashes.Length];
}
