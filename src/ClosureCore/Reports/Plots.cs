using ClosureAdapters.Drawing;
using ClosureCore.Experiments;
using ClosureCore.Foundation;
using ClosureCore.Reports.Drawing;
using ClosureCore.Response;
using ClosureCore.Simulation;
using ClosureCore.Statistics;

namespace ClosureCore.Reports;

/// <summary>Draws results.</summary>
public static class Plots
{
    /// <summary>Draws results of one kind as one figure, and writes it atomically.</summary>
    /// <param name="results">
    /// Statistics, comparisons or experiments; or one operator, run or trajectory; or measures of dynamics.
    /// </param>
    /// <param name="path">A file that ends in .png or .svg.</param>
    /// <param name="title">The title; by default one that describes the results.</param>
    /// <param name="overwrite">Whether to replace a file that exists.</param>
    /// <param name="monitor">Cancels the work.</param>
    public static void Save(
        IReadOnlyList<object> results,
        string path,
        string? title = null,
        bool overwrite = false,
        WorkMonitor? monitor = null
    )
    {
        bool svg = IsSvg(path);
        AtomicFile.CheckTarget(path, overwrite);
        monitor?.Begin("Drawing", 1);
        Figure figure = FigureOf(results);
        figure = figure with { Title = title ?? figure.Title };
        byte[] bytes = svg
            ? System.Text.Encoding.UTF8.GetBytes(FigureRenderer.ToSvg(figure))
            : FigureRenderer.ToPng(figure);
        monitor?.Advance(1);
        AtomicFile.Write(path, overwrite, stream => stream.Write(bytes));
    }

    internal static bool IsSvg(string path) =>
        Path.GetExtension(path).ToUpperInvariant() switch
        {
            ".SVG" => true,
            ".PNG" => false,
            _ => throw Failure.Argument(
                "UnknownFormat",
                $"'{path}' does not say which format to write. End it in .png or .svg."
            ),
        };

    internal static bool CanDraw(object result) =>
        result
            is SlowStatistics
                or SeasonalStatistics
                or StatisticsComparison
                or ClosureExperiment
                or ResponseOperator
                or ModelRun
                or Trajectory
                or LyapunovSpectrum
                or ForecastSkill
                or ForcingResponse;

    private static Figure FigureOf(IReadOnlyList<object> results) =>
        results switch
        {
            [ResponseOperator response] => OperatorFigures.HeatMaps(response),
            [_, ..] when results.All(result => result is ModelRun { Past: not null }) => SeasonFigures.Plumes([
                .. results.Cast<ModelRun>(),
            ]),
            [_, ..] when results.All(result => result is SeasonalStatistics) => SeasonFigures.Seasons([
                .. results.Cast<SeasonalStatistics>(),
            ]),
            [_, ..] when results.All(result => result is ModelRun or Trajectory) => RunFigures.SpaceTime([
                .. results.Select(result => (result as ModelRun)?.Slow ?? (Trajectory)result),
            ]),
            [_, ..] when results.All(result => result is SlowStatistics or StatisticsComparison or ClosureExperiment) =>
                StatisticsFigures.Curves(results),
            [_, ..] when results.All(result => result is LyapunovSpectrum) => DynamicsFigures.Spectra([
                .. results.Cast<LyapunovSpectrum>(),
            ]),
            [_, ..] when results.All(result => result is ForecastSkill) => DynamicsFigures.Forecasts([
                .. results.Cast<ForecastSkill>(),
            ]),
            [_, ..] when results.All(result => result is ForcingResponse) => DynamicsFigures.Responses([
                .. results.Cast<ForcingResponse>(),
            ]),
            _ => throw Failure.Argument(
                "MixedResults",
                $"These results do not make one figure. Give results of one kind, and response operators one at a time."
            ),
        };
}
