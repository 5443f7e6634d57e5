using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ClosureCore.Numerics;

/// <summary>Sums over spans. Each runs as several chains, because an addition must wait for the one before it.</summary>
/// <remarks>
/// TensorPrimitives 10 takes 1.4 to 1.9 times as long for a dot product of up to 4,096 values, and 30 ms at a first call.
/// </remarks>
internal static class Vectors
{
    /// <summary><c>Σ a b</c> over the length of <paramref name="a"/>.</summary>
    [MethodImpl(Lanes.Hot)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        ref double left = ref MemoryMarshal.GetReference(a),
            right = ref MemoryMarshal.GetReference(b[..a.Length]);
        (nuint count, nuint width, nuint i) = ((nuint)a.Length, (nuint)Vector<double>.Count, 0);
        Vector<double> even = default,
            odd = default;
        for (; i + (2 * width) <= count; i += 2 * width)
        {
            even = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref left, i), Vector.LoadUnsafe(ref right, i), even);
            odd = Vector.MultiplyAddEstimate(
                Vector.LoadUnsafe(ref left, i + width),
                Vector.LoadUnsafe(ref right, i + width),
                odd
            );
        }

        double rest = 0;
        for (; i < count; i++)
        {
            rest += Unsafe.Add(ref left, i) * Unsafe.Add(ref right, i);
        }

        return Vector.Sum(even + odd) + rest;
    }

    /// <summary><c>total += factor part</c> over the length of <paramref name="part"/>.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void AddMultiple(double factor, ReadOnlySpan<double> part, Span<double> total)
    {
        ref double from = ref MemoryMarshal.GetReference(part),
            to = ref MemoryMarshal.GetReference(total[..part.Length]);
        (nuint count, nuint width, nuint i) = ((nuint)part.Length, (nuint)Vector<double>.Count, 0);
        for (; i + width <= count; i += width)
        {
            (Vector.LoadUnsafe(ref to, i) + (factor * Vector.LoadUnsafe(ref from, i))).StoreUnsafe(ref to, i);
        }

        for (; i < count; i++)
        {
            Unsafe.Add(ref to, i) += factor * Unsafe.Add(ref from, i);
        }
    }

    /// <summary><c>product = a b</c>, entry by entry, over the length of <paramref name="a"/>.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void Multiply(ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> product)
    {
        int i = 0;
        for (; i + Vector<double>.Count <= a.Length; i += Vector<double>.Count)
        {
            (new Vector<double>(a[i..]) * new Vector<double>(b[i..])).CopyTo(product[i..]);
        }

        for (; i < a.Length; i++)
        {
            product[i] = a[i] * b[i];
        }
    }

    [MethodImpl(Lanes.Hot)]
    public static double Sum(ReadOnlySpan<double> values)
    {
        ReadOnlySpan<Vector<double>> vectors = MemoryMarshal.Cast<double, Vector<double>>(values);
        Vector<double> a = default,
            b = default,
            c = default,
            d = default;
        int i = 0;
        for (; i + 4 <= vectors.Length; i += 4)
        {
            (a, b, c, d) = (a + vectors[i], b + vectors[i + 1], c + vectors[i + 2], d + vectors[i + 3]);
        }

        double rest = 0;
        foreach (double value in values[(i * Vector<double>.Count)..])
        {
            rest += value;
        }

        return Vector.Sum(a + b + (c + d)) + rest;
    }
}
