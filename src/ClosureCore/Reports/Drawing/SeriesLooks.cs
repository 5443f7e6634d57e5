using ScottPlot;

namespace ClosureCore.Reports.Drawing;

/// <summary>How a series is drawn.</summary>
internal sealed record Look(Color Color, LinePattern Dash, MarkerShape Marker, float Width)
{
    public const float MarkerSize = 7;

    public LineStyle Line => new(Width, Color, Dash) { AntiAlias = true, StrokeJoin = SkiaSharp.SKStrokeJoin.Round };
}

/// <summary>Gives each series name one look for a whole figure. Dashes and markers differ too, so that the figure survives printing in grey.</summary>
internal sealed class SeriesLooks
{
    // The colours of Okabe and Ito, which stay apart under the common kinds of colour blindness; grey replaces their faint yellow.
    private static readonly string[] Hues = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#777777"];
    private static readonly float[][] Dashes = [[], [7, 3], [7, 2.5f, 1.5f, 2.5f], [1.8f, 2.2f], [3.5f, 3.5f], [12, 3]];
    private static readonly MarkerShape[] Markers =
        [MarkerShape.FilledCircle, MarkerShape.FilledSquare, MarkerShape.FilledTriangleUp, MarkerShape.FilledDiamond, MarkerShape.FilledTriangleDown];

    private readonly OrderedDictionary<string, Look> _looks = new(StringComparer.Ordinal);

    public SeriesLooks(IReadOnlyList<Panel> panels)
    {
        foreach (Series series in panels.OfType<CurvePanel>().SelectMany(panel => panel.Series).Where(series => series.Reference))
        {
            _looks.TryAdd(series.Name, new Look(Colors.Black, Dash(_looks.Count), MarkerShape.OpenCircle, 2));
        }

        // Beside a solid reference the first model is dashed, so that both show where they agree.
        int references = _looks.Count, firstDash = Math.Min(references, 1);
        foreach (string name in panels.SelectMany(NamesIn))
        {
            int i = _looks.Count - references;
            _looks.TryAdd(name, new Look(Color.FromHex(Hues[i % Hues.Length]), Dash(i + firstDash), Markers[i % Markers.Length], 1.8f));
        }
    }

    /// <summary>References first, then the others in order of appearance.</summary>
    public IEnumerable<string> Names => _looks.Keys;

    public Look this[string name] => _looks[name];

    private static IEnumerable<string> NamesIn(Panel panel) => panel switch
    {
        CurvePanel curves => curves.Series.Select(series => series.Name),
        PointPanel points => points.Series.Select(series => series.Name),
        _ => [],
    };

    private static LinePattern Dash(int index) =>
        Dashes[index % Dashes.Length] is { Length: > 0 } lengths ? new LinePattern(lengths, 0, "Dashed") : LinePattern.Solid;
}
