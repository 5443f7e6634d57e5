using System.Runtime.CompilerServices;

namespace ClosureCore.Numerics;

/// <summary>Register-blocked matrix products for short, wide matrices, whose rows are series of samples.</summary>
internal static unsafe class SimdProducts<T>
    where T : unmanaged, IDoubleLanes<T>
{
    // A tile of four row pieces of this length stays in the first-level cache while the other matrix streams past.
    private const int Depth = 512;

    // That other matrix is taken in panels that stay in the second-level cache.
    private const int PanelValues = 48_000;

    /// <summary><c>sum += a bᵀ</c>.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void AddOuter(MatrixView a, MatrixView b, MatrixView sum)
    {
        int panel = Math.Max(1, PanelValues / Math.Clamp(a.Columns, 1, Depth) / 12) * 12;
        for (int first = 0; first < b.Rows; first += panel)
        {
            int rows = Math.Min(panel, b.Rows - first);
            AddPanel(a, b.Slice(first, rows), new MatrixView(sum.Values + first, sum.Rows, rows, sum.Stride));
        }
    }

    [MethodImpl(Lanes.Hot)]
    private static void AddPanel(MatrixView a, MatrixView b, MatrixView sum)
    {
        // Sixteen accumulators need the 32 registers that come with the widest vectors.
        int tileColumns = T.Count == Lanes.Widest ? 4 : 3;
        double* tile = stackalloc double[16];
        for (int start = 0; start < a.Columns; start += Depth)
        {
            int end = Math.Min(a.Columns, start + Depth);
            for (int row = 0; row < a.Rows; row += 4)
            {
                for (int column = 0; column < b.Rows; column += tileColumns)
                {
                    if (row + 4 <= a.Rows && column + 4 <= b.Rows)
                    {
                        OuterTile(in a, row, in b, column, start, end, sum[row] + column, sum.Stride);
                        continue;
                    }

                    new Span<double>(tile, 16).Clear();
                    OuterTile(in a, row, in b, column, start, end, tile, 4);
                    for (int i = 0; i < Math.Min(4, a.Rows - row); i++)
                    {
                        for (int j = 0; j < Math.Min(4, b.Rows - column); j++)
                        {
                            sum[row + i][column + j] += tile[(4 * i) + j];
                        }
                    }
                }
            }
        }
    }

    /// <summary><c>product = a b</c>.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void Multiply(MatrixView a, MatrixView b, MatrixView product)
    {
        int whole = b.Columns - (b.Columns % (2 * T.Count));
        for (int column = 0; column < whole; column += 2 * T.Count)
        {
            for (int row = 0; row < a.Rows; row += 4)
            {
                int row1 = Math.Min(row + 1, a.Rows - 1),
                    row2 = Math.Min(row + 2, a.Rows - 1),
                    row3 = Math.Min(row + 3, a.Rows - 1);
                double* a0 = a[row],
                    a1 = a[row1],
                    a2 = a[row2],
                    a3 = a[row3],
                    source = b.Values + column;
                T l0 = default,
                    l1 = default,
                    l2 = default,
                    l3 = default,
                    r0 = default,
                    r1 = default,
                    r2 = default,
                    r3 = default;
                for (nint k = 0; k < a.Columns; k++, source += b.Stride)
                {
                    T left = *(T*)source,
                        right = ((T*)source)[1],
                        w = T.Of(a0[k]);
                    (l0, r0, w) = (T.MultiplyAdd(w, left, l0), T.MultiplyAdd(w, right, r0), T.Of(a1[k]));
                    (l1, r1, w) = (T.MultiplyAdd(w, left, l1), T.MultiplyAdd(w, right, r1), T.Of(a2[k]));
                    (l2, r2, w) = (T.MultiplyAdd(w, left, l2), T.MultiplyAdd(w, right, r2), T.Of(a3[k]));
                    (l3, r3) = (T.MultiplyAdd(w, left, l3), T.MultiplyAdd(w, right, r3));
                }

                Store(product[row] + column, l0, r0);
                Store(product[row1] + column, l1, r1);
                Store(product[row2] + column, l2, r2);
                Store(product[row3] + column, l3, r3);
            }
        }

        for (int column = whole; column < b.Columns; column++)
        {
            for (int row = 0; row < a.Rows; row++)
            {
                double total = 0;
                for (int k = 0; k < a.Columns; k++)
                {
                    total += a[row][k] * b[k][column];
                }

                product[row][column] = total;
            }
        }
    }

    [MethodImpl(Lanes.Inline)]
    private static void Store(double* target, T left, T right) => (*(T*)target, ((T*)target)[1]) = (left, right);

    /// <summary>
    /// Adds the dot products of four rows with three or four to four rows of four sums. Past an edge the last row is repeated, and the caller ignores it.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private static void OuterTile(
        in MatrixView a,
        int row,
        in MatrixView b,
        int column,
        nint start,
        nint end,
        double* target,
        nint stride
    )
    {
        double* a0 = a[row],
            a1 = a[Math.Min(row + 1, a.Rows - 1)],
            a2 = a[Math.Min(row + 2, a.Rows - 1)],
            a3 = a[Math.Min(row + 3, a.Rows - 1)];
        double* b0 = b[column],
            b1 = b[Math.Min(column + 1, b.Rows - 1)],
            b2 = b[Math.Min(column + 2, b.Rows - 1)],
            b3 = b[Math.Min(column + 3, b.Rows - 1)];
        T p0 = default,
            p1 = default,
            p2 = default,
            p3 = default,
            q0 = default,
            q1 = default,
            q2 = default,
            q3 = default;
        T r0 = default,
            r1 = default,
            r2 = default,
            r3 = default,
            s0 = default,
            s1 = default,
            s2 = default,
            s3 = default;
        nint k = start;
        for (; k + T.Count <= end; k += T.Count)
        {
            T p = *(T*)(b0 + k),
                q = *(T*)(b1 + k),
                r = *(T*)(b2 + k),
                s = T.Count == Lanes.Widest ? *(T*)(b3 + k) : default;
            Accumulate(*(T*)(a0 + k), p, q, r, s, ref p0, ref q0, ref r0, ref s0);
            Accumulate(*(T*)(a1 + k), p, q, r, s, ref p1, ref q1, ref r1, ref s1);
            Accumulate(*(T*)(a2 + k), p, q, r, s, ref p2, ref q2, ref r2, ref s2);
            Accumulate(*(T*)(a3 + k), p, q, r, s, ref p3, ref q3, ref r3, ref s3);
        }

        if (k < end)
        {
            int rest = (int)(end - k);
            T p = T.LoadFirst(b0 + k, rest),
                q = T.LoadFirst(b1 + k, rest),
                r = T.LoadFirst(b2 + k, rest),
                s = T.Count == Lanes.Widest ? T.LoadFirst(b3 + k, rest) : default;
            Accumulate(T.LoadFirst(a0 + k, rest), p, q, r, s, ref p0, ref q0, ref r0, ref s0);
            Accumulate(T.LoadFirst(a1 + k, rest), p, q, r, s, ref p1, ref q1, ref r1, ref s1);
            Accumulate(T.LoadFirst(a2 + k, rest), p, q, r, s, ref p2, ref q2, ref r2, ref s2);
            Accumulate(T.LoadFirst(a3 + k, rest), p, q, r, s, ref p3, ref q3, ref r3, ref s3);
        }

        T.AddSums(p0, q0, r0, s0, target);
        T.AddSums(p1, q1, r1, s1, target + stride);
        T.AddSums(p2, q2, r2, s2, target + (2 * stride));
        T.AddSums(p3, q3, r3, s3, target + (3 * stride));
    }

    [MethodImpl(Lanes.Inline)]
    private static void Accumulate(T x, T p, T q, T r, T s, ref T xp, ref T xq, ref T xr, ref T xs)
    {
        xp = T.MultiplyAdd(x, p, xp);
        xq = T.MultiplyAdd(x, q, xq);
        xr = T.MultiplyAdd(x, r, xr);
        if (T.Count == Lanes.Widest)
        {
            xs = T.MultiplyAdd(x, s, xs);
        }
    }
}
