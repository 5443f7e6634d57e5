using ClosureCore.Foundation;

namespace ClosureCore.Sweeps;

/// <summary>The parameter columns that some cases share, and the rows that they make of a case's result.</summary>
internal sealed class SweepColumns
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

    public SweepColumns(string[] parameters, CaseRequest[] cases)
    {
        Names = NameColumns(parameters);
        Varying = Names
            .Where(column => cases.Select(one => ValueOf(one, column.Parameter)).Distinct().Skip(1).Any())
            .Select(column => column.Name)
            .ToHashSet();
        MixesSystems = cases.DistinctBy(one => one.System).Skip(1).Any();
    }

    /// <summary>Each parameter and its column. All rows have them all, as a CSV file needs.</summary>
    public IReadOnlyList<(string Parameter, string Name)> Names { get; }

    /// <summary>The names of the columns whose value is not the same in all cases.</summary>
    public IReadOnlySet<string> Varying { get; }

    public bool MixesSystems { get; }

    public IEnumerable<SweepRow> Rows(string key, CaseRequest request, CaseResult result, bool pending, SweepPlan? plan)
    {
        KeyValuePair<string, double?>[] parameters =
        [
            .. Names.Select(column => KeyValuePair.Create(column.Name, ValueOf(request, column.Parameter))),
        ];
        return result.Outcomes.Select(outcome => new SweepRow(
            outcome,
            pending ? SweepStatus.Pending
                : outcome.Errors is null ? SweepStatus.Failed
                : SweepStatus.Completed,
            parameters
        )
        {
            System = request.System,
            Norm = request.Settings.Norm,
            Seed = request.Settings.Run.Seed.GetValueOrDefault(),
            Case = key,
            Version = request.Version,
            Table = this,
            Plan = plan,
        });
    }

    private static double? ValueOf(CaseRequest one, string parameter) =>
        one.Parameters.TryGetValue(parameter, out double value) ? value : null;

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
