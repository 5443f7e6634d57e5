using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using ClosureCore.Numerics;
using ClosureCore.Simulation;

namespace ClosureCore.Response;

/// <summary>
/// Gathers samples side by side, a row for each quantity, until there are enough for a matrix product.
/// </summary>
internal sealed unsafe class Chunk(int rows, int length, int width, Batch batch)
{
    public MatrixView Values { get; } = MatrixView.Padded(batch.Arena, rows, length);

    /// <summary>The number of columns in use.</summary>
    public int Filled { get; private set; }

    public bool IsFull => Filled + width > length;

    /// <summary>A dense product wants long rows. Transforms want the whole chunk near the second-level cache.</summary>
    public static int LengthFor(BlockForm form) =>
        !form.IsSpectral ? 512
        : form.Rows.Count + form.Columns.Count <= 512 ? 256
        : 128;

    /// <summary>
    /// Appends <c>plus − minus</c>, both laid out <c>[quantity][lane]</c>. The next sample overwrites the lanes that
    /// hold no member.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    public void Append(double* plus, double* minus)
    {
        double* target = Values.Values + Filled;
        for (double* end = plus + (rows * width); plus < end; plus += width, minus += width, target += Values.Stride)
        {
            int lane = 0;
            for (; lane + 4 <= width; lane += 4)
            {
                (Vector256.Load(plus + lane) - Vector256.Load(minus + lane)).Store(target + lane);
            }

            for (; lane < width; lane++)
            {
                target[lane] = plus[lane] - minus[lane];
            }
        }

        Filled += batch.Count;
    }

    /// <summary>Zeroes the unused columns and starts the next chunk.</summary>
    public MatrixView Close()
    {
        for (int row = 0; row < rows && Filled < length; row++)
        {
            Values.Row(row)[Filled..].Clear();
        }

        Filled = 0;
        return Values;
    }
}
