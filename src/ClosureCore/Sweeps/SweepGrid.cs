using ClosureCore.Equations;
using ClosureCore.Foundation;
using ClosureCore.Systems;

namespace ClosureCore.Sweeps;

/// <summary>Every combination of some parameters' values. The last parameter changes fastest.</summary>
internal sealed class SweepGrid
{
    public const int MostCases = 100_000;

    public SweepGrid(IEnumerable<(string Key, double[] Values)> axes)
    {
        Axes = [.. axes];
        foreach ((string key, double[] values) in Axes)
        {
            if (values.Length == 0 || !values.All(double.IsFinite))
            {
                throw Failure.Argument(
                    "InvalidSetting",
                    $"The grid gives {key} {(values.Length == 0 ? "no values" : "a value that is not finite")}. Give one or more finite numbers."
                );
            }
        }

        Count = RequireCount(Axes.Aggregate(1.0, (count, axis) => count * axis.Values.Length));
    }

    public IReadOnlyList<(string Key, double[] Values)> Axes { get; }

    public int Count { get; }

    public static int RequireCount(double cases) =>
        cases <= MostCases
            ? (int)cases
            : throw Failure.Limit(
                "SweepTooLarge",
                $"The sweep would have {cases} cases, and the limit is {MostCases}. Use fewer values, or split it into several sweeps on one folder."
            );

    /// <summary>The declared name that each key means in a system. An unknown key is refused.</summary>
    public string[] NamesIn(SystemRecipe system, IEnumerable<string> declared)
    {
        string[] names = [.. Axes.Select(axis => SystemBuilder.MatchParameter(declared, axis.Key, system.Name))];
        return names.CountBy(name => name).FirstOrDefault(name => name.Value > 1).Key is { } repeated
            ? throw Failure.Argument(
                "DuplicateParameter",
                $"The grid names the parameter {repeated} twice. Keep one list of values."
            )
            : names;
    }

    /// <summary>One value for each axis.</summary>
    public double[] Point(int index)
    {
        var point = new double[Axes.Count];
        for (int axis = Axes.Count - 1; axis >= 0; axis--)
        {
            (index, int place) = Math.DivRem(index, Axes[axis].Values.Length);
            point[axis] = Axes[axis].Values[place];
        }

        return point;
    }
}
