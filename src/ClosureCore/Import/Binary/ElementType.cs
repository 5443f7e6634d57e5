using System.Buffers.Binary;

namespace ClosureCore.Import.Binary;

/// <summary>How the bits of a stored number are meant.</summary>
internal enum ElementKind
{
    Signed,
    Unsigned,
    Float,
}

/// <summary>How one number is stored: its kind, its size in bytes and its byte order.</summary>
internal readonly record struct ElementType(ElementKind Kind, int Size, bool BigEndian)
{
    public bool IsSupported =>
        Kind == ElementKind.Float ? Size is 2 or 4 or 8 || (Size is 12 or 16 && !BigEndian) : Size is 1 or 2 or 4 or 8;

    /// <summary>The number that <paramref name="bytes"/> starts with.</summary>
    public double Decode(ReadOnlySpan<byte> bytes)
    {
        if (Size > sizeof(ulong))
        {
            return DecodeExtended(bytes);
        }

        int spare = 64 - (8 * Size);
        ulong bits = Size switch
        {
            8 => BinaryPrimitives.ReadUInt64LittleEndian(bytes),
            4 => BinaryPrimitives.ReadUInt32LittleEndian(bytes),
            2 => BinaryPrimitives.ReadUInt16LittleEndian(bytes),
            _ => bytes[0],
        };
        bits = BigEndian ? BinaryPrimitives.ReverseEndianness(bits) >> spare : bits;
        return (Kind, Size) switch
        {
            (ElementKind.Float, 8) => BitConverter.UInt64BitsToDouble(bits),
            (ElementKind.Float, 4) => (double)BitConverter.UInt32BitsToSingle((uint)bits),
            (ElementKind.Float, _) => (double)BitConverter.UInt16BitsToHalf((ushort)bits),
            (ElementKind.Signed, _) => (double)((long)(bits << spare) >> spare),
            _ => (double)bits,
        };
    }

    /// <summary>The numbers that lie side by side in <paramref name="bytes"/>.</summary>
    public double[] DecodeAll(ReadOnlySpan<byte> bytes)
    {
        var values = new double[bytes.Length / Size];
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = Decode(bytes[(i * Size)..]);
        }

        return values;
    }

    /// <summary>
    /// The 80-bit long double of x86. Other processors store IEEE quadruples under the same name; these break the
    /// rules of the 80-bit format, and give NaN so that the file is refused.
    /// </summary>
    private double DecodeExtended(ReadOnlySpan<byte> bytes)
    {
        const int Bias = 16383,
            DoubleRange = 1075;
        ulong mantissa = BinaryPrimitives.ReadUInt64LittleEndian(bytes);
        short top = BinaryPrimitives.ReadInt16LittleEndian(bytes[8..]);
        int exponent = (top & 0x7FFF) - Bias;
        if (mantissa == 0 && exponent == -Bias)
        {
            bool quadruple =
                Size == 16
                && Math.Abs((BinaryPrimitives.ReadInt16LittleEndian(bytes[14..]) & 0x7FFF) - Bias) < DoubleRange;
            return quadruple ? double.NaN : 0;
        }

        return mantissa >> 63 == 0 || Math.Abs(exponent) > DoubleRange
            ? double.NaN
            : Math.CopySign(Math.ScaleB(mantissa, exponent - 63), top);
    }
}
