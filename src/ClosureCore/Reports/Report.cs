using ClosureCore.Experiments;
using ClosureCore.Foundation;
using ClosureCore.Reports.Pages;
using ClosureCore.Statistics;
using ClosureCore.Sweeps;

namespace ClosureCore.Reports;

/// <summary>Writes results as one HTML file that needs no network.</summary>
public static class Report
{
    /// <summary>Writes the report atomically.</summary>
    /// <param name="results">
    /// The rows of sweeps; or at most one experiment, with any Lyapunov spectra, forecast skills, forcing responses,
    /// steady states, transitions and return levels.
    /// </param>
    /// <param name="path">A file that ends in .html.</param>
    /// <param name="title">The title; by default one that describes the results.</param>
    /// <param name="overwrite">Whether to replace a file that exists.</param>
    /// <param name="monitor">Cancels the work.</param>
    public static void Save(
        IReadOnlyList<object> results,
        string path,
        string? title = null,
        bool overwrite = false,
        WorkMonitor? monitor = null
    ) => Write(results, path, title, overwrite, monitor);

    /// <summary>The same, giving the warnings about its figures.</summary>
    internal static IReadOnlyList<string> Write(
        IReadOnlyList<object> results,
        string path,
        string? title,
        bool overwrite,
        WorkMonitor? monitor
    )
    {
        CheckExtension(path);
        AtomicFile.CheckTarget(path, overwrite);
        var page = new Page(monitor ?? new WorkMonitor());
        if (results is [_, ..] && results.All(result => result is SweepRow))
        {
            new SweepReport(page, new SweepTable([.. results.Cast<SweepRow>()])).Write();
        }
        else if (
            results is [_, ..]
            && results.All(result => CanHold(result) && result is not SweepRow)
            && results.Count(result => result is ClosureExperiment) <= 1
        )
        {
            new ExperimentReport(
                page,
                results.OfType<ClosureExperiment>().SingleOrDefault(),
                new DynamicsReport(page, results)
            ).Write();
        }
        else
        {
            throw Failure.Argument(
                "MixedResults",
                $"These results do not make one report. Give the rows of a sweep, or one experiment with its measures of dynamics."
            );
        }

        AtomicFile.WriteText(path, overwrite, page.Finish(title));
        return page.FigureWarnings;
    }

    internal static bool CanHold(object result) =>
        result
            is SweepRow
                or ClosureExperiment
                or LyapunovSpectrum
                or ForecastSkill
                or ForcingResponse
                or Tipping.SteadyState
                or Tipping.Transition
                or Tipping.ReturnLevel;

    internal static void CheckExtension(string path)
    {
        if (Path.GetExtension(path).ToUpperInvariant() is not (".HTML" or ".HTM"))
        {
            throw Failure.Argument(
                "UnknownFormat",
                $"A report is a web page, but '{path}' would not open as one. End it in .html."
            );
        }
    }
}
