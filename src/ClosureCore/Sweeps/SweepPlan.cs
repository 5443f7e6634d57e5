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
    public SweepPlan(
        IReadOnlyList<SystemRecipe> systems,
        SweepGrid grid,
        ExperimentSettings settings,
        WorkMonitor monitor
    )
    {
        settings.Validate();
        if (settings.Forcing is not null || systems.Any(system => system.Forcing is not null))
        {
            throw Failure.Argument(
                "InvalidSetting",
                $"A sweep sends each case to its workers as equations and numbers, so it cannot carry a forcing. Pipe the systems to Invoke-ClosureExperiment -Forcing, or write the forcing as a function of time."
            );
        }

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
        Columns = new SweepColumns([.. swept.Union(set)], [.. cases.Select(one => one.Request)]);
    }

    public IReadOnlyList<SystemRecipe> Systems { get; }

    public SweepGrid Grid { get; }

    public ExperimentSettings Settings { get; }

    public IReadOnlyList<SweepCase> Cases { get; }

    /// <summary>The parameters that the grid or any system sets.</summary>
    public SweepColumns Columns { get; }

    public IEnumerable<SweepRow> Rows(SweepCase one, CaseResult result, bool pending) =>
        Columns.Rows(one.Key, one.Request, result, pending, this);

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
                    || !(LorenzSystems.Includes(system) && LorenzSystems.Measured.Contains(parameter.Key))
                )
                .ToDictionary();
        }
        catch (ClosureException)
        {
            // The case meets the same error when it runs, and becomes a failed row.
            return given;
        }
    }
}
