using ClosureCore.Equations;
using ClosureCore.Experiments;
using ClosureCore.Foundation;
using ClosureCore.Systems;

namespace ClosureCore.Sweeps;

/// <summary>
/// The cases of a sweep, which are each system at each point of a grid, and the columns that describe them.
/// </summary>
internal sealed class SweepPlan
{
    // PowerShell keeps these member names for itself.
    private static readonly string[] Reserved =
    [
        "PSObject",
        "PSBase",
        "PSAdapted",
        "PSExtended",
        "PSTypeNames",
        "PSStandardMembers",
        "ToString",
    ];

    public SweepPlan(
        IReadOnlyList<SystemRecipe> systems,
        SweepGrid grid,
        ExperimentSettings settings,
        WorkMonitor monitor
    )
    {
        settings.Validate();
        (Systems, Grid, Settings) = (systems, grid, settings);
        var cases = new List<SweepCase>(SweepGrid.RequireCount((double)systems.Count * grid.Count));
        (List<string> set, List<string> swept) = ([], []);
        monitor.Begin("Listing the cases", cases.Capacity);
        foreach (SystemRecipe system in systems)
        {
            Document document = Parser.Parse(system.Name, system.Text);
            string[] names = grid.NamesIn(system, document.Parameters.Keys);
            swept = [.. swept.Union(names)];
            set = [.. set.Union(document.Parameters.Keys.Where(system.Overrides.ContainsKey))];
            for (int point = 0; point < grid.Count; point++)
            {
                var values = new Dictionary<string, double>(system.Overrides);
                foreach ((string name, double value) in names.Zip(grid.Point(point)))
                {
                    values[name] = value;
                }

                cases.Add(
                    new SweepCase(system with { Overrides = Complete(system, document, values, monitor) }, settings)
                );
                monitor.Advance(1);
            }
        }

        Cases = cases;
        Columns = NameColumns([.. swept.Union(set)]);
        Varying = Columns
            .Where(column => cases.Select(one => ValueOf(one, column.Parameter)).Distinct().Skip(1).Any())
            .Select(column => column.Name)
            .ToHashSet();
        MixesSystems = systems.DistinctBy(system => system.Name).Skip(1).Any();
    }

    public IReadOnlyList<SystemRecipe> Systems { get; }

    public SweepGrid Grid { get; }

    public ExperimentSettings Settings { get; }

    public IReadOnlyList<SweepCase> Cases { get; }

    /// <summary>The parameters that the grid or any system sets. All rows have them all, as a CSV file needs.</summary>
    public IReadOnlyList<(string Parameter, string Name)> Columns { get; }

    /// <summary>The names of the columns whose value is not the same in all cases.</summary>
    public IReadOnlySet<string> Varying { get; }

    public bool MixesSystems { get; }

    public IEnumerable<SweepRow> Rows(SweepCase one, CaseResult result, bool pending)
    {
        KeyValuePair<string, double?>[] parameters =
        [
            .. Columns.Select(column => KeyValuePair.Create(column.Name, ValueOf(one, column.Parameter))),
        ];
        return result.Outcomes.Select(outcome => new SweepRow(
            outcome,
            pending ? SweepStatus.Pending
                : outcome.Errors is null ? SweepStatus.Failed
                : SweepStatus.Completed,
            parameters
        )
        {
            System = one.Request.System,
            Norm = Settings.Norm,
            Seed = one.Seed,
            Case = one.Key,
            Version = one.Request.Version,
            Plan = this,
        });
    }

    private static double? ValueOf(SweepCase one, string parameter) =>
        one.Request.Parameters.TryGetValue(parameter, out double value) ? value : null;

    /// <summary>
    /// Adds the parameters that follow from the equations, so that a case is the same whether or not it names a
    /// default.
    /// </summary>
    private static Dictionary<string, double> Complete(
        SystemRecipe system,
        Document document,
        Dictionary<string, double> given,
        WorkMonitor monitor
    )
    {
        try
        {
            return new Expander(document, given, monitor)
                .Parameters()
                .Where(parameter =>
                    given.ContainsKey(parameter.Key)
                    || !(system.IsBuiltIn && BuiltInSystems.Measured.Contains(parameter.Key))
                )
                .ToDictionary();
        }
        catch (ClosureException)
        {
            // The case meets the same error when it runs, and becomes a failed row.
            return given;
        }
    }

    /// <summary>Property names ignore case, so a parameter whose name is taken gets a number.</summary>
    private static (string, string)[] NameColumns(string[] parameters)
    {
        var taken = new HashSet<string>([.. SweepRow.Columns, .. Reserved], StringComparer.OrdinalIgnoreCase);
        string[] plain = [.. parameters.Where(taken.Add)];
        return Array.ConvertAll(parameters, parameter =>
            (
                parameter,
                plain.Contains(parameter)
                    ? parameter
                    : Enumerable
                        .Range(2, taken.Count + 1)
                        .Select(number => Message.Of($"{parameter}_{number}"))
                        .First(taken.Add)
            )
        );
    }
}
