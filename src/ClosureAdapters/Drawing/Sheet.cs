namespace ClosureAdapters.Drawing;

/// <summary>The paper that a figure is drawn on. Lengths are in points, of which an inch has 72.</summary>
/// <param name="Width">The width; by default whatever the panels want.</param>
/// <param name="Height">The height, likewise.</param>
/// <param name="FontSize">The size of axis labels. Other text, lines and marks keep in proportion to it.</param>
internal sealed record Sheet(float? Width = null, float? Height = null, float FontSize = Sheet.UsualFontSize)
{
    /// <summary>At this size one unit of the layout is one pixel of a web page.</summary>
    public const float UsualFontSize = 9;

    public const float PointsPerInch = 72;

    /// <summary>The height of the text on an A4 page: 250 mm.</summary>
    public const float PageHeight = 708;

    // 210 mm. A wider figure is for a poster.
    private const float PageWidth = 596;

    /// <summary>Whether the width is meant for a page, and the height is left to the layout.</summary>
    public bool IsForPage => this is { Width: <= PageWidth, Height: null };

    /// <summary>The panels in a row; by default as many as the figure asks for and the width can hold.</summary>
    public int? Columns { get; init; }

    public float PointsPerUnit => FontSize / Lettering.Label.Size;
}

/// <summary>What the layout made of a figure, which is known before anything is drawn.</summary>
/// <param name="Width">The width in points.</param>
/// <param name="Height">The height in points.</param>
/// <param name="SmallestFrame">The shortest side of any frame, in multiples of the font's size.</param>
internal sealed record Extent(float Width, float Height, float SmallestFrame);
