using SkiaSharp;

namespace ClosureAdapters.Drawing;

/// <summary>Draws a <see cref="Figure"/> as the bytes of a file. Safe from any thread.</summary>
internal static class Painter
{
    // ScottPlot keeps shared state that it does not guard.
    private static readonly Lock Gate = new();

    /// <summary>Draws pixels.</summary>
    /// <param name="figure">What to draw.</param>
    /// <param name="scale">Pixels to one unit of the layout.</param>
    /// <param name="allow">Is told the bytes of the bitmap before they are taken, and may throw.</param>
    public static byte[] Png(Figure figure, int scale, Action<long> allow)
    {
        lock (Gate)
        {
            var layout = new FigureLayout(figure);
            var size = new SKImageInfo(layout.Size.Width * scale, layout.Size.Height * scale);
            allow(size.BytesSize64);
            using var bitmap = new SKBitmap(size);
            using (var canvas = new SKCanvas(bitmap))
            {
                canvas.Scale(scale);
                layout.Draw(canvas);
            }

            using SKData png = bitmap.Encode(SKEncodedImageFormat.Png, 100);
            return png.ToArray();
        }
    }

    public static byte[] Svg(Figure figure)
    {
        lock (Gate)
        {
            var layout = new FigureLayout(figure);
            using var stream = new MemoryStream();
            using (SKCanvas canvas = SKSvgCanvas.Create(SKRect.Create(layout.Size), stream))
            {
                layout.Draw(canvas);
            }

            return stream.ToArray();
        }
    }
}
