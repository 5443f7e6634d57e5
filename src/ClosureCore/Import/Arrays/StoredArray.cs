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
    public IReadOnlyDictionary<string, ArrayAttribute> Attributes { get; init; } =
        new Dictionary<string, ArrayAttribute>();

    /// <summary>What stands in places that were never written, unless an attribute says otherwise.</summary>
    public double? DefaultFill { get; init; }

    /// <summary>Whether the file gave the array no name, so that its columns may be anything.</summary>
    public bool IsBare { get; init; }

    /// <summary>The number of values, which a damaged header may put past any integer.</summary>
    public double Size => Axes.Aggregate(1.0, (size, axis) => size * axis.Length);

    /// <summary>A name without the groups that hold it.</summary>
    public static string Leaf(string name) => name[(name.LastIndexOf('/') + 1)..];

    /// <summary>Reads an array that lies uncompressed in the file.</summary>
    public static BoxReader InPlace(StridedLayout layout) =>
        (_, bytes, box, destination, steps) => layout.Read(bytes, box, destination, steps);

    public string Text(string attribute) => Attributes.GetValueOrDefault(attribute)?.Text?.Trim() ?? "";
}
