using ClosureCore.Equations;
using ClosureCore.Foundation;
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
        IEnumerable<string> set = p
            .Keys.Where(name =>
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
            ]
        );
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
