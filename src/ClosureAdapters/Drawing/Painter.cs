using SkiaSharp;

namespace ClosureAdapters.Drawing;

/// <summary>
/// Draws a <see cref="Figure"/> as the bytes of a file. Safe from any thread. Each method first shows the figure's
/// extent to <c>allow</c>, which may throw.
/// </summary>
internal static class Painter
{
    // Skia rounds a page to whole dots of this resolution, which is then a tenth of a point.
    private const float PageDpi = 720;

    // Above 100, the cells of heat maps are stored without loss.
    private const int Lossless = 101;

    // ScottPlot keeps shared state that it does not guard.
    private static readonly Lock Gate = new();

    public static byte[] Png(Figure figure, int dpi, Action<Extent> allow) => Paint(figure, allow, (layout, stream) =>
        {
            float scale = figure.Sheet.PointsPerUnit * dpi / Sheet.PointsPerInch;
            using var bitmap = new SKBitmap(
                (int)MathF.Round(layout.Size.Width * scale),
                (int)MathF.Round(layout.Size.Height * scale)
            );
            using (var canvas = new SKCanvas(bitmap))
            {
                canvas.Clear(SKColors.White);
                canvas.Scale(scale);
                layout.Draw(canvas);
            }

            bitmap.Encode(stream, SKEncodedImageFormat.Png, 100);
        });

    /// <summary>In the units of the layout.</summary>
    public static byte[] Svg(Figure figure, Action<Extent> allow) => Paint(figure, allow, (layout, stream) =>
        {
            using SKCanvas canvas = SKSvgCanvas.Create(SKRect.Create(layout.Size), stream);
            layout.Draw(canvas);
        });

    /// <summary>One page, with its font embedded and no date, so that the same figure gives the same bytes.</summary>
    public static byte[] Pdf(Figure figure, Action<Extent> allow) => Paint(figure, allow, (layout, stream) =>
        {
            var about = new SKDocumentPdfMetadata
            {
                Title = figure.Title,
                RasterDpi = PageDpi,
                EncodingQuality = Lossless,
            };
            using SKDocument document = SKDocument.CreatePdf(stream, about);
            using (SKCanvas canvas = document.BeginPage(layout.Extent.Width, layout.Extent.Height))
            {
                canvas.Scale(figure.Sheet.PointsPerUnit);
                layout.Draw(canvas);
                document.EndPage();
            }

            document.Close();
        });

    private static byte[] Paint(Figure figure, Action<Extent> allow, Action<FigureLayout, Stream> draw)
    {
        lock (Gate)
        {
            FigureLayout layout = FigureLayout.Of(figure);
            allow(layout.Extent);
            using var stream = new MemoryStream();
            draw(layout, stream);
            return stream.ToArray();
        }
    }
}
