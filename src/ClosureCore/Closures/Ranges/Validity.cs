using ClosureCore.Dynamics;
using ClosureCore.Equations;
using ClosureCore.Foundation;
using ClosureCore.Systems;

namespace ClosureCore.Closures;

/// <summary>Warns where a closure is used at parameters that it was not made for.</summary>
internal static class Validity
{
    /// <summary>The model with those warnings.</summary>
    public static ReducedModel Checked(ReducedModel model, WorkMonitor monitor) =>
        OutsideRanges(model).Concat(Unseen(model, monitor)).ToArray() is [_, ..] warnings
            ? model.With(model.Terms, warnings)
            : model;

    public static IEnumerable<string> OutsideRanges(ReducedModel model) =>
        from range in model.Over
        where
            model.System?.Parameters.TryGetValue(range.Name, out double value) == true
            && (value < range.Least || value > range.Most)
        select Message.Of(
            $"{model.Name} was made for {range}, and is used at {model.System!.Parameters[range.Name]}. Its fitted terms keep their values at the end of that range. Make it again with a wider -Over."
        );

    /// <summary>Warnings about a change of parameters, beside those that the closure follows.</summary>
    public static IEnumerable<string> Warnings(
        ParameterChange change,
        ReducedModel before,
        ReducedModel after,
        WorkMonitor monitor
    ) =>
        before.Over is []
            ? change.Warnings(before, after)
            : [.. Unfollowed(after, change.Before, monitor), .. OutsideRanges(after)];

    /// <summary>For a closure that was taken from another system: a warning if it cannot see how this one differs.</summary>
    private static IEnumerable<string> Unseen(ReducedModel model, WorkMonitor monitor) =>
        model is { System: { } system, Settings.MadeAt: { } values }
        && values
            .Where(one => system.Parameters.GetValueOrDefault(one.Name, one.Least) != one.Least)
            .ToDictionary(one => one.Name, one => one.Least)
            is { Count: > 0 } earlier
            ? Unfollowed(
                model,
                SystemBuilder.Build(system.Recipe, earlier, monitor, measured: system.Parameters),
                monitor
            )
            : [];

    /// <summary>A warning if a model's system differs from an earlier one where its closure cannot see, once the parameters that it follows are set back.</summary>
    private static IEnumerable<string> Unfollowed(ReducedModel model, TwoScaleSystem earlier, WorkMonitor monitor)
    {
        TwoScaleSystem now = SystemBuilder.Build(
            model.System!.Recipe,
            model
                .Over.Where(range => earlier.Parameters.ContainsKey(range.Name))
                .ToDictionary(range => range.Name, range => earlier.Parameters[range.Name]),
            monitor,
            measured: model.System.Parameters
        );
        string[] names = [.. now.Parameters.Keys.Where(name => now.Parameters[name] != earlier.Parameters[name])];
        return new ParameterChange(earlier, now, "").UnseenPart is { } part
            ?
            [
                $"{model.Name} was made at {string.Join(", ", names.Select(name => Message.Of($"{name} = {earlier.Parameters[name]}")))}, and is used at {string.Join(", ", names.Select(name => Message.Of($"{now.Parameters[name]}")))}. That changes {part}, which its closure cannot see. Make it again at the new values, or with -Over.",
            ]
            : [];
    }
}
