using System.Runtime.InteropServices;
using ClosureCore.Foundation;
using SkiaSharp;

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

    // ScottPlot keeps shared state that it does not guard.
    private static readonly Lock Gate = new();

    public static byte[] ToPng(Figure figure) => Render(figure, layout =>
        {
            var size = new SKImageInfo(layout.Size.Width * PngScale, layout.Size.Height * PngScale);
            Require.Memory(2.0 * size.BytesSize64, "The picture", "Draw fewer panels or series at a time.");
            using var bitmap = new SKBitmap(size);
            using (var canvas = new SKCanvas(bitmap))
            {
                canvas.Scale(PngScale);
                layout.Draw(canvas);
            }

            using SKData png = bitmap.Encode(SKEncodedImageFormat.Png, 100);
            return png.ToArray();
        });

    /// <summary>
    /// One <c>svg</c> element, fit for a file or for an HTML page. Different figures never share an element id;
    /// to put the very same figure in a page twice, give each a different <paramref name="copy"/>.
    /// </summary>
    public static string ToSvg(Figure figure, int copy = 0) => Render(figure, layout =>
        {
            using var stream = new MemoryStream();
            using (SKCanvas canvas = SKSvgCanvas.Create(SKRect.Create(layout.Size), stream))
            {
                layout.Draw(canvas);
            }

            stream.Position = 0;
            return SvgMarkup.Finish(stream, figure.Title, copy);
        });

    private static T Render<T>(Figure figure, Func<FigureLayout, T> draw)
    {
        FigureLimits.Check(figure);
        try
        {
            lock (Gate)
            {
                return draw(new FigureLayout(figure));
            }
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
