using System.Text;
using ClosureAdapters.Drawing;
using ClosureCore.Foundation;
using ClosureCore.Reports.Drawing;
using ClosureCore.Storage.Csv;

namespace ClosureCore.Reports;

/// <summary>Draws results.</summary>
public static class Plots
{
    /// <summary>Draws results of one kind as their usual figure, and writes it atomically.</summary>
    /// <param name="results">
    /// Statistics, comparisons or experiments; reduced models; runs or trajectories; one operator; measures of dynamics;
    /// or the rows of a sweep.
    /// </param>
    /// <param name="path">A file that ends in .png, .svg or .pdf; or in .csv, for the numbers behind the figure.</param>
    /// <param name="title">The title; by default one that describes the results.</param>
    /// <param name="overwrite">Whether to replace a file that exists.</param>
    /// <param name="monitor">Cancels the work.</param>
    public static void Save(
        IReadOnlyList<object> results,
        string path,
        string? title = null,
        bool overwrite = false,
        WorkMonitor? monitor = null
    ) => Draw(results, path, new PlotSettings { Title = title }, overwrite, monitor);

    /// <summary>Draws results of one kind as one figure, and writes it atomically.</summary>
    /// <param name="results">As for <see cref="Save"/>.</param>
    /// <param name="path">Likewise.</param>
    /// <param name="settings">What to draw of them, and how large.</param>
    /// <param name="overwrite">Whether to replace a file that exists.</param>
    /// <param name="monitor">Cancels the work.</param>
    /// <returns>Warnings about the figure, each with its remedy.</returns>
    public static IReadOnlyList<string> Draw(
        IReadOnlyList<object> results,
        string path,
        PlotSettings settings,
        bool overwrite = false,
        WorkMonitor? monitor = null
    )
    {
        string format = FormatOf(path);
        settings.Validate();
        AtomicFile.CheckTarget(path, overwrite);
        var request = new PlotRequest(settings, monitor);
        request.Monitor.Begin("Drawing", 1);
        Figure figure = FigureChoice.Of(results, request);
        request.Warnings.AddRange(
            request.UnusedUnits.Select(name =>
                $"No axis shows '{name}', so its unit is not used. Name a variable, a parameter or Time."
            )
        );
        request.Monitor.Begin("Drawing", 1);
        if (format == ".CSV")
        {
            AtomicFile.Write(path, overwrite, stream =>
                CsvWriter.Write([FigureTable.Of(figure)], stream, request.Monitor)
            );
        }
        else
        {
            figure = OnPaper(figure, settings);
            byte[] bytes = format switch
            {
                ".PNG" => FigureRenderer.ToPng(figure, settings.Dpi, request.Warnings),
                ".PDF" => FigureRenderer.ToPdf(figure, request.Warnings),
                _ => Encoding.UTF8.GetBytes(FigureRenderer.ToSvg(figure, warnings: request.Warnings)),
            };
            request.Monitor.Advance(1);
            AtomicFile.Write(path, overwrite, stream => stream.Write(bytes));
        }

        return [.. request.Warnings.Distinct()];
    }

    internal static string FormatOf(string path) =>
        Path.GetExtension(path).ToUpperInvariant() is (".PNG" or ".SVG" or ".PDF" or ".CSV") and var format
            ? format
            : throw Failure.Argument(
                "UnknownFormat",
                $"'{path}' does not say which format to write. End it in .png, .svg or .pdf, or in .csv for the figure's numbers."
            );

    private static Figure OnPaper(Figure figure, PlotSettings settings)
    {
        // The panels of one record need not each repeat the name that stands above them all.
        IEnumerable<Panel> panels = figure.Panels.All(panel => panel.Title == figure.Title)
            ? figure.Panels.Select(panel => panel with { Title = "" })
            : figure.Panels;
        return figure with
        {
            Title = settings.Title ?? figure.Title,
            Sheet = settings.ToSheet(),
            Panels = [.. settings.Width is not null && figure.Panels.Count > 1 ? panels.Select(Lettered) : panels],
        };
    }

    /// <summary>After (z) comes (aa).</summary>
    private static Panel Lettered(Panel panel, int place) =>
        panel with
        {
            Title = $"({new string((char)('a' + (place % 26)), 1 + (place / 26))}) {panel.Title}".TrimEnd(),
        };
}
