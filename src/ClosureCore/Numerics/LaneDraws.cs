using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace ClosureCore.Numerics;

/// <summary>
/// Draws a normal number and a sign for every lane, step and source. They are the very numbers that each lane's
/// <see cref="RandomStream"/> gives one by one, so a seed means the same on every processor.
/// </summary>
/// <remarks>
/// Each step has a branch of the lane's stream. It gives 64 signs, then the normal numbers of those sources, and so on.
/// Four lanes take the ziggurat's quick path together; the 1.5 % of draws that leave it are made again alone.
/// </remarks>
internal static unsafe class LaneDraws
{
    /// <summary>The most steps in one call.</summary>
    public const int MostSteps = 64;

    private const int Group = 4;
    private const int SignsInWord = 64;

    /// <param name="streams">The stream of each lane.</param>
    /// <param name="position">The number of the first step.</param>
    /// <param name="steps">The number of steps.</param>
    /// <param name="sources">The draws of a lane in one step.</param>
    /// <param name="normals">Receives the numbers, <c>[step][source][lane]</c>.</param>
    /// <param name="signs">Receives ±1 likewise.</param>
    [MethodImpl(Lanes.Hot)]
    public static void Fill(
        ReadOnlySpan<RandomStream> streams,
        long position,
        int steps,
        int sources,
        double* normals,
        double* signs
    )
    {
        if (Avx2.IsSupported && streams.Length % Group == 0)
        {
            fixed (RandomStream* keys = streams)
            fixed (double* edges = RandomStream.Edges)
            {
                for (int lane = 0; lane < streams.Length; lane += Group)
                {
                    FillGroup(
                        (ulong*)(keys + lane),
                        edges,
                        position,
                        steps,
                        sources,
                        streams.Length,
                        normals + lane,
                        signs + lane
                    );
                }
            }

            return;
        }

        for (int lane = 0; lane < streams.Length; lane++)
        {
            for (int step = 0, place = lane; step < steps; step++)
            {
                RandomStream random = streams[lane].Branch(position + step);
                ulong word = 0;
                for (int source = 0; source < sources; source++, place += streams.Length)
                {
                    word = source % SignsInWord == 0 ? random.NextBits() : word << 1;
                    (normals[place], signs[place]) = (random.NextNormal(), 1 | ((long)word >> 63));
                }
            }
        }
    }

    /// <summary>Each loop runs over the steps, which do not wait for each other.</summary>
    [MethodImpl(Lanes.Hot)]
    [SkipLocalsInit]
    private static void FillGroup(
        ulong* keys,
        double* edges,
        long position,
        nint steps,
        int sources,
        nint width,
        double* normals,
        double* signs
    )
    {
        // The stack is aligned only to half a vector.
        byte* memory = stackalloc byte[((3 * MostSteps) + 1) * Vector256<byte>.Count];
        Vector256<ulong>* states = (Vector256<ulong>*)(((nint)memory | (Vector256<byte>.Count - 1)) + 1),
            words = states + steps,
            bits = words + steps;
        int* misses = stackalloc int[MostSteps + 1];
        nint stride = sources * width;
        for (nint step = 0; step < steps; step++)
        {
            ulong branch = RandomStream.Mix((ulong)(position + step + 1) * RandomStream.Increment);
            states[step] = Mix(Vector256.Load(keys) ^ Vector256.Create(branch));
        }
        for (int source = 0; source < sources; source++, normals += width, signs += width)
        {
            if (source % SignsInWord == 0)
            {
                Draw(states, words, steps);
            }

            Draw(states, bits, steps);
            Signs(words, steps, source % SignsInWord, signs, stride);
            if (Normals(bits, steps, edges, normals, stride, misses) is > 0 and var count)
            {
                Redraw(new ReadOnlySpan<int>(misses, count), (ulong*)states, normals, stride);
            }
        }
    }

    [MethodImpl(Lanes.Inline)]
    private static void Signs(Vector256<ulong>* words, nint steps, int place, double* signs, nint stride)
    {
        Vector256<ulong> shift = Vector256.Create((ulong)place);
        for (Vector256<ulong>* end = words + steps; words < end; words++, signs += stride)
        {
            (
                (Avx2.ShiftLeftLogicalVariable(*words, shift).AsDouble() & Vector256.Create(-0.0))
                | Vector256<double>.One
            ).Store(signs);
        }
    }

    /// <summary>Lists the misses without a branch: each holds its step, and in its last four bits the lanes.</summary>
    /// <returns>Their number.</returns>
    [MethodImpl(Lanes.Hot)]
    private static int Normals(
        Vector256<ulong>* bits,
        nint steps,
        double* edges,
        double* normals,
        nint stride,
        int* misses
    )
    {
        nuint count = 0;
        for (uint step = 0, end = (uint)steps << Group; step < end; step += 1 << Group, bits++, normals += stride)
        {
            uint missed = (uint)Ziggurat(bits, edges, normals);
            misses[count] = (int)(step | missed);
            count += (missed + 15) >> Group;
        }

        return (int)count;
    }

    [MethodImpl(Lanes.Hot)]
    private static void Redraw(ReadOnlySpan<int> misses, ulong* states, double* normals, nint stride)
    {
        foreach (int miss in misses)
        {
            for (int lanes = miss & 15; lanes != 0; lanes &= lanes - 1)
            {
                (int step, int lane) = (miss >> Group, BitOperations.TrailingZeroCount(lanes));
                var random = new RandomStream(states[(step * Group) + lane] - RandomStream.Increment);
                normals[(step * stride) + lane] = random.NextNormal();
                states[(step * Group) + lane] = random.Key;
            }
        }
    }

    /// <summary>The quick path of <see cref="RandomStream.NextNormal"/>.</summary>
    /// <returns>A bit for each lane that it does not serve.</returns>
    [MethodImpl(Lanes.Inline)]
    private static int Ziggurat(Vector256<ulong>* bits, double* edges, double* normals)
    {
        // AVX2 cannot convert 64-bit integers. The top 52 bits become the fraction of a number near 3, and the next bit
        // that of a number near 2⁻¹¹. Their sum, less those two, is exact.
        const double Small = 1.0 / 2048;
        Vector256<double> high = ((*bits >>> 12) ^ Vector256.Create(3.0).AsUInt64()).AsDouble(),
            low = (*bits & Vector256.Create(0x800UL)).AsDouble() | Vector256.Create(Small);
        byte* layers = (byte*)bits;
        Vector256<double> even = Vector256.Create(
                Vector128.Load(edges + layers[0]),
                Vector128.Load(edges + layers[16])
            ),
            odd = Vector256.Create(Vector128.Load(edges + layers[8]), Vector128.Load(edges + layers[24]));
        Vector256<double> x = (high - Vector256.Create(3 + Small) + low) * Avx.UnpackLow(even, odd);
        x.Store(normals);
        return Avx.MoveMask(Avx.CompareGreaterThanOrEqual(Vector256.Abs(x), Avx.UnpackHigh(even, odd)));
    }

    /// <summary><see cref="RandomStream.NextBits"/> of each state.</summary>
    [MethodImpl(Lanes.Inline)]
    private static void Draw(Vector256<ulong>* states, Vector256<ulong>* bits, nint count)
    {
        for (Vector256<ulong>* end = states + count; states < end; states++, bits++)
        {
            *bits = Mix(*states += Vector256.Create(RandomStream.Increment));
        }
    }

    [MethodImpl(Lanes.Inline)]
    private static Vector256<ulong> Mix(Vector256<ulong> bits)
    {
        bits = Times(bits ^ (bits >>> 30), RandomStream.FirstFactor);
        bits = Times(bits ^ (bits >>> 27), RandomStream.SecondFactor);
        return bits ^ (bits >>> 31);
    }

    [MethodImpl(Lanes.Inline)]
    private static Vector256<ulong> Times(Vector256<ulong> bits, ulong factor)
    {
        if (Avx512DQ.VL.IsSupported)
        {
            return bits * Vector256.Create(factor);
        }

        Vector256<ulong> crossed = (
            bits.AsUInt32() * Vector256.Create((factor << 32) | (factor >> 32)).AsUInt32()
        ).AsUInt64();
        return Avx2.Multiply(bits.AsUInt32(), Vector256.Create(factor).AsUInt32())
            + (crossed << 32)
            + (crossed & Vector256.Create(0xFFFFFFFF00000000));
    }
}
