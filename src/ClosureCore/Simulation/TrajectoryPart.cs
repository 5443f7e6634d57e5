using ClosureCore.Foundation;

namespace ClosureCore.Simulation;

/// <summary>Which part of a trajectory to take. Whatever is not given is taken whole.</summary>
public sealed record TrajectoryPart
{
    /// <summary>The variables, in order. <c>*</c> and <c>?</c> are wildcards, and <c>x</c> stands for every <c>x[i]</c>.</summary>
    public IReadOnlyList<string>? Variables { get; init; }

    /// <summary>The samples to pass over at the start of each member.</summary>
    public int Skip { get; init; }

    /// <summary>The samples to keep after those, counted after thinning. A shorter member keeps what it has.</summary>
    public int? First { get; init; }

    /// <summary>One sample in this many is kept.</summary>
    public int Every { get; init; } = 1;

    /// <summary>The members, counted from 1.</summary>
    public IReadOnlyList<int>? Members { get; init; }

    /// <summary>The two latitudes, in degrees, between which the points of fields are kept.</summary>
    public IReadOnlyList<double>? Latitude { get; init; }

    /// <summary>Likewise, the western and then the eastern longitude. The box may cross the date line or the end of the grid.</summary>
    public IReadOnlyList<double>? Longitude { get; init; }

    /// <summary>That part, with its times and all else that is known of it. No values are copied.</summary>
    /// <param name="whole">The trajectory.</param>
    public Trajectory Of(Trajectory whole)
    {
        int[] members = [.. Members ?? Enumerable.Range(1, whole.Members)];
        Array.ForEach(members, member => Require.Between(member, 1, whole.Members, "Member"));
        if (members is [] || members.Distinct().Count() < members.Length || Variables is [])
        {
            throw Failure.Argument(
                "InvalidSetting",
                $"Give at least one variable and one member, and each member once: equal members would make errors look smaller than they are."
            );
        }

        int[] places = Array.ConvertAll(members, member => member - 1);
        Require.Between(Skip, 0, places.Min(whole.Times.CountOf) - 1, nameof(Skip));
        Require.Between(Every, 1, int.MaxValue, nameof(Every));
        int left = ((places.Max(whole.Times.CountOf) - Skip - 1) / Every) + 1;
        Require.Between(First, 1, left, nameof(First));
        Trajectory part = whole.Slice(places, Skip, Every, First ?? left);
        int[]? chosen = Variables is null ? null : Places(whole, Variables);
        chosen = (Latitude ?? Longitude) is null
            ? chosen
            : InBox(whole, chosen ?? [.. Enumerable.Range(0, whole.VariableCount)]);
        return chosen is null ? part : part.Select(chosen, Array.ConvertAll(chosen, variable => whole.Names[variable]));
    }

    /// <summary>The places of the variables that some patterns name, each once.</summary>
    internal static int[] Places(Trajectory whole, IEnumerable<string> patterns) =>
        [
            .. patterns
                .SelectMany(pattern =>
                    NamePattern.Find(pattern, whole.Names) is { Length: > 0 } found
                        ? found
                        : throw Failure.Argument(
                            "UnknownVariable",
                            $"{whole.Name} has no variable '{pattern}'. {Spelling.Suggest(pattern, whole.Names.Take(10_000))}"
                        )
                )
                .Distinct(),
        ];

    /// <summary>Those of some variables that lie in the box, or on no grid.</summary>
    private int[] InBox(Trajectory whole, int[] chosen)
    {
        string[] names = Array.ConvertAll(chosen, variable => whole.Names[variable]);
        FieldGrid[] grids = [.. whole.Fields.Where(grid => names.Any(grid.Owns))];
        HashSet<int> inside = [.. grids.SelectMany(grid => Geography.InBox(grid, names, Latitude, Longitude))];
        return grids is []
            ? throw Failure.Argument(
                "NoGrid",
                $"These variables of {whole.Name} are not on a grid, so no box can be taken. Import a field from NetCDF or HDF5, or restore principal components with Convert-Trajectory -Restore."
            )
            : [.. chosen.Where((_, k) => inside.Contains(k) || !grids.Any(grid => grid.Owns(names[k])))];
    }
}
