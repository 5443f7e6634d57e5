using System.Runtime.CompilerServices;

namespace ClosureCore.Numerics;

/// <summary>Sums of lagged products, the inner loop of every correlation function.</summary>
internal static unsafe class LagProducts
{
    /// <summary>
    /// How many values past the last one used must be readable in both series, and zero in the first.
    /// </summary>
    public const int Padding = 2 * Lanes.Widest;

    /// <summary><c>sums[k] += Σ_t a[t] b[t + k stride]</c> for <c>t &lt; count</c>.</summary>
    public static void Add(double* a, double* b, int count, int stride, Span<double> sums)
    {
        switch (Lanes.Width)
        {
            case 8:
                Add<Lanes512>(a, b, count, stride, sums);
                break;
            case 4:
                Add<Lanes256>(a, b, count, stride, sums);
                break;
            default:
                Add<Lanes128>(a, b, count, stride, sums);
                break;
        }
    }

    [MethodImpl(Lanes.Hot)]
    private static void Add<T>(double* a, double* b, int count, nint stride, Span<double> sums)
        where T : unmanaged, ILanes<T>
    {
        int lag = 0;
        for (; lag + 8 <= sums.Length; lag += 8)
        {
            T s0 = default,
                s1 = default,
                s2 = default,
                s3 = default,
                s4 = default,
                s5 = default,
                s6 = default,
                s7 = default;
            nint three = 3 * stride;
            for (
                double* now = a, near = b + (lag * stride), far = near + (4 * stride);
                now < a + count;
                now += T.Count, near += T.Count, far += T.Count
            )
            {
                T x = *(T*)now;
                (s0, s1) = (T.MultiplyAdd(x, *(T*)near, s0), T.MultiplyAdd(x, *(T*)(near + stride), s1));
                (s2, s3) = (
                    T.MultiplyAdd(x, *(T*)(near + (2 * stride)), s2),
                    T.MultiplyAdd(x, *(T*)(near + three), s3)
                );
                (s4, s5) = (T.MultiplyAdd(x, *(T*)far, s4), T.MultiplyAdd(x, *(T*)(far + stride), s5));
                (s6, s7) = (T.MultiplyAdd(x, *(T*)(far + (2 * stride)), s6), T.MultiplyAdd(x, *(T*)(far + three), s7));
            }

            ReadOnlySpan<double> totals =
            [
                T.Sum(s0),
                T.Sum(s1),
                T.Sum(s2),
                T.Sum(s3),
                T.Sum(s4),
                T.Sum(s5),
                T.Sum(s6),
                T.Sum(s7),
            ];
            for (int i = 0; i < totals.Length; i++)
            {
                sums[lag + i] += totals[i];
            }
        }

        for (; lag < sums.Length; lag++)
        {
            T sum = default;
            for (nint t = 0; t < count; t += T.Count)
            {
                sum = T.MultiplyAdd(*(T*)(a + t), *(T*)(b + t + (lag * stride)), sum);
            }

            sums[lag] += T.Sum(sum);
        }
    }
}
