using System.Buffers.Binary;
using System.Runtime.InteropServices;
using ClosureCore.Import.Binary;

namespace ClosureCore.Import.NetCdf;

/// <summary>What the NetCDF classic format specification fixes for both reader and writer.</summary>
internal static class NetCdfFormat
{
    public const int DimensionTag = 10,
        VariableTag = 11,
        AttributeTag = 12;

    /// <summary>The most bytes in a header, which holds every name and attribute.</summary>
    public const int LargestHeader = 1 << 26;

    public static ReadOnlySpan<byte> Magic => "CDF"u8;

    public static long Padded(long bytes) => (bytes + 3) & ~3L;

    public static ElementType Element(this NetCdfType type) =>
        type switch
        {
            NetCdfType.Byte => new(ElementKind.Signed, 1, true),
            NetCdfType.Short => new(ElementKind.Signed, 2, true),
            NetCdfType.Int => new(ElementKind.Signed, 4, true),
            NetCdfType.Long => new(ElementKind.Signed, 8, true),
            NetCdfType.Float => new(ElementKind.Float, 4, true),
            NetCdfType.Double => new(ElementKind.Float, 8, true),
            NetCdfType.UnsignedShort => new(ElementKind.Unsigned, 2, true),
            NetCdfType.UnsignedInt => new(ElementKind.Unsigned, 4, true),
            NetCdfType.UnsignedLong => new(ElementKind.Unsigned, 8, true),
            _ => new(ElementKind.Unsigned, 1, true),
        };

    /// <summary>What stands in places that were never written. Any value of a byte may be data.</summary>
    public static double? DefaultFill(this NetCdfType type) =>
        type switch
        {
            NetCdfType.Short => -32767,
            NetCdfType.Int => -2147483647,
            NetCdfType.Long => -9223372036854775806,
            NetCdfType.Float or NetCdfType.Double => 9.9692099683868690e+36,
            NetCdfType.UnsignedShort => ushort.MaxValue,
            NetCdfType.UnsignedInt => uint.MaxValue,
            NetCdfType.UnsignedLong => ulong.MaxValue - 1,
            _ => null,
        };

    /// <summary>Whether values of this type are held in memory as <typeparamref name="T"/>.</summary>
    public static bool IsHeldAs<T>(this NetCdfType type) =>
        type switch
        {
            NetCdfType.Double => typeof(T) == typeof(double),
            NetCdfType.Int => typeof(T) == typeof(int),
            NetCdfType.Byte or NetCdfType.Char => typeof(T) == typeof(byte),
            _ => false,
        };

    /// <summary>Turns doubles or ints from the file's byte order to the machine's, or back.</summary>
    public static void SwapOrder(Span<byte> bytes, int size)
    {
        if (BitConverter.IsLittleEndian && size == sizeof(long))
        {
            BinaryPrimitives.ReverseEndianness(
                MemoryMarshal.Cast<byte, long>(bytes),
                MemoryMarshal.Cast<byte, long>(bytes)
            );
        }
        else if (BitConverter.IsLittleEndian && size == sizeof(int))
        {
            BinaryPrimitives.ReverseEndianness(
                MemoryMarshal.Cast<byte, int>(bytes),
                MemoryMarshal.Cast<byte, int>(bytes)
            );
        }
    }
}
