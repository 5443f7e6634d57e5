using System.Numerics;
using System.Runtime.CompilerServices;

namespace ClosureCore.Numerics;

/// <summary>
/// Draws a normal number and a sign for every lane, step and source. They are the very numbers that each lane's
/// <see cref="RandomStream"/> gives one by one, so a seed means the same on every processor.
/// </summary>
/// <remarks>
/// Each step has a branch of the lane's stream. It gives 64 signs, then the normal numbers of those sources, and so on.
/// All lanes take the ziggurat's quick path together; the 1.5 % of draws that leave it are made again alone.
/// </remarks>
internal static unsafe class LaneDraws<T>
    where T : unmanaged, IDoubleLanes<T>
{
    /// <summary>The most steps times sources in one call of more than one step.</summary>
    public const int MostDraws = 64;

    private const int SignsInWord = 64;

    // A lane that leaves the quick path draws the rest of its piece alone, so pieces are short. They divide a word.
    private const int Piece = 16;

    /// <param name="streams">The stream of each lane.</param>
    /// <param name="position">The number of the first step.</param>
    /// <param name="steps">The number of steps.</param>
    /// <param name="sources">The draws of a lane in one step.</param>
    /// <param name="normals">Receives the numbers, <c>[step][source]</c>.</param>
    /// <param name="signs">Receives likewise words whose highest bit is the sign.</param>
    [MethodImpl(Lanes.Hot)]
    [SkipLocalsInit]
    public static void Fill(RandomStream* streams, long position, int steps, int sources, T* normals, T* signs)
    {
        // The stack is not aligned to a vector.
        byte* memory = stackalloc byte[(MostDraws + 1) * sizeof(T)];
        var states = (T*)(((nint)memory | (sizeof(T) - 1)) + 1);
        uint* misses = stackalloc uint[MostDraws + 1];
        for (int step = 0; step < steps; step++)
        {
            states[step] = Mix(
                *(T*)streams ^ T.OfWord(RandomStream.Mix((ulong)(position + step + 1) * RandomStream.Increment))
            );
        }

        for (int first = 0; first < sources; first += Piece)
        {
            int count = Math.Min(Piece, sources - first);
            Words(states, steps, count, sources, normals + first, signs + first, first % SignsInWord == 0);
            if (Normals(steps, count, sources, normals + first, misses) is > 0 and var missed)
            {
                Redraw(new ReadOnlySpan<uint>(misses, missed), states, count, sources, normals + first);
            }
        }
    }

    /// <summary>Draws the words of a piece as if no lane left the quick path. Nothing here waits for a branch.</summary>
    [MethodImpl(Lanes.Hot)]
    private static void Words(T* states, nint steps, nint count, nint stride, T* words, T* signs, bool drawsSigns)
    {
        T increment = T.OfWord(RandomStream.Increment);
        for (T* end = states + steps; states < end; states++, words += stride, signs += stride)
        {
            T state = *states,
                word;
            if (drawsSigns)
            {
                state = T.AddWords(state, increment);
                word = Mix(state);
            }
            else
            {
                word = signs[-1] << 1;
            }

            nint source = 0;
            do
            {
                state = T.AddWords(state, increment);
                words[source] = Mix(state);
                signs[source] = word;
                word <<= 1;
            } while (++source < count);

            *states = state;
        }
    }

    /// <summary>
    /// Turns the words into normal numbers, and lists the first miss of each lane in each step without a branch. An entry holds
    /// a byte each for the step, the source and the lanes.
    /// </summary>
    /// <returns>The length of the list.</returns>
    [MethodImpl(Lanes.Hot)]
    private static int Normals(int steps, int count, nint stride, T* normals, uint* misses)
    {
        nuint length = 0;
        fixed (double* edges = RandomStream.Edges)
        {
            for (uint step = 0; step < steps << 16; step += 1 << 16, normals += stride)
            {
                uint served = 0xFF,
                    place = step;
                T* normal = normals,
                    end = normals + count;
                do
                {
                    uint missed = Ziggurat(edges, normal) & served;
                    served ^= missed;
                    misses[length] = place | missed;
                    length += (missed + 0xFF) >> 8;
                    place += 1 << 8;
                } while (++normal < end);
            }
        }

        return (int)length;
    }

    [MethodImpl(Lanes.Hot)]
    private static void Redraw(ReadOnlySpan<uint> misses, T* states, int count, nint stride, T* normals)
    {
        foreach (uint miss in misses)
        {
            (nint step, int first) = ((nint)(miss >> 16), (byte)(miss >> 8));
            for (uint lanes = (byte)miss; lanes != 0; lanes &= lanes - 1)
            {
                int lane = BitOperations.TrailingZeroCount(lanes);
                ulong* state = (ulong*)(states + step) + lane;
                var random = new RandomStream(*state - ((ulong)(count - first) * RandomStream.Increment));
                for (int source = first; source < count; source++)
                {
                    ((double*)(normals + (step * stride) + source))[lane] = random.NextNormal();
                }

                *state = random.Key;
            }
        }
    }

    /// <summary>The quick path of <see cref="RandomStream.NextNormal"/>.</summary>
    /// <returns>A bit for each lane that it does not serve.</returns>
    [MethodImpl(Lanes.Inline)]
    private static uint Ziggurat(double* edges, T* normals)
    {
        // AVX2 cannot convert 64-bit integers. The top 52 bits become the fraction of a number near 3, and the next bit
        // that of a number near 2⁻¹¹. Their sum, less those two, is exact.
        const double Small = 1.0 / 2048;
        T bits = *normals,
            high = (bits >>> 12) ^ T.Of(3),
            low = (bits & T.OfWord(0x800)) | T.Of(Small);
        T.LookUp(edges, normals, out T edge, out T inner);
        T x = (high - T.Of(3 + Small) + low) * edge;
        *normals = x;
        return T.Outside(x, inner);
    }

    /// <summary><see cref="RandomStream.Mix"/> of each lane.</summary>
    [MethodImpl(Lanes.Inline)]
    private static T Mix(T bits)
    {
        bits = T.MultiplyWords(bits ^ (bits >>> 30), RandomStream.FirstFactor);
        bits = T.MultiplyWords(bits ^ (bits >>> 27), RandomStream.SecondFactor);
        return bits ^ (bits >>> 31);
    }
}
