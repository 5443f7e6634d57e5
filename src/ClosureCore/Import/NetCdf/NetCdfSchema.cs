namespace ClosureCore.Import.NetCdf;

/// <summary>
/// The types of classic NetCDF, with their codes in the file. Those after <see cref="Double"/> belong to CDF-5.
/// </summary>
internal enum NetCdfType
{
    Byte = 1,
    Char,
    Short,
    Int,
    Float,
    Double,
    UnsignedByte,
    UnsignedShort,
    UnsignedInt,
    Long,
    UnsignedLong,
}

/// <summary>A named axis. The record dimension is the one along which a file can grow.</summary>
internal sealed record NetCdfDimension(string Name, long Length, bool IsRecord = false);

/// <summary>A named text, or list of numbers, that describes a file or a variable.</summary>
internal sealed record NetCdfAttribute(string Name, NetCdfType Type, string? Text, IReadOnlyList<double> Numbers)
{
    public static NetCdfAttribute Of(string name, string text) => new(name, NetCdfType.Char, text, []);

    public static NetCdfAttribute Of(string name, params double[] numbers) =>
        new(name, NetCdfType.Double, null, numbers);

    public static NetCdfAttribute Of(string name, params int[] numbers) =>
        new(name, NetCdfType.Int, null, [.. numbers.Select(number => (double)number)]);
}

/// <summary>A named array whose last dimension runs fastest. With no dimensions it holds one value.</summary>
internal sealed record NetCdfVariable(
    string Name,
    NetCdfType Type,
    IReadOnlyList<NetCdfDimension> Dimensions,
    params IReadOnlyList<NetCdfAttribute> Attributes
)
{
    public bool IsRecord => Dimensions is [{ IsRecord: true }, ..];

    /// <summary>The number of values.</summary>
    public long Count => Dimensions.Aggregate(1L, (count, dimension) => checked(count * dimension.Length));
}
