using ClosureAdapters.Drawing;
using ClosureCore.Closures;
using ClosureCore.Foundation;
using ClosureCore.Pilot;
using ClosureCore.Reports.Measures;
using ClosureCore.Simulation;
using ClosureCore.Systems;

namespace ClosureCore.Reports;

/// <summary>Reduced models over their data, with a row of panels for each model and set of interchangeable variables.</summary>
internal static class ModelFigures
{
    /// <param name="models">The models, each with its data if they were given.</param>
    /// <param name="request">What to draw of them.</param>
    public static Figure Of((ReducedModel Model, object? Data)[] models, PlotRequest request)
    {
        (string Name, int[] Variables)[][] groups = Array.ConvertAll(models, one => Groups(one.Model, request));
        int count = groups.Sum(own => own.Length);
        PlotRequest.RequireFew(count, things: "variables of all its models together");
        var repeated = new Dictionary<(TwoScaleSystem, RunSettings), ModelRun>();
        object?[] data = Array.ConvertAll(models, one => one.Data ?? Repeat(one.Model, repeated, request));
        Track[] truths = Track.Of(data.OfType<object>(), data.Distinct().Count() == 1 ? data[0] : null);
        ModelKey[] keys = ModelKey.Of(models.Select(one => (one.Model.Name, one.Model.System, CurveRole.Model)));
        bool withKernel = models.Any(one => one.Model.HiddenNames is not []);
        var rows = new List<CurvePanel[]>();
        foreach ((int m, (ReducedModel given, _)) in models.Index())
        {
            Track? truth = data[m] is null ? null : truths.First(track => track.Data == Track.SamplesOf(data[m]!));
            (ReducedModel model, Trajectory? samples) = truth is null
                ? (given, null)
                : Driving.Match(given, truth.Data, [], request.Monitor);
            truth = truth is null
                ? null
                : truth with
                {
                    Key = truth.Key with { IsTruth = true },
                    Run = StandIn(model, truth, request),
                };
            ModelSamples? own = truth is not null && ModelPanels.IsBare(model) ? null : Run(model, samples, request);
            foreach ((string name, int[] variables) in groups[m])
            {
                CurvePanel[] row =
                [
                    .. new ModelPanels(model, keys[m], own, truth, name, variables, request).All(withKernel),
                ];
                row =
                    groups[m].Length > 1
                        ? Array.ConvertAll(row, panel => panel with { Title = $"{name}: {panel.Title}" })
                        : row;
                row[0] = models.Length > 1 ? row[0] with { Title = $"{keys[m].Label}, {row[0].Title}" } : row[0];
                rows.Add(row);
            }
        }

        return new Figure(
            Captions.Title(
                models.Select(one => one.Model.System),
                truths.FirstOrDefault()?.Data.Name ?? models[0].Model.Name
            ),
            rows is [{ Length: 4 }] ? 2 : rows[0].Length,
            [.. rows.SelectMany(row => row)]
        );
    }

    /// <summary>A written model may have less symmetry than its system, or more.</summary>
    private static (string Name, int[] Variables)[] Groups(ReducedModel model, PlotRequest request) =>
        Track.Groups(
            model.SlowNames,
            model.Name,
            model,
            i => [model.SlowOrbits.OrbitOf(i), model.Symmetry.Slow.OrbitOf(i)],
            request
        );

    /// <summary>A model keeps no data, but the settings of its full run give the same samples again.</summary>
    private static ModelRun? Repeat(
        ReducedModel model,
        Dictionary<(TwoScaleSystem, RunSettings), ModelRun> done,
        PlotRequest request
    )
    {
        if (ModelSamples.TrainingSettings(model) is not { } settings)
        {
            request.Warnings.Add(
                $"{model.Name} holds no data, so it is drawn alone. To draw it over a run or a trajectory, give that as -Reference."
            );
            return null;
        }

        return done[(model.System!, settings)] = done.GetValueOrDefault((model.System!, settings))
            ?? Simulator.Run(model.System!, settings, monitor: request.Monitor);
    }

    /// <summary>The data under the model's names and on its clock, with the coupling if they have the fast variables.</summary>
    private static ModelRun StandIn(ReducedModel model, Track truth, PlotRequest request)
    {
        if (truth.Run is { Model: TwoScaleSystem system } run && system.Equations == model.System?.Equations)
        {
            if (system.Parameters.All(entry => model.System.Parameters[entry.Key] == entry.Value))
            {
                return run;
            }

            request.Warnings.Add(
                $"{model.Name} closes {Captions.Of(model.System)}, but is drawn over a run of {Captions.Of(system)}. Give a run with the same parameters, unless that is meant."
            );
        }

        ModelRun data = Simulator.StandIn(
            (DynamicalModel?)model.System ?? model,
            ModelSamples.Opening(truth.Data),
            request.Monitor
        );
        request.Warnings.AddRange(data.Warnings);
        return data;
    }

    private static ModelSamples? Run(ReducedModel model, Trajectory? data, PlotRequest request)
    {
        try
        {
            return ModelSamples.Of(model, data, request.Monitor);
        }
        catch (ClosureException error) when (error.Kind == FailureKind.InvalidResult && data is not null)
        {
            request.Warnings.Add(
                $"{model.Name} could not be run, so its own noise and memory are not drawn. {error.Message}"
            );
            return null;
        }
    }
}
