using System.Numerics;
using System.Runtime.CompilerServices;

namespace ClosureCore.Numerics;

/// <summary>
/// Elementary functions of whole vectors, in place, to within three units in the last place. Each reduces its argument
/// to a short interval (Cody and Waite 1980, Software Manual for the Elementary Functions) and sums a Taylor series there.
/// </summary>
/// <remarks>
/// A lane's result depends on that lane alone, and not on the width. The runtime's own vector functions choose their method
/// from all lanes, which would make one member's bits depend on another's. Here only the lanes that the reduction cannot
/// serve, such as a NaN or an overflow, go to <see cref="Math"/>.
/// </remarks>
internal static unsafe class LaneMath<T>
    where T : unmanaged, IDoubleLanes<T>
{
    // Adding this rounds to a whole number, which then stands in the lowest bits of the sum.
    private const double Rounder = 1.5 * (1L << 52);

    // All parts but the last have 32 bits, so their products with a whole number below 2²¹ are exact.
    private const double Log2High = 0.6931471803691238,
        Log2Low = 1.9082149292705877e-10,
        HalfPiHigh = 1.5707963267341256,
        HalfPiMiddle = 6.077100506303966e-11,
        HalfPiLow = 2.0222662487959506e-21;
    private const double LargestAngle = 1 << 21;

    // Up to this size the exponential and its power of two are normal numbers.
    private const double LargestExponent = 708;

    // Each series ends where its next term is below 10⁻¹⁷ of its sum on the reduced interval.
    private static ReadOnlySpan<double> ExpSeries =>
        [
            1.0 / 2,
            1.0 / 6,
            1.0 / 24,
            1.0 / 120,
            1.0 / 720,
            1.0 / 5_040,
            1.0 / 40_320,
            1.0 / 362_880,
            1.0 / 3_628_800,
            1.0 / 39_916_800,
            1.0 / 479_001_600,
            1.0 / 6_227_020_800,
        ];

    private static ReadOnlySpan<double> SinSeries =>
        [
            -1.0 / 6,
            1.0 / 120,
            -1.0 / 5_040,
            1.0 / 362_880,
            -1.0 / 39_916_800,
            1.0 / 6_227_020_800,
            -1.0 / 1_307_674_368_000,
            1.0 / 355_687_428_096_000,
        ];

    private static ReadOnlySpan<double> CosSeries =>
        [
            -1.0 / 2,
            1.0 / 24,
            -1.0 / 720,
            1.0 / 40_320,
            -1.0 / 3_628_800,
            1.0 / 479_001_600,
            -1.0 / 87_178_291_200,
            1.0 / 20_922_789_888_000,
        ];

    private static ReadOnlySpan<double> LogSeries =>
        [2.0 / 3, 2.0 / 5, 2.0 / 7, 2.0 / 9, 2.0 / 11, 2.0 / 13, 2.0 / 15, 2.0 / 17, 2.0 / 19, 2.0 / 21];

    [MethodImpl(Lanes.Hot)]
    public static void Exp(T* x)
    {
        T rest = ExpMinusOne(*x, out T scale);
        Store(x, T.MultiplyAdd(rest, scale, scale), T.Outside(*x, T.Of(LargestExponent)), &Math.Exp);
    }

    [MethodImpl(Lanes.Hot)]
    public static void Tanh(T* x)
    {
        T sign = *x & T.Of(-0.0),
            rest = ExpMinusOne(T.Of(2) * (*x ^ sign), out T scale),
            growth = T.MultiplyAdd(rest, scale, scale - T.Of(1));
        Store(x, (growth / (growth + T.Of(2))) | sign, T.Outside(*x, T.Of(LargestExponent / 2)), &Math.Tanh);
    }

    [MethodImpl(Lanes.Hot)]
    public static void Sin(T* x) => Store(x, Sine(*x, 0), T.Outside(*x, T.Of(LargestAngle)), &Math.Sin);

    [MethodImpl(Lanes.Hot)]
    public static void Cos(T* x) => Store(x, Sine(*x, 1), T.Outside(*x, T.Of(LargestAngle)), &Math.Cos);

    /// <summary>With <c>x = 2ⁿ (1 + f)</c> and 1 + f between √½ and √2, the logarithm is <c>n log 2 + 2 artanh(f/(2 + f))</c>.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void Log(T* x)
    {
        const ulong One = 0x3FF0_0000_0000_0000,
            RootOfHalf = 0x3FE6_A09E_667F_3BCD,
            Fraction = (1UL << 52) - 1;
        T moved = T.AddWords(*x, T.OfWord(One - RootOfHalf)),
            n = ((moved >>> 52) | T.Of(Rounder)) - T.Of(Rounder + 1023),
            f = T.AddWords(moved & T.OfWord(Fraction), T.OfWord(RootOfHalf)) - T.Of(1),
            s = f / (f + T.Of(2)),
            correction = T.MultiplyAdd(s, f - (s * s * Series(s * s, LogSeries)), n * T.Of(-Log2Low));

        // Zero, subnormal, negative and infinite arguments all give an n outside the range of normal numbers.
        Store(x, T.MultiplyAdd(n, T.Of(Log2High), f - correction), T.Outside(n, T.Of(1022)), &Math.Log);
    }

    /// <summary>Gives <c>exp(x)/scale − 1</c>, where the scale is the nearest power of two.</summary>
    [MethodImpl(Lanes.Inline)]
    private static T ExpMinusOne(T x, out T scale)
    {
        T rounded = T.MultiplyAdd(x, T.Of(1 / (Log2High + Log2Low)), T.Of(Rounder)),
            n = rounded - T.Of(Rounder),
            r = T.MultiplyAdd(n, T.Of(-Log2Low), T.MultiplyAdd(n, T.Of(-Log2High), x));
        scale = T.AddWords(rounded << 52, T.Of(1));
        return T.MultiplyAdd(r * r, Series(r, ExpSeries), r);
    }

    /// <summary>The sine of an angle and some further quarter turns. It is never larger than one.</summary>
    [MethodImpl(Lanes.Inline)]
    private static T Sine(T x, ulong quarters)
    {
        T rounded = T.MultiplyAdd(x, T.Of(2 / Math.PI), T.Of(Rounder)),
            n = rounded - T.Of(Rounder),
            r = T.MultiplyAdd(n, T.Of(-HalfPiHigh), x);
        r = T.MultiplyAdd(n, T.Of(-HalfPiLow), T.MultiplyAdd(n, T.Of(-HalfPiMiddle), r));
        T square = r * r,
            sine = T.MultiplyAdd(r * square, Series(square, SinSeries), r),
            cosine = T.MultiplyAdd(square, Series(square, CosSeries), T.Of(1)),
            quadrant = T.AddWords(rounded, T.OfWord(quarters)),
            isEven = T.AddWords(quadrant & T.OfWord(1), T.OfWord(ulong.MaxValue));
        return cosine ^ ((sine ^ cosine) & isEven) ^ ((quadrant << 62) & T.Of(-0.0));
    }

    /// <summary>A polynomial with an even number of coefficients, from the constant up, as two chains that do not wait for each other.</summary>
    [MethodImpl(Lanes.Inline)]
    private static T Series(T x, ReadOnlySpan<double> coefficients)
    {
        T square = x * x,
            even = T.Of(coefficients[^2]),
            odd = T.Of(coefficients[^1]);
        for (int k = coefficients.Length - 4; k >= 0; k -= 2)
        {
            even = T.MultiplyAdd(even, square, T.Of(coefficients[k]));
            odd = T.MultiplyAdd(odd, square, T.Of(coefficients[k + 1]));
        }

        return T.MultiplyAdd(odd, x, even);
    }

    [MethodImpl(Lanes.Inline)]
    private static void Store(T* x, T result, uint unserved, delegate* <double, double> exact)
    {
        if (unserved == 0)
        {
            *x = result;
        }
        else
        {
            StoreMended(x, result, unserved, exact);
        }
    }

    [MethodImpl(Lanes.Hot)]
    private static void StoreMended(T* x, T result, uint unserved, delegate* <double, double> exact)
    {
        for (; unserved != 0; unserved &= unserved - 1)
        {
            int lane = BitOperations.TrailingZeroCount(unserved);
            ((double*)&result)[lane] = exact(((double*)x)[lane]);
        }

        *x = result;
    }
}
