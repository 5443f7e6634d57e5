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
                    CheckCount(curves.Series.Sum(series => (long)series.X.Count), MostPoints, name, "points");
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
                $"{owner} has {count} {things}, and the limit is {most}. Draw fewer at a time."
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
