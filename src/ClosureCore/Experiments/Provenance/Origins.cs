using System.Runtime.CompilerServices;
using ClosureCore.Closures;
using ClosureCore.Foundation;
using ClosureCore.Response;
using ClosureCore.Simulation;
using ClosureCore.Systems;

namespace ClosureCore.Experiments.Provenance;

/// <summary>
/// The origin of each result. It belongs to the very object, so a copy, a view or a changed model never inherits one:
/// what has not been recorded is unknown, and cannot be taken for something else of the same name.
/// </summary>
internal static class Origins
{
    private static readonly ConditionalWeakTable<object, Origin> Known = [];

    public static Origin? Find(object result) => Known.TryGetValue(result, out Origin? origin) ? origin : null;

    /// <summary>The origin of something that a command was given. A system needs no record, because it holds its recipe.</summary>
    public static Origin Of(object value) =>
        Find(value)
        ?? (value is TwoScaleSystem system ? Calls.OfSystem(system) : null)
        ?? Origin.Unknown(
            $"It rests on {value switch
            {
                DynamicalModel model => $"the model {model.Name}",
                ModelRun run => $"a run of {run.Name}",
                Trajectory data => $"the trajectory {data.Name}",
                _ => $"a {value.GetType().Name}",
            }}, which came from .NET code and has no recorded origin."
        );

    /// <summary>Notes where a result and its parts came from. What has an origin keeps it.</summary>
    public static T Record<T>(T result, Origin? origin)
        where T : class
    {
        if (origin is not null && Known.TryAdd(result, origin))
        {
            foreach ((string name, object? part) in Parts(result).Where(entry => entry.Part is not null))
            {
                Record(part!, origin with { Member = $"{origin.Member}.{name}" });
            }
        }

        return result;
    }

    /// <summary>The public properties of a result that a cmdlet takes as its input. Of systems, only that of operators may differ from its recipe.</summary>
    private static IEnumerable<(string Name, object? Part)> Parts(object result) =>
        result switch
        {
            ClosureExperiment experiment =>
            [
                (nameof(experiment.FullRun), experiment.FullRun),
                (nameof(experiment.ResponseOperator), experiment.ResponseOperator),
                .. Each(nameof(experiment.ReducedModels), experiment.ReducedModels),
                .. Each(nameof(experiment.ReducedRuns), experiment.ReducedRuns),
            ],
            ModelRun run =>
            [
                (nameof(run.Model), run.Model as ReducedModel),
                (nameof(run.Slow), run.Slow),
                (nameof(run.Fast), run.Fast),
                (nameof(run.Past), run.Past),
            ],
            TimeStepTest test => [(nameof(test.Run), test.Run), (nameof(test.HalfStepRun), test.HalfStepRun)],
            Tipping.Transition transition => [(nameof(transition.Paths), transition.Paths)],
            ResponseOperator response => [(nameof(response.System), response.System)],
            Trajectory data => [(nameof(data.Inputs), data.Inputs)],
            _ => [],
        };

    private static IEnumerable<(string, object?)> Each(string name, IEnumerable<object> parts) =>
        parts.Select((part, place) => (Message.Of($"{name}[{place}]"), (object?)part));
}
