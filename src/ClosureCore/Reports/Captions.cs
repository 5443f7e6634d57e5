using ClosureCore.Equations;
using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Systems;

namespace ClosureCore.Reports;

/// <summary>Words for figures.</summary>
internal static class Captions
{
    /// <summary>A system's name with the parameters that the user set.</summary>
    public static string Of(TwoScaleSystem system)
    {
        IReadOnlyDictionary<string, double> p = system.Parameters;
        bool coupled = system.Recipe is { IsBuiltIn: true, Name: LorenzSystems.Rescaled };
        IEnumerable<string> set = system
            .FixedParameters.Keys.Where(name =>
                system.Recipe.Overrides.ContainsKey(name) && !(coupled && name is "a" or "b" or "c" or "d")
            )
            .Select(name => Message.Of($"{name} = {p[name]}"));
        return string.Join(
            ", ",
            [
                system.Name,
                .. coupled
                    ? [Message.Of($"(a, b, c, d) = ({p["a"]}, {p["b"]}, {p["c"]}, {p["d"]})")]
                    : Array.Empty<string>(),
                .. set,
                .. (system.Forcing?.Series.Keys ?? []).Select(name => $"{name} varying in time"),
            ]
        );
    }

    /// <summary>The system or systems behind some results, or else another name.</summary>
    public static string Title(IEnumerable<TwoScaleSystem?> systems, string otherwise) =>
        systems.OfType<TwoScaleSystem>().Select(Of).Distinct().ToArray() switch
        {
            [] => otherwise,
            [var only] => only,
            _ => string.Join(", ", systems.OfType<TwoScaleSystem>().Select(system => system.Name).Distinct()),
        };

    /// <summary>What sets a system apart from the others: its name, and parameters that a user has set.</summary>
    public static IEnumerable<string> Differences(TwoScaleSystem? own, TwoScaleSystem[] all) =>
        own is null
            ? []
            :
            [
                .. all.Any(other => other.Name != own.Name) ? (string[])[own.Name] : [],
                .. from entry in own.FixedParameters
                let alike = all.Where(other => other.Name == own.Name)
                where alike.Any(other => other.Recipe.Overrides.ContainsKey(entry.Key))
                where alike.Any(other => other.Parameters.GetValueOrDefault(entry.Key, entry.Value) != entry.Value)
                select Message.Of($"{entry.Key} = {entry.Value}"),
            ];

    /// <summary>Bare data may be the truth, unless they bear the name of a closure, whose run they then came from.</summary>
    /// <param name="name">The name of some samples.</param>
    /// <param name="isFullModel">Whether a two-scale system gave them, or a reduced model; null for data.</param>
    public static CurveRole RoleOf(string name, bool? isFullModel) =>
        isFullModel == true ? CurveRole.FullModel
        : isFullModel == false || ModelKey.IsClosure(name) ? CurveRole.Model
        : CurveRole.Reference;

    /// <summary>The units that curves on one pair of axes agree on. Where they disagree, the axis names them all.</summary>
    public static UnitPair Common(IEnumerable<UnitPair> units)
    {
        static string Joined(IEnumerable<string> names) =>
            string.Join(" or ", names.Where(name => name != "").Distinct(StringComparer.OrdinalIgnoreCase));
        return new(Joined(units.Select(one => one.Time)), Joined(units.Select(one => one.Value)));
    }

    /// <summary>The names, with a number added to those that repeat, because a name fixes a curve's look.</summary>
    public static string[] Distinct(IEnumerable<string> names)
    {
        var seen = new Dictionary<string, int>();
        return
        [
            .. names.Select(name =>
                (seen[name] = seen.GetValueOrDefault(name) + 1) == 1 ? name : Message.Of($"{name} ({seen[name]})")
            ),
        ];
    }
}
