using System.Buffers.Binary;
using System.Runtime.InteropServices;
using ClosureAdapters;
using ClosureAdapters.Drawing;
using ClosureCore.Foundation;

namespace ClosureCore.Reports.Drawing;

/// <summary>
/// Turns a <see cref="Figure"/> into PNG, SVG or PDF. The same figure gives the same bytes, in any culture and from any
/// thread.
/// </summary>
internal static class FigureRenderer
{
    /// <summary>Two dots to a pixel of a web page, for a figure that has no width on paper.</summary>
    public const int ScreenDpi = 192;

    /// <summary>The least that journals take.</summary>
    public const int PrintDpi = 300;

    public static byte[] ToPng(Figure figure, int? dpi = null, List<string>? warnings = null)
    {
        int dots = dpi ?? (figure.Sheet.Width is null ? ScreenDpi : PrintDpi);
        return WithResolution(
            Render(figure, () =>
                Painter.Png(figure, dots, extent => FigureLimits.Check(Told(figure, extent, warnings), dots))
            ),
            dots
        );
    }

    public static byte[] ToPdf(Figure figure, List<string>? warnings = null) =>
        Render(figure, () => Painter.Pdf(figure, extent => FigureLimits.Check(Told(figure, extent, warnings))));

    /// <summary>
    /// One <c>svg</c> element, fit for a file or for an HTML page. Different figures never share an element id;
    /// to put the very same figure in a page twice, give each a different <paramref name="copy"/>.
    /// </summary>
    public static string ToSvg(Figure figure, int copy = 0, List<string>? warnings = null)
    {
        Extent? size = null;
        using var stream = new MemoryStream(
            Render(figure, () =>
                Painter.Svg(figure, extent => FigureLimits.Check(size = Told(figure, extent, warnings)))
            )
        );
        return SvgMarkup.Finish(stream, figure, size!, copy);
    }

    private static Extent Told(Figure figure, Extent extent, List<string>? warnings)
    {
        warnings?.AddRange(FigureLimits.Warnings(figure.Sheet, extent));
        warnings?.AddRange(FigureLimits.LetterWarnings(figure));
        return extent;
    }

    /// <summary>Adds the chunk pHYs after the header, by which a page gives the picture its size (PNG, section 11.3.4.3).</summary>
    private static byte[] WithResolution(byte[] png, int dpi)
    {
        const int HeaderEnd = 33;
        const double MetresPerInch = 0.0254;
        byte[] chunk = [0, 0, 0, 9, .. "pHYs"u8, .. new byte[8], 1, .. new byte[4]];
        int perMetre = (int)Math.Round(dpi / MetresPerInch);
        BinaryPrimitives.WriteInt32BigEndian(chunk.AsSpan(8), perMetre);
        BinaryPrimitives.WriteInt32BigEndian(chunk.AsSpan(12), perMetre);
        BinaryPrimitives.WriteUInt32BigEndian(chunk.AsSpan(^4), Checksum.Of(chunk.AsSpan(4..^4)));
        return [.. png.AsSpan(..HeaderEnd), .. chunk, .. png.AsSpan(HeaderEnd..)];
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
