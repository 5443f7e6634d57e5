using ClosureCore.Foundation;

namespace ClosureCore.Import.Arrays;

/// <summary>Numbers the elements of an array as the first file does, whatever the order of its axes and along them.</summary>
internal static class GridOrder
{
    // Coordinates agree to this share of their size, which covers single precision.
    private const double Tolerance = 1e-6;

    /// <summary>Gives an element's indices in the first file's order.</summary>
    public static Func<long[], long[]> Of(
        PlacedArray placed,
        IReadOnlyList<StoredArray> all,
        InputFile file,
        ImportContext context
    )
    {
        GridAxis[] own =
        [
            .. placed.ElementAxes.Select(axis => GridAxis.Of(placed.Array.Axes[axis], all, file, context)),
        ];
        string name = placed.Array.Name;
        GridAxis[] first = context.Grids.TryAdd(name, own) ? own : context.Grids[name];
        if (first == own || first.Length != own.Length)
        {
            return index => index;
        }

        int[] places = [.. first.Select(axis => Array.FindIndex(own, other => other.Name == axis.Name))];
        if (places.Contains(-1) || places.Distinct().Count() < places.Length)
        {
            places = [.. Enumerable.Range(0, own.Length)];
            if (own.Length > 1 && !first.Select(axis => axis.Name).SequenceEqual(own.Select(axis => axis.Name)))
            {
                context.Warn(
                    $"The dimensions of '{name}' have other names than in the first file, and are taken to be in the same order."
                );
            }
        }

        long[]?[] maps = [.. first.Select((axis, i) => Map(own[places[i]], axis, context))];
        return index => [.. places.Select((place, i) => maps[i]?[index[place]] ?? index[place])];
    }

    /// <summary>The first file's index for each of this one's; null to keep them.</summary>
    private static long[]? Map(GridAxis own, GridAxis first, ImportContext context)
    {
        if (own.Values is not { } values || first.Values is not { } wanted || values.Length != wanted.Length)
        {
            return null;
        }

        int[] Ranked(double[] some) => [.. Enumerable.Range(0, some.Length).OrderBy(i => some[i])];
        (double slack, var map) = (Tolerance * wanted.Max(Math.Abs), new long[values.Length]);
        foreach ((int from, int to) in Ranked(values).Zip(Ranked(wanted)))
        {
            map[from] = to;
            if (Math.Abs(values[from] - wanted[to]) > slack)
            {
                context.Warn(
                    $"The coordinate '{own.Name}' has {values[from]} where the first file has {wanted[to]}, so variables of the same name may lie in different places."
                );
                return null;
            }
        }

        return map;
    }
}
