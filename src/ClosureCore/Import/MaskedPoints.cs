using ClosureCore.Foundation;

namespace ClosureCore.Import;

/// <summary>Finds the variables that have no value in any sample, as the land has none in a field of the sea.</summary>
internal static class MaskedPoints
{
    // In fewer samples, a column may be empty by accident.
    private const int LeastSamples = 3;

    /// <summary>Their columns, without those that -Variable names one by one; none if no variable would be left.</summary>
    public static int[] Find(Series series, Func<int, bool> isVariable, ImportContext context)
    {
        IReadOnlyList<Column> columns = series.Columns;
        float[]? markers = context.Options.MissingValues?.Select(marker => (float)marker).ToArray();
        bool IsMissing(double value) =>
            !double.IsFinite(value) || (markers?.Contains((float)value) ?? Markers.IsRare(value));
        int[] chosen = Chosen(columns, isVariable, context.Options.Variables);

        // Leading values cost a table nothing, and a fault in a column that has some is not for this search to report.
        int[] masked = Array.FindAll(chosen, column =>
            context.Options.Variables?.Contains(columns[column].Name) != true
            && (columns[column].IsElement || series.Leading(column).All(IsMissing))
        );
        if (masked is [])
        {
            return [];
        }

        // The first sample rules out most points, which then need not be read.
        int members = series.Members(masked, []);
        long samples = 0;
        foreach (int member in Enumerable.Range(0, members).Prepend(-1).Where(_ => members > 0 && masked is not []))
        {
            (int[] read, List<int> places) = (masked, [.. Enumerable.Range(0, masked.Length)]);
            series.Scan(read, [], Math.Max(0, member), (row, values) =>
            {
                int kept = 0;
                for (int i = 0; i < places.Count; i++)
                {
                    places[kept] = places[i];
                    kept += IsMissing(values[places[i]]) ? 1 : 0;
                }

                places.RemoveRange(kept, places.Count - kept);
                samples = row + 1;
                return member >= 0 && kept > 0;
            });
            masked = [.. places.Select(place => read[place])];
        }

        if (masked is [] || masked.Length == chosen.Length || samples < LeastSamples)
        {
            return [];
        }

        Column first = columns[masked[0]];
        context.Warn(
            $"{masked.Length} of the {chosen.Length} variables {(masked.Length > 1 ? "are" : "is")} missing in every sample, and left out as masked. The first is {first.Label}.{(first.Name is "" ? " The variables are numbered without them." : "")}"
        );
        return masked;
    }

    /// <summary>Columns without names are numbered only once the mask is known, so all of them count.</summary>
    private static int[] Chosen(
        IReadOnlyList<Column> columns,
        Func<int, bool> isVariable,
        IReadOnlyList<string>? patterns
    )
    {
        string[] names = [.. columns.Select(column => column.Name)];
        IEnumerable<int> matched =
            patterns is null || names.All(name => name is "")
                ? Enumerable.Range(0, names.Length)
                : patterns.SelectMany(pattern => NamePattern.Find(pattern, names)).Distinct().Order();
        return
        [
            .. matched.Where(column =>
                isVariable(column) && columns[column] is { Kind: ColumnKind.Number, IsAuxiliary: false }
            ),
        ];
    }
}
