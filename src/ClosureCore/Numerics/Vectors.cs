using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ClosureCore.Numerics;

/// <summary>Sums over spans. Each runs as several chains, because an addition must wait for the one before it.</summary>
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
        int i = 0;
        for (; i + Vector<double>.Count <= part.Length; i += Vector<double>.Count)
        {
            (new Vector<double>(total[i..]) + (factor * new Vector<double>(part[i..]))).CopyTo(total[i..]);
        }

        for (; i < part.Length; i++)
        {
            total[i] += factor * part[i];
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
