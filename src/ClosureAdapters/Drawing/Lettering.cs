using System.Text;
using SkiaSharp;

namespace ClosureAdapters.Drawing;

/// <summary>
/// Measures and draws one line of text in the bundled font, so that a figure is the same on every machine.
/// </summary>
internal readonly record struct Lettering(float Size)
{
    private static readonly SKTypeface Typeface = SKTypeface.FromStream(
        typeof(Lettering).Assembly.GetManifestResourceStream("DejaVuSans.ttf")
    );

    public static Lettering FigureTitle => new(16);

    public static Lettering PanelTitle => new(13);

    public static Lettering Label => new(12);

    public static Lettering Tick => new(11);

    public float LineHeight => 1.35f * Size;

    /// <summary>
    /// The letters that come out wrong: those that the font lacks, and those of scripts that run from right to left,
    /// which are set one by one from the left.
    /// </summary>
    public static string[] Unfit(IEnumerable<string> texts)
    {
        using SKFont font = Label.Font();
        return
        [
            .. texts
                .SelectMany(text => text.EnumerateRunes())
                .Distinct()
                .Where(rune =>
                    !Rune.IsControl(rune) && (!font.ContainsGlyph(rune.Value) || rune.Value is >= 0x590 and <= 0x8FF)
                )
                .Select(rune => rune.ToString()),
        ];
    }

    public float Width(string text)
    {
        using SKFont font = Font();
        return font.MeasureText(Printable(text, font));
    }

    /// <summary>
    /// Draws text whose vertical middle is at <paramref name="at"/>, turned anticlockwise about that point.
    /// Text wider than <paramref name="room"/> shrinks a little and then loses its middle, since names often differ
    /// only at the end.
    /// </summary>
    public void Draw(SKCanvas canvas, string text, SKPoint at, SKTextAlign align, float room, float degrees = 0)
    {
        using SKFont font = Font();
        room = Math.Max(room, 0);
        string whole = Printable(text, font),
            shown = whole;
        font.Size = Size * Math.Clamp(room / Math.Max(font.MeasureText(whole), 1), 0.8f, 1);
        for (
            int kept = Math.Min(whole.Length / 2, (int)room);
            kept >= 0 && font.MeasureText(shown) > room + 0.5f;
            kept--
        )
        {
            shown = Printable(whole[..kept] + "…" + whole[^kept..], font);
        }

        using var ink = new SKPaint { Color = SKColors.Black, IsAntialias = true };
        canvas.Save();
        canvas.Translate(at);
        canvas.RotateDegrees(-degrees);
        canvas.DrawText(shown, 0, 0.36f * font.Size, align, font, ink);
        canvas.Restore();
    }

    /// <summary>Breaks text into lines at spaces and line ends.</summary>
    public IEnumerable<string> Wrap(string text, float room)
    {
        foreach (string paragraph in text.ReplaceLineEndings("\n").Split('\n', StringSplitOptions.RemoveEmptyEntries))
        {
            string line = "";
            foreach (string word in paragraph.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            {
                if (line.Length > 0 && Width($"{line} {word}") > room)
                {
                    yield return line;
                    line = "";
                }

                line += line.Length > 0 ? $" {word}" : word;
            }

            yield return line;
        }
    }

    // SVG text is recovered from the glyphs, and a missing glyph would come back as a character that XML forbids.
    private static string Printable(string text, SKFont font) =>
        string.Concat(
            text.EnumerateRunes()
                .Select(rune =>
                    Rune.IsControl(rune) ? " "
                    : font.ContainsGlyph(rune.Value) ? rune.ToString()
                    : "\uFFFD"
                )
        );

    private SKFont Font() =>
        new(Typeface, Size)
        {
            Subpixel = true,
            LinearMetrics = true,
            Hinting = SKFontHinting.None,
        };
}
