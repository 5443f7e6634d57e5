namespace ClosureAdapters.Drawing;

/// <summary>Panels in a grid, filled row by row, under one title and one legend.</summary>
internal sealed record Figure(string Title, int Columns, IReadOnlyList<Panel> Panels)
{
    /// <summary>
    /// Keeps a single column as narrow as one of several, so that its letters can be read on a phone.
    /// </summary>
    public bool Narrow { get; init; }

    /// <summary>Leaves out the legend, where each panel's title names its one curve.</summary>
    public bool NoLegend { get; init; }

    /// <summary>The height of each frame over its width, as maps need it. A given height takes precedence.</summary>
    public float? Shape { get; init; }

    public Sheet Sheet { get; init; } = new();

    /// <summary>All its words.</summary>
    public IEnumerable<string> Texts() => Panels.SelectMany(panel => panel.Texts().Append(panel.Title)).Prepend(Title);
}

/// <summary>One set of axes in a <see cref="Figure"/>.</summary>
internal abstract record Panel(string Title)
{
    /// <summary>Its labels and names.</summary>
    public abstract IEnumerable<string> Texts();
}

/// <summary>Curves over a shared x axis.</summary>
internal sealed record CurvePanel(string Title, string XLabel, string YLabel, IReadOnlyList<Series> Series)
    : Panel(Title)
{
    /// <summary>On a logarithmic axis, values that are not above zero leave a gap.</summary>
    public bool LogY { get; init; }

    public bool LogX { get; init; }

    /// <summary>Values that the x axis covers beside the curves' own, so that several panels can share a scale.</summary>
    public IReadOnlyList<double> SharedX { get; init; } = [];

    public IReadOnlyList<double> SharedY { get; init; } = [];

    /// <summary>Whether x counts things, so that its ticks are whole numbers.</summary>
    public bool WholeX { get; init; }

    /// <summary>Gives dates to draw along x in place of its numbers, from the ends of its range and the most intervals.</summary>
    public Func<double, double, int, IEnumerable<(double Value, string? Label)>>? DateTicks { get; init; }

    /// <summary>The height of a horizontal line, which is kept in view.</summary>
    public double? Rule { get; init; }

    /// <summary>Curves that rise above this height run out of view.</summary>
    public double Ceiling { get; init; } = double.PositiveInfinity;

    /// <summary>Likewise, those that fall below this one.</summary>
    public double Floor { get; init; } = double.NegativeInfinity;

    public override IEnumerable<string> Texts() => [XLabel, YLabel, .. Series.Select(series => series.Name)];
}

/// <summary>How the points of a series are shown.</summary>
internal enum Stroke
{
    Line,

    /// <summary>A thin solid line, for a path that would hide itself and its dashes.</summary>
    Path,

    /// <summary>Small grey dots under everything else.</summary>
    Cloud,

    /// <summary>A level for each point, reaching halfway to its neighbours, as in a histogram.</summary>
    Steps,

    /// <summary>A line that is wide enough to show beside another on top of it.</summary>
    Bold,

    /// <summary>A wide, pale stripe under the curves, which marks a part of one.</summary>
    Shade,

    /// <summary>Markers with no line between them.</summary>
    Points,
}

/// <summary>A colour and a dash, by their places in the lists of <see cref="SeriesLooks"/>.</summary>
internal sealed record Pen(int Hue, int Dash)
{
    public const int Hues = 12,
        Dashes = 7;

    /// <summary>Grey, for what a model should beat.</summary>
    public static Pen Baseline(int dash) => new(Hues, dash);
}

/// <summary>
/// A curve. Its name fixes its look in the whole figure; an empty name stays out of the legend. Values that are not
/// finite leave a gap.
/// </summary>
internal sealed record Series(string Name, IReadOnlyList<double> X, IReadOnlyList<double> Y)
{
    /// <summary>The lower edge of a shaded band; give both edges or neither.</summary>
    public IReadOnlyList<double>? Lower { get; init; }

    public IReadOnlyList<double>? Upper { get; init; }

    public bool Markers { get; init; }

    public bool HasMarkers => Markers || Stroke == Stroke.Points;

    /// <summary>Drawn in black, under the other curves.</summary>
    public bool Reference { get; init; }

    /// <summary>The look that it has in every figure; by default the next free one.</summary>
    public Pen? Pen { get; init; }

    public Stroke Stroke { get; init; }

    /// <summary>The date of each point, for the table of the figure's numbers.</summary>
    public IReadOnlyList<string>? Dates { get; init; }

    /// <summary>Likewise, which member of an ensemble it is.</summary>
    public int? Member { get; init; }
}

/// <summary>
/// Coloured cells, <c>Values[row, column]</c>, with a colour bar. Cells that are not finite are grey; cells finer than
/// a pixel are averaged.
/// </summary>
internal sealed record HeatMapPanel(string Title, double[,] Values, CellAxis X, CellAxis Y) : Panel(Title)
{
    /// <summary>Blue to red, symmetric about zero, in place of a sequential scale.</summary>
    public bool Diverging { get; init; }

    /// <summary>Puts the first row at the top, as a matrix is written.</summary>
    public bool RowsDownward { get; init; }

    /// <summary>
    /// Values that a logarithmic colour scale covers in place of the cells' own, so that several maps can share one.
    /// </summary>
    public IReadOnlyList<double>? SharedLogScale { get; init; }

    /// <summary>The same for a linear scale.</summary>
    public IReadOnlyList<double>? SharedScale { get; init; }

    /// <summary>Leaves cells without a colour white, where they are empty and not missing.</summary>
    public bool Sparse { get; init; }

    public string ColorLabel { get; init; } = "";

    public override IEnumerable<string> Texts() => [X.Label, Y.Label, ColorLabel, .. X.Names ?? [], .. Y.Names ?? []];
}

/// <summary>
/// An axis of evenly spaced cells whose first and last centres lie at <paramref name="First"/> and
/// <paramref name="Last"/>.
/// </summary>
internal sealed record CellAxis(string Label, double First, double Last)
{
    /// <summary>An axis with a name for each cell.</summary>
    public CellAxis(string label, IReadOnlyList<string> names)
        : this(label, 1, names.Count) => Names = names;

    public IReadOnlyList<string>? Names { get; }

    /// <summary>The numbers that the names stand for, if they do.</summary>
    public IReadOnlyList<double>? Values { get; init; }
}

/// <summary>Points side by side in named groups, on a logarithmic axis.</summary>
internal sealed record PointPanel(
    string Title,
    string YLabel,
    IReadOnlyList<string> Groups,
    IReadOnlyList<PointSeries> Series
) : Panel(Title)
{
    public string XLabel { get; init; } = "";

    /// <summary>One level for each group, shaded from below.</summary>
    public IReadOnlyList<double>? Floors { get; init; }

    /// <summary>What the legend calls the <see cref="Floors"/>.</summary>
    public string FloorName { get; init; } = "Floor";

    public override IEnumerable<string> Texts() =>
        [XLabel, YLabel, FloorName, .. Groups, .. Series.Select(series => series.Name)];
}

/// <summary>
/// One value for each group. A value that is not finite is left out; one that is not above zero shows as an open arrow
/// at the foot of the axis.
/// </summary>
internal sealed record PointSeries(string Name, IReadOnlyList<double> Values)
{
    /// <inheritdoc cref="Series.Pen"/>
    public Pen? Pen { get; init; }
}
