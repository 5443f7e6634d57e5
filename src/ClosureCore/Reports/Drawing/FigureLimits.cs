using ClosureAdapters.Drawing;
using ClosureCore.Foundation;

namespace ClosureCore.Reports.Drawing;

/// <summary>Refuses a figure that is too large to draw or whose parts do not fit together.</summary>
internal static class FigureLimits
{
    public const int MostPanels = 64,
        MostSeries = 200,
        MostPoints = 1_000_000,
        MostCells = 16_000_000;

    // 800 MB while it is drawn: a whole A4 page at 1200 dots per inch fits.
    private const double MostPixels = 2e8;

    // In sizes of the font. A smaller frame has no room for three ticks.
    private const double LeastFrame = 3.5;

    /// <summary>Tells of a figure whose width is meant for a page, and whose panels have made it too tall for one.</summary>
    public static string[] Warnings(Sheet sheet, Extent extent) =>
        sheet.IsForPage && extent.Height > Sheet.PageHeight + 1
            ?
            [
                Message.Of(
                    $"The figure is {PlotSettings.Millimetres(extent.Height):0} mm tall, which is more than a page holds. Raise -Width, give -Height, or draw fewer with -Variable."
                ),
            ]
            : [];

    /// <summary>Tells of letters that cannot be drawn.</summary>
    public static string[] LetterWarnings(Figure figure) =>
        Lettering.Unfit(figure.Texts()) is [_, ..] letters
            ?
            [
                $"The font of figures, DejaVu Sans, cannot set {Pages.Wording.Join(letters.Select(letter => $"'{letter}'"), 6)}, so a mark stands for each, or they run the wrong way. Write titles, names and units in Latin, Greek or Cyrillic letters.",
            ]
            : [];

    public static void Check(Extent extent)
    {
        if (!(extent.SmallestFrame >= LeastFrame))
        {
            throw Failure.Argument(
                "FigureTooSmall",
                $"At {PlotSettings.Millimetres(extent.Width):0} by {PlotSettings.Millimetres(extent.Height):0} mm the labels leave no room for the panels. Raise -Width or -Height, lower -FontSize or -Columns, or draw fewer with -Variable."
            );
        }
    }

    public static void Check(Extent extent, int dpi)
    {
        Check(extent);
        (double across, double down) = (
            extent.Width * dpi / Sheet.PointsPerInch,
            extent.Height * dpi / Sheet.PointsPerInch
        );
        if (across * down > MostPixels)
        {
            throw Failure.Limit(
                "FigureTooLarge",
                $"The picture would have {across:0} by {down:0} pixels, and the limit is {MostPixels / 1e6} million in all. Lower -Dpi, or write .pdf or .svg, which need none."
            );
        }

        // Four bytes for each, and as many again to compress them.
        Require.Memory(8 * across * down, "The picture", "Lower -Dpi, or draw fewer panels at a time.");
    }

    public static void Check(Figure figure)
    {
        Require.Between(figure.Columns, 1, MostPanels, "The number of columns");
        CheckCount(figure.Panels.Count, MostPanels, "The figure", "panels");
        foreach (Panel panel in figure.Panels)
        {
            string name = $"Panel '{panel.Title}'";
            switch (panel)
            {
                case CurvePanel curves:
                    CheckCount(curves.Series.Count, MostSeries, name, "curves");

                    // An empty panel keeps the place of what a model lacks.
                    CheckCount(
                        Math.Max(1, curves.Series.Sum(series => (long)series.X.Count)),
                        MostPoints,
                        name,
                        "points"
                    );
                    foreach (Series series in curves.Series)
                    {
                        CheckLengths(series.X.Count, name, series.Y.Count, series.Lower?.Count, series.Upper?.Count);
                    }

                    break;
                case HeatMapPanel map:
                    CheckCount(map.Values.LongLength, MostCells, name, "cells");
                    CheckLengths(map.Values.GetLength(0), name, map.Y.Names?.Count);
                    CheckLengths(map.Values.GetLength(1), name, map.X.Names?.Count);
                    break;
                case PointPanel points:
                    CheckCount(points.Groups.Count, MostSeries, name, "groups");
                    CheckCount(points.Series.Count, MostSeries, name, "series");
                    CheckLengths(
                        points.Groups.Count,
                        name,
                        [points.Floors?.Count, .. points.Series.Select(series => series.Values.Count)]
                    );
                    break;
            }
        }
    }

    private static void CheckCount(long count, int most, string owner, string things)
    {
        if (count == 0)
        {
            throw Failure.Argument("NothingToDraw", $"{owner} has no {things}. Give it something to draw.");
        }

        if (count > most)
        {
            throw Failure.Limit(
                "FigureTooLarge",
                $"{owner} has {count} {things}, and the limit is {most}. Draw fewer at a time, or choose some with -Variable."
            );
        }
    }

    private static void CheckLengths(int expected, string owner, params int?[] lengths)
    {
        if (Array.Find(lengths, length => length is not null && length != expected) is { } wrong)
        {
            throw Failure.Argument(
                "UnequalLengths",
                $"{owner} pairs {wrong} values with {expected} positions. Give one value for each position."
            );
        }
    }
}
