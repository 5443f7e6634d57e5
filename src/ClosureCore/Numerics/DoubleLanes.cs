using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace ClosureCore.Numerics;

/// <summary>What only vectors of doubles need: their lanes as words of 64 bits, and moves between lanes.</summary>
internal unsafe interface IDoubleLanes<T> : ILanes<T>
    where T : unmanaged, IDoubleLanes<T>
{
    static abstract T operator /(T a, T b);

    static abstract T operator &(T a, T b);

    static abstract T operator |(T a, T b);

    static abstract T operator ^(T a, T b);

    static abstract T operator <<(T a, int count);

    static abstract T operator >>>(T a, int count);

    static abstract T OfWord(ulong word);

    static abstract T AddWords(T a, T b);

    /// <summary>The low 64 bits of each product.</summary>
    static abstract T MultiplyWords(T a, ulong factor);

    /// <summary>A bit for each lane in which <c>|a| &lt; limit</c> is false, as it is for a NaN.</summary>
    static abstract uint Outside(T a, T limit);

    /// <summary>For each lane, the entry of a table that the lowest byte of its word selects, and the next entry.</summary>
    static abstract void LookUp(double* table, T* words, out T entry, out T next);

    /// <summary>At least one value but fewer than a vector holds, and zeros after them. No memory past those values is read.</summary>
    static abstract T LoadFirst(double* values, int count);

    /// <summary>Adds the sum of each vector's lanes to one of four consecutive totals.</summary>
    static abstract void AddSums(T a, T b, T c, T d, double* totals);
}

internal readonly unsafe partial struct Lanes512 : IDoubleLanes<Lanes512>
{
    [MethodImpl(Lanes.Inline)]
    public static Lanes512 operator /(Lanes512 a, Lanes512 b) => new(a._value / b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 operator &(Lanes512 a, Lanes512 b) => new(a._value & b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 operator |(Lanes512 a, Lanes512 b) => new(a._value | b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 operator ^(Lanes512 a, Lanes512 b) => new(a._value ^ b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 operator <<(Lanes512 a, int count) => new((a._value.AsUInt64() << count).AsDouble());

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 operator >>>(Lanes512 a, int count) => new((a._value.AsUInt64() >>> count).AsDouble());

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 OfWord(ulong word) => new(Vector512.Create(word).AsDouble());

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 AddWords(Lanes512 a, Lanes512 b) =>
        new((a._value.AsUInt64() + b._value.AsUInt64()).AsDouble());

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 MultiplyWords(Lanes512 a, ulong factor) =>
        new((a._value.AsUInt64() * Vector512.Create(factor)).AsDouble());

    [MethodImpl(Lanes.Inline)]
    public static uint Outside(Lanes512 a, Lanes512 limit) =>
        (uint)Vector512.LessThan(Vector512.Abs(a._value), limit._value).ExtractMostSignificantBits() ^ 0xFF;

    [MethodImpl(Lanes.Inline)]
    public static void LookUp(double* table, Lanes512* words, out Lanes512 entry, out Lanes512 next)
    {
        byte* bytes = (byte*)words;
        Vector512<double> even = Vector256
                .Create(Vector128.Load(table + bytes[0]), Vector128.Load(table + bytes[16]))
                .ToVector512Unsafe()
                .WithUpper(Vector256.Create(Vector128.Load(table + bytes[32]), Vector128.Load(table + bytes[48]))),
            odd = Vector256
                .Create(Vector128.Load(table + bytes[8]), Vector128.Load(table + bytes[24]))
                .ToVector512Unsafe()
                .WithUpper(Vector256.Create(Vector128.Load(table + bytes[40]), Vector128.Load(table + bytes[56])));
        entry = new(Avx512F.UnpackLow(even, odd));
        next = new(Avx512F.UnpackHigh(even, odd));
    }

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 LoadFirst(double* values, int count) =>
        new(
            Avx512F.MaskLoad(
                values,
                Vector512.LessThan(Vector512<double>.Indices, Vector512.Create((double)count)),
                default
            )
        );

    [MethodImpl(Lanes.Inline)]
    public static void AddSums(Lanes512 a, Lanes512 b, Lanes512 c, Lanes512 d, double* totals)
    {
        Vector512<double> left = Avx512F.UnpackLow(a._value, b._value) + Avx512F.UnpackHigh(a._value, b._value),
            right = Avx512F.UnpackLow(c._value, d._value) + Avx512F.UnpackHigh(c._value, d._value);
        Lanes256.AddPairs(left.GetLower() + left.GetUpper(), right.GetLower() + right.GetUpper(), totals);
    }
}

internal readonly unsafe partial struct Lanes256 : IDoubleLanes<Lanes256>
{
    [MethodImpl(Lanes.Inline)]
    public static Lanes256 operator /(Lanes256 a, Lanes256 b) => new(a._value / b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 operator &(Lanes256 a, Lanes256 b) => new(a._value & b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 operator |(Lanes256 a, Lanes256 b) => new(a._value | b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 operator ^(Lanes256 a, Lanes256 b) => new(a._value ^ b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 operator <<(Lanes256 a, int count) => new((a._value.AsUInt64() << count).AsDouble());

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 operator >>>(Lanes256 a, int count) => new((a._value.AsUInt64() >>> count).AsDouble());

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 OfWord(ulong word) => new(Vector256.Create(word).AsDouble());

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 AddWords(Lanes256 a, Lanes256 b) =>
        new((a._value.AsUInt64() + b._value.AsUInt64()).AsDouble());

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 MultiplyWords(Lanes256 a, ulong factor)
    {
        if (Avx512DQ.VL.IsSupported || !Avx2.IsSupported)
        {
            return new((a._value.AsUInt64() * Vector256.Create(factor)).AsDouble());
        }

        // AVX2 multiplies only halves of words.
        Vector256<uint> halves = a._value.AsUInt32();
        Vector256<ulong> crossed = (halves * Vector256.Create((factor << 32) | (factor >> 32)).AsUInt32()).AsUInt64();
        return new(
            (
                Avx2.Multiply(halves, Vector256.Create(factor).AsUInt32())
                + (crossed << 32)
                + (crossed & Vector256.Create(0xFFFFFFFF00000000))
            ).AsDouble()
        );
    }

    [MethodImpl(Lanes.Inline)]
    public static uint Outside(Lanes256 a, Lanes256 limit) =>
        Vector256.LessThan(Vector256.Abs(a._value), limit._value).ExtractMostSignificantBits() ^ 0xF;

    [MethodImpl(Lanes.Inline)]
    public static void LookUp(double* table, Lanes256* words, out Lanes256 entry, out Lanes256 next)
    {
        byte* bytes = (byte*)words;
        Vector256<double> even = Vector256.Create(Vector128.Load(table + bytes[0]), Vector128.Load(table + bytes[16])),
            odd = Vector256.Create(Vector128.Load(table + bytes[8]), Vector128.Load(table + bytes[24]));
        entry = new(Avx.UnpackLow(even, odd));
        next = new(Avx.UnpackHigh(even, odd));
    }

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 LoadFirst(double* values, int count) =>
        new(Avx.MaskLoad(values, Vector256.LessThan(Vector256<double>.Indices, Vector256.Create((double)count))));

    [MethodImpl(Lanes.Inline)]
    public static void AddSums(Lanes256 a, Lanes256 b, Lanes256 c, Lanes256 d, double* totals) =>
        AddPairs(Avx.HorizontalAdd(a._value, b._value), Avx.HorizontalAdd(c._value, d._value), totals);

    /// <summary>Adds both halves of the left vector to the first two totals, and those of the right to the next two.</summary>
    [MethodImpl(Lanes.Inline)]
    public static void AddPairs(Vector256<double> left, Vector256<double> right, double* totals) =>
        (Vector256.Load(totals) + (Avx.Permute2x128(left, right, 0x21) + Avx.Blend(left, right, 0b1100))).Store(totals);
}

internal readonly unsafe partial struct Lanes128 : IDoubleLanes<Lanes128>
{
    [MethodImpl(Lanes.Inline)]
    public static Lanes128 operator /(Lanes128 a, Lanes128 b) => new(a._value / b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 operator &(Lanes128 a, Lanes128 b) => new(a._value & b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 operator |(Lanes128 a, Lanes128 b) => new(a._value | b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 operator ^(Lanes128 a, Lanes128 b) => new(a._value ^ b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 operator <<(Lanes128 a, int count) => new((a._value.AsUInt64() << count).AsDouble());

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 operator >>>(Lanes128 a, int count) => new((a._value.AsUInt64() >>> count).AsDouble());

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 OfWord(ulong word) => new(Vector128.Create(word).AsDouble());

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 AddWords(Lanes128 a, Lanes128 b) =>
        new((a._value.AsUInt64() + b._value.AsUInt64()).AsDouble());

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 MultiplyWords(Lanes128 a, ulong factor) =>
        new((a._value.AsUInt64() * Vector128.Create(factor)).AsDouble());

    [MethodImpl(Lanes.Inline)]
    public static uint Outside(Lanes128 a, Lanes128 limit) =>
        Vector128.LessThan(Vector128.Abs(a._value), limit._value).ExtractMostSignificantBits() ^ 0x3;

    [MethodImpl(Lanes.Inline)]
    public static void LookUp(double* table, Lanes128* words, out Lanes128 entry, out Lanes128 next)
    {
        byte* bytes = (byte*)words;
        (entry, next) = (
            new(Vector128.Create(table[bytes[0]], table[bytes[8]])),
            new(Vector128.Create(table[bytes[0] + 1], table[bytes[8] + 1]))
        );
    }

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 LoadFirst(double* values, int count) => new(Vector128.CreateScalar(*values));

    [MethodImpl(Lanes.Inline)]
    public static void AddSums(Lanes128 a, Lanes128 b, Lanes128 c, Lanes128 d, double* totals)
    {
        totals[0] += Sum(a);
        totals[1] += Sum(b);
        totals[2] += Sum(c);
        totals[3] += Sum(d);
    }
}
