using ClosureCore.Foundation;
using ClosureCore.Sweeps;

namespace ClosureCore.Reports;

/// <summary>The rows of one or more sweeps, with their cases numbered.</summary>
internal sealed class SweepTable
{
    private readonly Dictionary<SweepRow, int> _numbers = [];

    public SweepTable(SweepRow[] rows)
    {
        Rows = rows.DistinctBy(row => row.Norm).Skip(1).Any()
            ? throw Failure.Argument(
                "MixedResults",
                $"These rows measure their errors in different norms, so they cannot be compared. Choose one with Where-Object Norm."
            )
            : rows;
        foreach (
            IGrouping<string, SweepRow> one in rows.GroupBy(row =>
                row.Case == ""
                    ? $"{row.System} {string.Join(' ', row.Parameters.Select(entry => Message.Of($"{entry.Value:R}")))}"
                    : row.Case
            )
        )
        {
            CaseCount++;
            Array.ForEach([.. one], row => _numbers[row] = CaseCount);
        }
    }

    public SweepRow[] Rows { get; }

    public int CaseCount { get; }

    public string Title =>
        Pages.Wording.Join(Rows.Select(row => row.System).Distinct(), 3) is not "" and var systems
            ? $"Sweep of {systems}"
            : "Sweep";

    public static double? ValueOf(SweepRow row, string parameter) =>
        row.Parameters.FirstOrDefault(entry => entry.Key == parameter).Value;

    public static string[] Parameters(IEnumerable<SweepRow> rows) =>
        [.. rows.SelectMany(row => row.Parameters.Select(entry => entry.Key)).Distinct()];

    /// <summary>The parameters that are not the same in all the rows.</summary>
    public static string[] Varying(SweepRow[] rows) =>
        [.. Parameters(rows).Where(parameter => rows.DistinctBy(row => ValueOf(row, parameter)).Skip(1).Any())];

    /// <summary>NaN, which figures leave as a gap, when no row has a result.</summary>
    public static double Median(IEnumerable<double?> values) =>
        values.OfType<double>().Order().ToArray() is [_, ..] sorted
            ? (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2
            : double.NaN;

    /// <summary>The rows that are drawn together: those of one variable, and of one system if each was swept.</summary>
    public (string Heading, SweepRow[] Rows)[] Groups()
    {
        // Systems that were each run once are cases of one comparison.
        bool apart = Rows.GroupBy(row => row.System).Any(system => Varying([.. system]) is not []),
            named = apart && Rows.DistinctBy(row => row.System).Skip(1).Any();
        return
        [
            .. from done in Rows.Where(row => row.Errors is not null)
                .DistinctBy(row => (apart ? row.System : "", row.Variable))
            select (
                named ? $"{done.Variable} in {done.System}" : done.Variable,
                Array.FindAll(Rows, row =>
                    (!apart || row.System == done.System) && (row.Variable == done.Variable || row.Errors is null)
                )
            ),
        ];
    }

    /// <summary>The number of a row's case, from 1.</summary>
    public int NumberOf(SweepRow row) => _numbers[row];
}
