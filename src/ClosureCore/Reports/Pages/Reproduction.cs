using ClosureCore.Closures;
using ClosureCore.Experiments;
using ClosureCore.Foundation;
using ClosureCore.Sweeps;
using ClosureCore.Systems;

namespace ClosureCore.Reports.Pages;

/// <summary>
/// The scripts that compute a report's numbers again. There is none for settings that only .NET code can give.
/// </summary>
internal static class Reproduction
{
    public const string Caveat =
        "With another version, processor or linear algebra library the last digits may differ, and a chaotic system then draws another sample: errors move by about their noise floor.";

    public static string? Of(ClosureExperiment experiment)
    {
        SystemRecipe recipe = experiment.System.Recipe;
        string parameters = recipe.Overrides.Count == 0 ? "" : $" -Parameter {Parameters(recipe)}";
        return Settings(experiment.Settings, []) is { } settings
            ? $"$system = {NewSystem(recipe, parameters)}\n{settings}\n$experiment = $system | Invoke-ClosureExperiment @settings\n$experiment.Comparisons"
            : null;
    }

    public static string? Of(SweepPlan plan)
    {
        var lines = new List<string>();
        for (int first = 0, count; first < plan.Systems.Count; first += count)
        {
            SystemRecipe recipe = plan.Systems[first];
            SystemRecipe[] alike =
            [
                .. plan.Systems.Skip(first).TakeWhile(other => other with { Overrides = recipe.Overrides } == recipe),
            ];
            count = alike.Length;
            lines.Add(
                (
                    first == 0
                        ? (count < plan.Systems.Count ? "$systems = @()\n$systems += " : "$systems = ")
                        : "$systems += "
                )
                    + (
                        count > 1
                            ? $"@(\n{string.Concat(alike.Select(one => $"    {Parameters(one)}\n"))}) | {NewSystem(recipe, "")}"
                            : NewSystem(recipe, recipe.Overrides.Count == 0 ? "" : $" -Parameter {Parameters(recipe)}")
                    )
            );
        }

        (string, string?)[] grid = plan.Grid.Axes is []
            ? []
            :
            [
                (
                    "Grid",
                    ScriptText.Table(
                        plan.Grid.Axes.Select(axis => (axis.Key, ScriptText.List(axis.Values))),
                        ordered: true
                    )
                ),
            ];
        return Settings(plan.Settings, grid) is { } settings
            ? $"{string.Join('\n', lines)}\n{settings}\n$systems | Invoke-ClosureSweep @settings"
            : null;
    }

    private static string Parameters(SystemRecipe recipe) =>
        ScriptText.Table(recipe.Overrides.Select(entry => (entry.Key, ScriptText.Number(entry.Value))));

    private static string NewSystem(SystemRecipe recipe, string parameters) =>
        $"New-TwoScaleSystem -Name {ScriptText.Quote(recipe.Name)}{parameters}{(recipe.IsBuiltIn ? "" : $" -Equations {ScriptText.Quote(recipe.Text.Replace("\r\n", "\n", StringComparison.Ordinal))}")}";

    private static string? Settings(ExperimentSettings settings, (string Name, string? Value)[] first)
    {
        ClosureSettings[] closures = [.. settings.Closures.Select(closure => closure with { ThreadCount = null })];
        ClosureKind[] kinds = [.. closures.Select(closure => closure.Closure).Distinct()];
        (int? degree, bool finiteDifference) = (
            closures.Max(closure => closure.Degree),
            closures.Any(closure => closure.FiniteDifference)
        );

        // A closure that takes none of the noises is made without noise, whether or not None was asked for.
        NoiseKind[] seen = [.. closures.Select(closure => closure.Noise).Distinct()];
        NoiseKind[]? noises = new[] { [.. seen.Where(noise => noise != NoiseKind.None)], seen }.FirstOrDefault(
            candidate =>
                closures.ToHashSet().SetEquals(ClosureSettings.Combine(kinds, candidate, degree, finiteDifference))
        );
        if (noises is null || settings.Statistics.Pool)
        {
            return null;
        }

        (string Name, string? Value)[] entries =
        [
            .. first,
            ("Closure", Names(kinds)),
            ("Noise", noises is [] ? null : Names(noises)),
            ("FiniteDifference", finiteDifference ? "$true" : null),
            ("Degree", Literal(degree)),
            .. Numbers(settings).Select(number => (number.Name, Literal(number.Value))),
            (
                "InitialState",
                settings.Run.InitialState is { } states
                    ? $"@(\n{string.Concat(states.Select(state => $"        , @({ScriptText.List(state)})\n"))}    )"
                    : null
            ),
            ("Range", settings.Statistics.Range is { } range ? ScriptText.List(range) : null),
            ("Center", settings.Statistics.Center is { } center ? (center ? "$true" : "$false") : null),
            ("Norm", Names([settings.Norm])),
        ];
        return $"$settings = @{{\n{string.Concat(entries.Where(entry => entry.Value is not null).Select(entry => $"    {entry.Name} = {entry.Value}\n"))}}}";
    }

    /// <summary>The settings that are single numbers, under the names of their cmdlet parameters.</summary>
    public static (string Name, object? Value)[] Numbers(ExperimentSettings settings) =>
        [
            ("Duration", settings.Run.Duration),
            ("Members", settings.Run.Members),
            ("TimeStep", settings.Run.TimeStep),
            ("SampleInterval", settings.Run.SampleInterval),
            ("SpinUp", settings.Run.SpinUp),
            ("Seed", settings.Run.Seed),
            ("CorrelationWindow", settings.CorrelationWindow),
            ("MaxLag", settings.Statistics.MaxLag),
            ("Bins", settings.Statistics.Bins),
        ];

    private static string? Literal(object? number) => number is null ? null : Message.Of($"{number:R}");

    private static string Names<T>(T[] values) => string.Join(", ", values.Select(value => $"'{value}'"));
}
