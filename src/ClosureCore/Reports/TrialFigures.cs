using ClosureAdapters.Drawing;
using ClosureCore.Closures;
using ClosureCore.Experiments;
using ClosureCore.Foundation;

namespace ClosureCore.Reports;

/// <summary>The error of each of Auto's candidates against its speed-up.</summary>
internal static class TrialFigures
{
    // Room beside the outermost markers, as a factor.
    private const double Padding = 1.5;

    public static Figure Of(IReadOnlyList<object> results, PlotRequest request)
    {
        ReducedModel[] models =
        [
            .. results.SelectMany(one =>
                (one as ClosureExperiment)?.ReducedModels ?? (one is ReducedModel model ? [model] : [])
            ),
        ];
        CurvePanel[] panels =
        [
            .. models
                .Select(model => Panel(model.Trials, models.Length > 1 ? model.Name : null))
                .Append(Panel([.. results.OfType<ClosureTrial>()]))
                .OfType<CurvePanel>(),
        ];
        PlotRequest.RequireFew(panels.Length, things: "models");
        return panels is []
            ? throw Failure.Argument(
                "NothingToDraw",
                $"No trial has a score and a speed-up. Give a model that -Closure Auto chose for a system, or its Trials."
            )
            : new(
                Captions.Title(models.Select(model => model.System), "The trials of Auto"),
                Math.Min(2, panels.Length),
                panels
            );
    }

    /// <summary>Null if no trial was run. The line marks the score of a perfect model.</summary>
    public static CurvePanel? Panel(IReadOnlyList<ClosureTrial> trials, string? title = null)
    {
        ClosureTrial[] run = [.. trials.Where(trial => trial is { Score: > 0, Speedup: > 0 })];
        double[] speedups = [1, .. run.Select(trial => trial.Speedup!.Value)];
        return run is []
            ? null
            : new(
                title ?? "Error against speed-up",
                "Speed-up over the full model",
                "Error over the noise floor",
                [
                    .. run.Zip(
                        Captions.Distinct(run.Select(trial => trial.Name + (trial.IsChosen ? " (chosen)" : ""))),
                        (trial, label) =>
                            new Series(label, [trial.Speedup!.Value], [trial.Score!.Value])
                            {
                                Markers = true,
                                Pen = ModelKey.PenOf(trial.Name),
                            }
                    ),
                ]
            )
            {
                LogX = true,
                LogY = true,
                Rule = 1,
                SharedX = [speedups.Min() / Padding, speedups.Max() * Padding],
            };
    }
}
