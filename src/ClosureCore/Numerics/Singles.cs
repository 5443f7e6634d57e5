using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace ClosureCore.Numerics;

/// <summary>Joins the vectors of two batches into vectors of single precision, and parts them again.</summary>
internal static unsafe class Singles
{
    /// <summary>The double whose memory holds a number twice, in single precision.</summary>
    public static double Pair(double value) =>
        BitConverter.UInt64BitsToDouble(0x1_0000_0001UL * BitConverter.SingleToUInt32Bits((float)value));

    [MethodImpl(Lanes.Hot)]
    public static void Narrow(double* first, double* second, double* joined, nint vectors)
    {
        for (nint i = 0; i < vectors * Lanes.Width; i += Lanes.Width)
        {
            if (Lanes.Width == 8)
            {
                Vector512.Narrow(Vector512.Load(first + i), Vector512.Load(second + i)).Store((float*)(joined + i));
            }
            else if (Lanes.Width == 4)
            {
                Vector256.Narrow(Vector256.Load(first + i), Vector256.Load(second + i)).Store((float*)(joined + i));
            }
            else
            {
                Vector128.Narrow(Vector128.Load(first + i), Vector128.Load(second + i)).Store((float*)(joined + i));
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    public static void Widen(double* joined, double* first, double* second, nint vectors)
    {
        for (nint i = 0; i < vectors * Lanes.Width; i += Lanes.Width)
        {
            if (Lanes.Width == 8)
            {
                Vector512.WidenLower(Vector512.Load((float*)(joined + i))).Store(first + i);
                Vector512.WidenUpper(Vector512.Load((float*)(joined + i))).Store(second + i);
            }
            else if (Lanes.Width == 4)
            {
                Vector256.WidenLower(Vector256.Load((float*)(joined + i))).Store(first + i);
                Vector256.WidenUpper(Vector256.Load((float*)(joined + i))).Store(second + i);
            }
            else
            {
                Vector128.WidenLower(Vector128.Load((float*)(joined + i))).Store(first + i);
                Vector128.WidenUpper(Vector128.Load((float*)(joined + i))).Store(second + i);
            }
        }
    }
}

/// <summary>The memory of a <see cref="Lanes512"/>, as twice as many numbers of single precision.</summary>
internal readonly unsafe struct Singles512(Vector512<float> value) : ILanes<Singles512>
{
    private readonly Vector512<float> _value = value;

    public static int Count => Vector512<float>.Count;

    [MethodImpl(Lanes.Inline)]
    public static Singles512 operator +(Singles512 a, Singles512 b) => new(a._value + b._value);

    [MethodImpl(Lanes.Inline)]
    public static Singles512 operator -(Singles512 a, Singles512 b) => new(a._value - b._value);

    [MethodImpl(Lanes.Inline)]
    public static Singles512 operator *(Singles512 a, Singles512 b) => new(a._value * b._value);

    [MethodImpl(Lanes.Inline)]
    public static Singles512 Of(double value) => new(Vector512.Create((float)value));

    [MethodImpl(Lanes.Inline)]
    public static Singles512 MultiplyAdd(Singles512 a, Singles512 b, Singles512 c) =>
        new(Vector512.MultiplyAddEstimate(a._value, b._value, c._value));

    [MethodImpl(Lanes.Inline)]
    public static Singles512 MultiplyAdd(Singles512 a, Singles512 b, Singles512* c) =>
        new(Vector512.MultiplyAddEstimate(a._value, b._value, c->_value));

    [MethodImpl(Lanes.Inline)]
    public static double Sum(Singles512 a) => Vector512.Sum(a._value);
}

/// <summary>The memory of a <see cref="Lanes256"/>, as twice as many numbers of single precision.</summary>
internal readonly unsafe struct Singles256(Vector256<float> value) : ILanes<Singles256>
{
    private readonly Vector256<float> _value = value;

    public static int Count => Vector256<float>.Count;

    [MethodImpl(Lanes.Inline)]
    public static Singles256 operator +(Singles256 a, Singles256 b) => new(a._value + b._value);

    [MethodImpl(Lanes.Inline)]
    public static Singles256 operator -(Singles256 a, Singles256 b) => new(a._value - b._value);

    [MethodImpl(Lanes.Inline)]
    public static Singles256 operator *(Singles256 a, Singles256 b) => new(a._value * b._value);

    [MethodImpl(Lanes.Inline)]
    public static Singles256 Of(double value) => new(Vector256.Create((float)value));

    [MethodImpl(Lanes.Inline)]
    public static Singles256 MultiplyAdd(Singles256 a, Singles256 b, Singles256 c) =>
        new(Vector256.MultiplyAddEstimate(a._value, b._value, c._value));

    [MethodImpl(Lanes.Inline)]
    public static Singles256 MultiplyAdd(Singles256 a, Singles256 b, Singles256* c) =>
        new(Vector256.MultiplyAddEstimate(a._value, b._value, c->_value));

    [MethodImpl(Lanes.Inline)]
    public static double Sum(Singles256 a) => Vector256.Sum(a._value);
}

/// <summary>The memory of a <see cref="Lanes128"/>, as twice as many numbers of single precision.</summary>
internal readonly unsafe struct Singles128(Vector128<float> value) : ILanes<Singles128>
{
    private readonly Vector128<float> _value = value;

    public static int Count => Vector128<float>.Count;

    [MethodImpl(Lanes.Inline)]
    public static Singles128 operator +(Singles128 a, Singles128 b) => new(a._value + b._value);

    [MethodImpl(Lanes.Inline)]
    public static Singles128 operator -(Singles128 a, Singles128 b) => new(a._value - b._value);

    [MethodImpl(Lanes.Inline)]
    public static Singles128 operator *(Singles128 a, Singles128 b) => new(a._value * b._value);

    [MethodImpl(Lanes.Inline)]
    public static Singles128 Of(double value) => new(Vector128.Create((float)value));

    [MethodImpl(Lanes.Inline)]
    public static Singles128 MultiplyAdd(Singles128 a, Singles128 b, Singles128 c) =>
        new(Vector128.MultiplyAddEstimate(a._value, b._value, c._value));

    [MethodImpl(Lanes.Inline)]
    public static Singles128 MultiplyAdd(Singles128 a, Singles128 b, Singles128* c) =>
        new(Vector128.MultiplyAddEstimate(a._value, b._value, c->_value));

    [MethodImpl(Lanes.Inline)]
    public static double Sum(Singles128 a) => Vector128.Sum(a._value);
}
