using ClosureCore.Dynamics;
using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Systems;

namespace ClosureCore.Statistics;

/// <summary>
/// Scores ensemble forecasts that start from the states of a reference, with one result for each set of interchangeable
/// slow variables.
/// </summary>
public static class Forecasts
{
    /// <summary>Forecasts a run.</summary>
    /// <param name="model">A reduced model; or a two-scale system, if the run kept its fast variables.</param>
    /// <param name="reference">The truth: a full or a reduced run.</param>
    /// <param name="settings">What to change from the defaults.</param>
    /// <param name="monitor">Cancels the work and reports its progress.</param>
    public static IReadOnlyList<ForecastSkill> Measure(
        DynamicalModel model,
        ModelRun reference,
        ForecastSettings? settings = null,
        WorkMonitor? monitor = null
    ) =>
        reference.Slow.Names.SequenceEqual(model.Expanded.SlowNames)
            ? Score(model, reference, settings, [], monitor)
            : Measure(model, reference.Slow, settings, monitor);

    /// <summary>Forecasts data, whose columns are matched to the model's variables by name.</summary>
    /// <param name="model">A reduced model; or a two-scale system, if the data holds its fast variables.</param>
    /// <param name="reference">The truth.</param>
    /// <param name="settings">What to change from the defaults.</param>
    /// <param name="monitor">Cancels the work and reports its progress.</param>
    public static IReadOnlyList<ForecastSkill> Measure(
        DynamicalModel model,
        Trajectory reference,
        ForecastSettings? settings = null,
        WorkMonitor? monitor = null
    )
    {
        settings?.Validate();
        ModelRun run = Simulator.StandIn(model.FullSystem ?? model, reference, monitor ??= new WorkMonitor());
        return Score(model, run, settings, [.. run.Warnings], monitor);
    }

    private static ForecastSkill[] Score(
        DynamicalModel model,
        ModelRun reference,
        ForecastSettings? settings,
        List<string> warnings,
        WorkMonitor? monitor
    )
    {
        (settings, monitor) = (settings ?? new ForecastSettings(), monitor ?? new WorkMonitor());
        settings.Validate();
        if (model is TwoScaleSystem system && reference.Fast?.Names.SequenceEqual(system.FastNames) != true)
        {
            throw Failure.Argument(
                "NoFastVariables",
                $"The full model starts from its fast variables too, which {reference.Name} does not hold. Run it with -KeepFast, or give a reduced model."
            );
        }

        ForecastPlan plan = ForecastPlan.Of(model, reference, settings, warnings, monitor);
        ForecastSettings used = plan.Fill(settings);
        monitor.Note($"{model.Name} forecasts with {used}.");
        int[][] groups = settings.Pool
            ?
            [
                [.. Enumerable.Range(0, model.Expanded.SlowCount)],
            ]
            : model.SlowOrbits.Members;
        double[][][] sums = new Forecaster(model, reference, plan, settings.Perturbation, groups).Run(
            settings.ThreadCount,
            monitor
        );
        return
        [
            .. groups.Select(
                (group, g) =>
                {
                    string name = settings.Pool ? "All" : model.Expanded.NameOf(group);
                    (ForecastScores scores, ForecastScores errors, (double, double)? horizon) = ScoreSums.Summarise(
                        Array.ConvertAll(sums, replicate => replicate[g]),
                        used.SampleInterval!.Value
                    );
                    double deviation = Math.Sqrt(group.Average(i => reference.SlowMoments.Variance[i]));
                    string[] constant = group.All(reference.SlowMoments.IsConstant)
                        ?
                        [
                            $"{name} is constant in {reference.Name}, so its anomaly correlation and horizon mean nothing. Read its RMSE.",
                        ]
                        : [];
                    return new ForecastSkill(
                        model.Name,
                        reference.Name,
                        model.FullSystem,
                        name,
                        used,
                        scores,
                        errors,
                        horizon,
                        deviation,
                        sums.Length,
                        [.. warnings, .. constant]
                    );
                }
            ),
        ];
    }
}
