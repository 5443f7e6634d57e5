using ClosureCore.Foundation;
using ClosureCore.Import.Binary;

namespace ClosureCore.Import.Arrays;

/// <summary>
/// Decodes a box of an array into <paramref name="destination"/>, where neighbours lie <paramref name="steps"/> apart.
/// </summary>
internal delegate void BoxReader(InputFile file, ByteWindow bytes, Box box, Span<double> destination, long[] steps);

/// <summary>An axis of an array. Its name is empty when the format keeps none.</summary>
internal sealed record ArrayAxis(string Name, long Length, bool Unlimited = false);

/// <summary>An attribute's text or numbers, and whether those are stored as floats.</summary>
internal sealed record ArrayAttribute(string? Text, IReadOnlyList<double> Numbers, bool IsFloat = false);

/// <summary>An array of numbers in a binary file, as every such format describes it.</summary>
internal sealed record StoredArray(string Name, IReadOnlyList<ArrayAxis> Axes, ElementType Type, BoxReader Read)
{
    /// <summary>The attributes that an import reads.</summary>
    public static IReadOnlyList<string> UsedAttributes { get; } =
    [
        "units",
        "calendar",
        "axis",
        "standard_name",
        "long_name",
        "bounds",
        "cell_methods",
        "climatology",
        "coordinates",
        "_Unsigned",
        "MATLAB_class",
        "scale_factor",
        "add_offset",
        "_FillValue",
        "missing_value",
        "valid_range",
        "valid_min",
        "valid_max",
    ];

    public IReadOnlyDictionary<string, ArrayAttribute> Attributes { get; init; } =
        new Dictionary<string, ArrayAttribute>();

    /// <summary>What stands in places that were never written, unless an attribute says otherwise.</summary>
    public double? DefaultFill { get; init; }

    /// <summary>Whether the file gave the array no name, so that its columns may be anything.</summary>
    public bool IsBare { get; init; }

    /// <summary>Whether it holds dates in a unit that the library chose, and not the user.</summary>
    public bool IsInTicks { get; init; }

    /// <summary>Whether it is another name of an array, and so is read only if it is asked for.</summary>
    public bool IsAlias { get; init; }

    public double Size => Box.SizeOf(Axes.Select(axis => axis.Length));

    /// <summary>A name without the groups that hold it.</summary>
    public static string Leaf(string name) => name[(name.LastIndexOf('/') + 1)..];

    /// <summary>Reads an array that lies uncompressed in the file.</summary>
    public static BoxReader InPlace(StridedLayout layout) =>
        (_, bytes, box, destination, steps) => layout.Read(bytes, box, destination, steps);

    /// <summary>Reads an array that was unpacked from the file.</summary>
    public static BoxReader Inside(InputFile unpacked, StridedLayout layout) =>
        (_, _, box, destination, steps) =>
        {
            using var bytes = new ByteWindow(unpacked.Read, unpacked.Length);
            layout.Read(bytes, box, destination, steps);
        };

    /// <summary>The part at one index of an axis, without that axis.</summary>
    public StoredArray Slice(int axis, long index)
    {
        long[] With(long[] values, long value) => [.. values[..axis], value, .. values[axis..]];
        return this with
        {
            Axes = [.. Axes.Where((_, place) => place != axis)],
            Read = (file, bytes, box, destination, steps) =>
                Read(file, bytes, new Box(With(box.Start, index), With(box.Count, 1)), destination, With(steps, 0)),
        };
    }

    /// <summary>The values in a box, as they are stored.</summary>
    public double[] Values(InputFile file, Box box)
    {
        var values = new double[box.Size];
        using var bytes = new ByteWindow(file.Read, file.Length);
        Read(file, bytes, box, values, Box.Strides(box.Count));
        return values;
    }

    public string Text(string attribute) => Attributes.GetValueOrDefault(attribute)?.Text?.Trim() ?? "";
}
