using ClosureCore.Foundation;
using ClosureCore.Import.Binary;

namespace ClosureCore.Import.Arrays;

/// <summary>
/// Merges versions of a field that fill each other's gaps, as ERA5's final and preliminary data do along 'expver'.
/// </summary>
internal static class FieldVersions
{
    // A longer axis is one of levels or stations.
    private const int MostVersions = 4;

    /// <summary>The array without its axis of versions, if it has one and -Variable gives no index along it.</summary>
    public static PlacedArray Merged(
        PlacedArray placed,
        IReadOnlyList<StoredArray> all,
        InputFile file,
        ImportContext context
    )
    {
        StoredArray array = placed.Array;
        int[] possible = Array.FindAll(placed.ElementAxes, axis =>
            array.Axes[axis] is { Length: > 1 and <= MostVersions, Name: not "" }
        );
        bool isIndexed =
            context.Options.Variables?.Any(pattern =>
                pattern.Contains('[') && pattern.Count(letter => letter == ',') + 1 == placed.ElementAxes.Length
            ) == true;
        if (
            possible is []
            || isIndexed
            || array.Size == 0
            || placed.Width > ImportContext.MostVariables * (double)MostVersions
        )
        {
            return placed;
        }

        Packing packing = Packing.Of(placed, file, context);
        int[] Present(int axis, long sample)
        {
            var box = new Box(
                new long[array.Axes.Count],
                [
                    .. array.Axes.Select(
                        (one, place) => placed.ElementAxes.Contains(place) && place != axis ? one.Length : 1
                    ),
                ]
            );
            box.Start[placed.TimeAxis] = sample;
            bool HasValues(int version)
            {
                box.Start[axis] = version;
                return array.Values(file, box).Any(stored => double.IsFinite(packing.Unpack(stored)));
            }

            return [.. Enumerable.Range(0, (int)array.Axes[axis].Length).Where(HasValues)];
        }

        // Under another name, one version must hold the start and another the end. Two lone series may be two stations.
        bool HoldsVersions(int axis) =>
            StoredArray.Leaf(array.Axes[axis].Name).Equals("expver", StringComparison.OrdinalIgnoreCase)
            || (
                (
                    placed.ElementAxes.Length > 1
                    || array.Axes[axis].Name.Contains("version", StringComparison.OrdinalIgnoreCase)
                )
                && Present(axis, 0) is [var first]
                && Present(axis, placed.Samples - 1) is [var last]
                && first != last
            );
        int found = possible.FirstOrDefault(HoldsVersions, -1);
        if (found < 0)
        {
            return placed;
        }

        // The lowest number is the final version.
        GridAxis versions = GridAxis.Of(array.Axes[found], all, file, context);
        StoredArray[] slices =
        [
            .. Enumerable
                .Range(0, (int)versions.Length)
                .OrderBy(i => versions.Values?[i] ?? i)
                .Select(i => array.Slice(found, i)),
        ];
        context.Warn(
            $"The dimension '{versions.Name}' holds versions that fill each other's gaps, so they are merged, and the lowest that has a value counts. To read one alone, give -Variable its index among the others, as in '{array.Name}[{string.Join(',', placed.ElementAxes.Select(axis => axis == found ? "1" : "*"))}]'."
        );
        int Shifted(int axis) => axis > found ? axis - 1 : axis;
        return new PlacedArray(
            slices[0] with
            {
                Read = FirstPresent(slices, packing),
            },
            Shifted(placed.TimeAxis),
            Shifted(placed.MemberAxis)
        );
    }

    private static BoxReader FirstPresent(StoredArray[] versions, Packing packing) =>
        (file, bytes, box, destination, steps) =>
        {
            versions[0].Read(file, bytes, box, destination, steps);
            int[] places = [0];
            foreach ((long count, long step) in box.Count.Zip(steps))
            {
                places =
                [
                    .. places.SelectMany(place => Enumerable.Range(0, (int)count).Select(i => place + (int)(i * step))),
                ];
            }

            foreach (StoredArray version in versions[1..])
            {
                double[]? others = null;
                for (int i = 0; i < places.Length; i++)
                {
                    if (!double.IsFinite(packing.Unpack(destination[places[i]])))
                    {
                        destination[places[i]] = (others ??= version.Values(file, box))[i];
                    }
                }
            }
        };
}
