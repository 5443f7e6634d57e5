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
        int lag = stride == 1 ? AddTiles<T>(a, b, count, sums) : 0;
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

    /// <summary>
    /// Lags that lie a whole vector apart read the same aligned vectors of b, so a tile of six such lags and their next
    /// neighbours takes eight loads for twelve products.
    /// </summary>
    /// <returns>The number of lags that whole tiles cover.</returns>
    [MethodImpl(Lanes.Hot)]
    private static int AddTiles<T>(double* a, double* b, int count, Span<double> sums)
        where T : unmanaged, ILanes<T>
    {
        // The first vector of a is moved to the right, with zeros before it.
        double* head = stackalloc double[2 * T.Count];
        (*(T*)head, ((T*)head)[1]) = (default, *(T*)a);
        int first = 0;
        for (; first + (6 * T.Count) <= sums.Length; first += 6 * T.Count)
        {
            for (int shift = 0; shift < T.Count; shift += 2)
            {
                T p0 = default,
                    p1 = default,
                    p2 = default,
                    p3 = default,
                    p4 = default,
                    p5 = default;
                T q0 = default,
                    q1 = default,
                    q2 = default,
                    q3 = default,
                    q4 = default,
                    q5 = default;
                double* now = head + T.Count - shift,
                    next = a + T.Count - shift;
                for (
                    T* later = (T*)(b + first), end = (T*)(b + first + count + shift + 1);
                    later < end;
                    later++, now = next, next += T.Count
                )
                {
                    T x = *(T*)now,
                        y = *(T*)(now - 1);
                    Accumulate(x, y, later[0], ref p0, ref q0);
                    Accumulate(x, y, later[1], ref p1, ref q1);
                    Accumulate(x, y, later[2], ref p2, ref q2);
                    Accumulate(x, y, later[3], ref p3, ref q3);
                    Accumulate(x, y, later[4], ref p4, ref q4);
                    Accumulate(x, y, later[5], ref p5, ref q5);
                }

                Span<double> tile = sums[(first + shift)..];
                Reduce(tile, 0, p0, q0);
                Reduce(tile, 1, p1, q1);
                Reduce(tile, 2, p2, q2);
                Reduce(tile, 3, p3, q3);
                Reduce(tile, 4, p4, q4);
                Reduce(tile, 5, p5, q5);
            }
        }

        return first;
    }

    [MethodImpl(Lanes.Inline)]
    private static void Accumulate<T>(T x, T y, T later, ref T withX, ref T withY)
        where T : unmanaged, ILanes<T>
    {
        withX = T.MultiplyAdd(x, later, withX);
        withY = T.MultiplyAdd(y, later, withY);
    }

    [MethodImpl(Lanes.Inline)]
    private static void Reduce<T>(Span<double> tile, int place, T first, T second)
        where T : unmanaged, ILanes<T>
    {
        tile[place * T.Count] += T.Sum(first);
        tile[(place * T.Count) + 1] += T.Sum(second);
    }
}
