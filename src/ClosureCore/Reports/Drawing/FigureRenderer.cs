using System.Runtime.InteropServices;
using ClosureAdapters.Drawing;
using ClosureCore.Foundation;

namespace ClosureCore.Reports.Drawing;

/// <summary>
/// Turns a <see cref="Figure"/> into PNG or SVG. The same figure gives the same bytes, in any culture and from any
/// thread.
/// </summary>
internal static class FigureRenderer
{
    /// <summary>
    /// PNG pixels to one SVG pixel: a figure of two columns then prints 16 cm wide at 300 dots per inch.
    /// </summary>
    public const int PngScale = 2;

    public static byte[] ToPng(Figure figure) =>
        Render(figure, () =>
            Painter.Png(figure, PngScale, bytes =>
                Require.Memory(2.0 * bytes, "The picture", "Draw fewer panels or series at a time.")
            )
        );

    /// <summary>
    /// One <c>svg</c> element, fit for a file or for an HTML page. Different figures never share an element id;
    /// to put the very same figure in a page twice, give each a different <paramref name="copy"/>.
    /// </summary>
    public static string ToSvg(Figure figure, int copy = 0)
    {
        using var stream = new MemoryStream(Render(figure, () => Painter.Svg(figure)));
        return SvgMarkup.Finish(stream, figure.Title, copy);
    }

    private static byte[] Render(Figure figure, Func<byte[]> draw)
    {
        FigureLimits.Check(figure);
        try
        {
            return draw();
        }
        catch (Exception error) when (error.GetBaseException() is DllNotFoundException or BadImageFormatException)
        {
            throw Failure.Unavailable(
                "PlottingUnavailable",
                $"The drawing library libSkiaSharp cannot be loaded on {RuntimeInformation.RuntimeIdentifier}. Plots need Windows, macOS or Linux with glibc, on x64 or arm64; on one of those, install the module again.",
                error
            );
        }
    }
}
