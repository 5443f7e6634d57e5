using System.Globalization;
using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Systems;

namespace ClosureCore.Closures.Empirical;

/// <summary>Turns the columns of a record into variables of the equation language.</summary>
internal static class RecordNames
{
    /// <summary>Columns that are a whole array in order stay one. Each other column is a variable of its own.</summary>
    public static VariableArray[] Arrays(Trajectory data, List<string> warnings)
    {
        List<VariableArray> arrays = [];
        for (int first = 0; first < data.VariableCount; first += arrays[^1].Count)
        {
            arrays.Add(
                ArrayAt(data.Names, first) ?? new VariableArray(NamePattern.Identifier(data.Names[first]), first, [])
            );
        }

        if (arrays.GroupBy(array => array.Name).FirstOrDefault(alike => alike.Count() > 1) is { } clash)
        {
            throw Failure.Data(
                "VariablesDiffer",
                $"The columns {string.Join(" and ", clash.Select(array => data.Names[array.First]))} of {data.Name} would both be called {clash.Key} in equations. Rename one, or leave it out with Select-Trajectory -Variable."
            );
        }

        if (arrays.Find(array => array.NameOf(0) != data.Names[array.First]) is { } renamed)
        {
            warnings.Add(
                $"Names in equations have only letters, digits and underscores, so the model calls '{data.Names[renamed.First]}' {renamed.Name}, and treats any others alike. Data with the old names still match it."
            );
        }

        return [.. arrays];
    }

    /// <summary>The inputs of a record under names of the equation language; null if it has none.</summary>
    public static ForcingRecord? Inputs(Trajectory data, VariableArray[] variables)
    {
        if (data.Inputs is null)
        {
            return null;
        }

        ForcingRecord given = ForcingRecord.Of(data.Inputs, data);
        string[] names = Array.ConvertAll(given.Columns, column =>
            Equations.Lexer.Canonical(NamePattern.Identifier(column.Name))
        );
        if (
            names
                .Concat(variables.Select(array => array.Name))
                .CountBy(name => name)
                .FirstOrDefault(name => name.Value > 1)
                .Key is
            { } clash
        )
        {
            throw Failure.Data(
                "VariablesDiffer",
                $"Two columns of {data.Name} and its forcing would both be called {clash}. A column is either modelled or given: choose each with Import-Trajectory -Variable."
            );
        }

        given.RequireCover(data);
        return given.Named(given.Columns.Zip(names));
    }

    private static VariableArray? ArrayAt(IReadOnlyList<string> names, int first)
    {
        string stem = NamePattern.Stem(names[first]);
        string[] elements =
        [
            .. names.Skip(first).TakeWhile(name => name.StartsWith(stem + "[", StringComparison.Ordinal)),
        ];
        int[] sizes =
        [
            .. (elements.LastOrDefault()?[stem.Length..].Trim('[', ']').Split(',') ?? []).Select(index =>
                int.TryParse(index, CultureInfo.InvariantCulture, out int size) && size <= names.Count ? size : 0
            ),
        ];
        if (
            sizes.Length is 0 or > Equations.EquationLimits.Indices
            || sizes.Min() < 1
            || stem != NamePattern.Identifier(stem)
        )
        {
            return null;
        }

        var array = new VariableArray(stem, first, sizes);
        bool isWhole =
            array.Count == names.Count(name => NamePattern.Stem(name) == stem)
            && Enumerable.Range(0, array.Count).Select(array.NameOf).SequenceEqual(elements);
        return isWhole ? array : null;
    }
}
