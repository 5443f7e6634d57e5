namespace ClosureCore.Import.Arrays;

/// <summary>Leaves out sparse matrices, whose lists of indices and values would pass for series.</summary>
internal static class SparseMatrices
{
    // The two lists of indices, as SciPy, MATLAB and Julia name them.
    private static readonly (string First, string Second)[] Indices =
    [
        ("indptr", "indices"),
        ("jc", "ir"),
        ("colptr", "rowval"),
    ];
    private static readonly string[] Others = ["data", "nzval", "shape"];

    public static void Warn(string name, ImportContext context) =>
        context.Warn($"'{name}' is a sparse matrix, and is left out. Save it as a full one if it holds the record.");

    /// <summary>The arrays without the parts of such matrices, unless -Variable names them.</summary>
    public static IEnumerable<StoredArray> Without(IReadOnlyList<StoredArray> arrays, ImportContext context)
    {
        HashSet<string> names = [.. arrays.Select(array => array.Name)],
            parts = [];
        foreach (
            (string group, string first, string second) in from name in arrays.Select(array => array.Name)
            from pair in Indices
            where StoredArray.Leaf(name) == pair.First && names.Contains(name[..^pair.First.Length] + pair.Second)
            select (name[..^pair.First.Length], pair.First, pair.Second)
        )
        {
            Warn(group is "" ? "data" : group[..^1], context);
            parts.UnionWith(Others.Append(first).Append(second).Select(part => group + part));
        }

        return arrays.Where(array => !parts.Contains(array.Name) || ArrayChoice.IsNamed(array, context));
    }
}
