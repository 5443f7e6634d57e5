using ClosureCore.Foundation;
using ClosureCore.Import.Binary;
using ClosureCore.Simulation;

namespace ClosureCore.Import.Arrays;

/// <summary>An axis that tells variables apart, with its coordinate if the file has one.</summary>
internal sealed record GridAxis(string Name, long Length, double[]? Values, string Unit)
{
    public static GridAxis Of(ArrayAxis axis, IReadOnlyList<StoredArray> all, InputFile file, ImportContext context)
    {
        StoredArray? coordinate = all.FirstOrDefault(array =>
            array.Name == axis.Name
            && array is { Axes: [{ Length: > 0 } only], Type.IsSupported: true }
            && only.Length == axis.Length
        );
        double[]? stored = coordinate?.Values(file, new Box([0], [axis.Length])),
            values = stored is null
                ? null
                : Array.ConvertAll(stored, new Packing(coordinate!, () => stored, context).Unpack);
        return values?.All(double.IsFinite) == true
            ? new(axis.Name, axis.Length, values, coordinate!.Text("units"))
            : new(axis.Name, axis.Length, null, "");
    }

    /// <summary>
    /// The grids of the imported arrays that have a coordinate, or points that no variable holds. An axis without a
    /// coordinate counts its points from 1.
    /// </summary>
    public static IReadOnlyList<FieldGrid> Fields(IReadOnlyList<string> variables, ImportContext context)
    {
        static Coordinate Along(GridAxis[] axes, int place) =>
            new(
                axes[place].Name is not "" && axes.Count(axis => axis.Name == axes[place].Name) == 1
                    ? axes[place].Name
                    : Message.Of($"index{place + 1}"),
                axes[place].Values ?? [.. Enumerable.Range(1, (int)axes[place].Length).Select(index => (double)index)],
                axes[place].Unit
            );
        ILookup<string, string> elements = variables
            .Where(name => name.EndsWith(']'))
            .ToLookup(name => name[..Math.Max(0, name.LastIndexOf('['))]);
        return
        [
            .. from entry in context.Grids
            let axes = entry.Value
            let held = elements[entry.Key].Count()
            where held > 0 && axes is not []
            where axes.Any(axis => axis.Values is not null) || held < Box.SizeOf(axes.Select(axis => axis.Length))
            let grid = new FieldGrid(entry.Key, [.. axes.Select((_, place) => Along(axes, place))])
            where elements[entry.Key].All(name => grid.PointOf(name) is not null)
            select grid,
        ];
    }
}
