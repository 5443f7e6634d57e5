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
        return Settings(experiment.Settings, "$system", []) is { } settings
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
        return Settings(plan.Settings, "@($systems)[0]", grid) is { } settings
            ? $"{string.Join('\n', lines)}\n{settings}\n$systems | Invoke-ClosureSweep @settings"
            : null;
    }

    private static string Parameters(SystemRecipe recipe) =>
        ScriptText.Table(recipe.Overrides.Select(entry => (entry.Key, ScriptText.Number(entry.Value))));

    private static string NewSystem(SystemRecipe recipe, string parameters) =>
        $"New-TwoScaleSystem -Name {ScriptText.Quote(recipe.Name)}{parameters}{(recipe.IsBuiltIn ? "" : $" -Equations {ScriptText.Quote(recipe.Text.Replace("\r\n", "\n", StringComparison.Ordinal))}")}";

    private static string? Settings(ExperimentSettings settings, string system, (string Name, string? Value)[] first)
    {
        ClosureSettings[] closures =
        [
            .. settings.Closures.Select(closure => closure with { ThreadCount = null, Origin = null }),
        ];
        (int? degree, bool finiteDifference) = (
            closures.Max(closure => closure.Degree),
            closures.Any(closure => closure.FiniteDifference)
        );

        bool calibrate = closures.Any(closure => closure.Calibrate);
        ClosureSettings[] named = Array.ConvertAll(closures, closure =>
            closure with
            {
                Degree = null,
                FiniteDifference = false,
                Calibrate = false,
                Seed = null,
            }
        );
        string Literally(ClosureSettings closure) =>
            closure.Equations is { } text
                ? $"(New-ReducedModel -System {system} -Name {ScriptText.Quote(closure.Name)} -Equations {ScriptText.Quote(text.Replace("\r\n", "\n", StringComparison.Ordinal))})"
                : ScriptText.Quote(closure.Name);
        if (
            !closures.SequenceEqual(
                ClosureChoice.Combine(named, [], degree, finiteDifference, [], calibrate: calibrate)
            ) || settings.Statistics.Pool
        )
        {
            return null;
        }

        (string Name, string? Value)[] entries =
        [
            .. first,
            ("Closure", string.Join(", ", closures.Select(Literally))),
            ("FiniteDifference", finiteDifference ? "$true" : null),
            ("Calibrate", calibrate ? "$true" : null),
            ("Degree", Literal(degree)),
            .. Numbers(settings).Select(number => (number.Name, Literal(number.Value))),
            (
                "InitialState",
                settings.Run.InitialState is { } states
                    ? $"@(\n{string.Concat(states.Select(state => $"        , @({ScriptText.List(state)})\n"))}    )"
                    : null
            ),
            ("Scheme", settings.Run.Scheme is { } scheme ? $"'{scheme}'" : null),
            ("Precision", settings.Run.Precision is { } precision ? $"'{precision}'" : null),
            ("Range", settings.Statistics.Range is { } range ? ScriptText.List(range) : null),
            ("Center", settings.Statistics.Center is { } center ? (center ? "$true" : "$false") : null),
            ("Norm", $"'{settings.Norm}'"),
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
            ("Tolerance", settings.Statistics.Tolerance),
        ];

    private static string? Literal(object? number) => number is null ? null : Message.Of($"{number:R}");
}
