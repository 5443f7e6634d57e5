using ClosureCore.Foundation;
using ClosureCore.Simulation;

namespace ClosureCore.Reports;

/// <summary>The making of one figure: what was asked for, and the warnings that arise.</summary>
internal sealed class PlotRequest(PlotSettings? settings = null, WorkMonitor? monitor = null)
{
    /// <summary>At four panels each, as many as one figure holds.</summary>
    public const int MostVariables = 16;

    private const string TimeKey = "Time";
    private readonly HashSet<string> _usedUnits = [];

    public PlotSettings Settings { get; } = settings ?? new PlotSettings();

    public WorkMonitor Monitor { get; } = monitor ?? new WorkMonitor();

    public List<string> Warnings { get; } = [];

    /// <summary>The names in the user's table of units that no axis has asked for.</summary>
    public IEnumerable<string> UnusedUnits => Settings.Units?.Keys.Except(_usedUnits) ?? [];

    public static void RequireFew(int count, int most = MostVariables, string things = "variables")
    {
        if (count > most)
        {
            throw Failure.Limit(
                "FigureTooLarge",
                $"One figure shows at most {most} {things}, and there are {count}. Choose some with -Variable."
            );
        }
    }

    /// <summary>The places of the variables that were asked for, in that order; by default all.</summary>
    public int[] Choose(IReadOnlyList<string> names, string owner) =>
        Settings.Variables is { } patterns
            ? [.. patterns.SelectMany(pattern => Find(pattern, names, owner)).Distinct()]
            : [.. Enumerable.Range(0, names.Count)];

    /// <summary>Results by their variable, for those that were asked for.</summary>
    public IGrouping<string, T>[] ByVariable<T>(IEnumerable<T> results, Func<T, string> variable)
    {
        IGrouping<string, T>[] all = [.. results.GroupBy(variable)];
        int[] chosen = Choose([.. all.Select(group => group.Key)], "these results");
        RequireFew(chosen.Length);
        return Array.ConvertAll(chosen, place => all[place]);
    }

    /// <summary>The units of a variable or a parameter. The user's replace those that are known.</summary>
    public UnitPair Units(string name, UnitPair? known = null) =>
        new(
            Given(key => key.Equals(TimeKey, StringComparison.OrdinalIgnoreCase)) ?? known?.Time ?? "",
            Given(key => key == name) ?? Given(key => NamePattern.Find(key, [name]) is not []) ?? known?.Value ?? ""
        );

    private static int[] Find(string pattern, IReadOnlyList<string> names, string owner) =>
        NamePattern.Find(pattern, names) is { Length: > 0 } found
            ? found
            : throw Failure.Argument(
                "UnknownVariable",
                $"There is no variable '{pattern}' in {owner}. {Spelling.Suggest(pattern, names.Take(10_000))}"
            );

    private string? Given(Func<string, bool> matches)
    {
        if (Settings.Units?.Keys.Order(StringComparer.Ordinal).LastOrDefault(matches) is not { } key)
        {
            return null;
        }

        _usedUnits.Add(key);
        return Settings.Units[key];
    }
}
