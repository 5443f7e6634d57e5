namespace ClosureCore.Import.Binary;

/// <summary>
/// A rectangular part of an array: the first index, from 0, and the number of indices along each axis.
/// </summary>
internal sealed record Box(long[] Start, long[] Count)
{
    public long Size => Count.Aggregate(1L, (size, count) => size * count);

    /// <summary>The distance between neighbours along each axis when the last index runs fastest.</summary>
    public static long[] Strides(IReadOnlyList<long> shape, long unit = 1)
    {
        var strides = new long[shape.Count];
        for (int axis = shape.Count - 1; axis >= 0; unit *= shape[axis--])
        {
            strides[axis] = unit;
        }

        return strides;
    }

    /// <summary>The position of an index under the given strides.</summary>
    public static long Offset(IEnumerable<long> index, long[] strides) =>
        index.Zip(strides, (i, stride) => i * stride).Sum();

    /// <summary>Every index in the box, the last axis running fastest.</summary>
    public IEnumerable<long[]> Indices()
    {
        long[] strides = Strides(Count);
        for (long flat = 0, size = Size; flat < size; flat++)
        {
            yield return [.. strides.Select((stride, axis) => Start[axis] + (flat / stride % Count[axis]))];
        }
    }
}
