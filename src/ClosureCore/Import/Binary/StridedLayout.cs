using System.Runtime.InteropServices;

namespace ClosureCore.Import.Binary;

/// <summary>
/// Where an array's elements lie: the byte offset of the first, and the bytes between neighbours along each axis.
/// </summary>
internal sealed record StridedLayout(ElementType Type, long Offset, long[] Strides)
{
    /// <summary>Reading past a gap of this many bytes costs about as much as another call to the system.</summary>
    private const int WidestGapRead = 4096;

    /// <summary>
    /// Decodes a box into <paramref name="destination"/>, where neighbours lie <paramref name="steps"/> apart.
    /// </summary>
    public void Read(ByteWindow bytes, Box box, Span<double> destination, long[] steps)
    {
        Axis[] axes =
        [
            .. box
                .Count.Select((count, axis) => new Axis((int)count, Strides[axis], (int)steps[axis]))
                .Where(axis => axis.Count > 1)
                .OrderByDescending(axis => axis.Stride)
                .DefaultIfEmpty(new Axis(1, Type.Size, 1)),
        ];
        Fetch(bytes, axes, Offset + Box.Offset(box.Start, Strides), destination);
    }

    private void Fetch(ByteWindow bytes, ReadOnlySpan<Axis> axes, long offset, Span<double> destination)
    {
        Axis outer = axes[0];
        long inner = Type.Size;
        foreach (Axis axis in axes[1..])
        {
            inner += (axis.Count - 1) * axis.Stride;
        }

        int most = outer.Stride - inner > WidestGapRead ? 1 : (int)((ByteWindow.Capacity - inner) / outer.Stride) + 1;
        for (int done = 0, count; done < outer.Count; done += count)
        {
            if (inner > ByteWindow.Capacity)
            {
                count = 1;
                Fetch(bytes, axes[1..], offset + (done * outer.Stride), destination[(done * outer.Step)..]);
                continue;
            }

            count = Math.Min(most, outer.Count - done);
            ReadOnlySpan<byte> source = bytes.Get(
                offset + (done * outer.Stride),
                (int)(((count - 1) * outer.Stride) + inner)
            );
            Decode(source, outer with { Count = count }, axes[1..], destination[(done * outer.Step)..]);
        }
    }

    private void Decode(ReadOnlySpan<byte> source, Axis outer, ReadOnlySpan<Axis> inner, Span<double> destination)
    {
        ElementType type = Type;
        if (!inner.IsEmpty)
        {
            for (int i = 0; i < outer.Count; i++)
            {
                Decode(source[(int)(i * outer.Stride)..], inner[0], inner[1..], destination[(i * outer.Step)..]);
            }
        }
        else if (
            type is { Kind: ElementKind.Float, Size: 8 }
            && type.BigEndian != BitConverter.IsLittleEndian
            && outer is { Stride: 8, Step: 1 }
        )
        {
            MemoryMarshal.Cast<byte, double>(source)[..outer.Count].CopyTo(destination);
        }
        else
        {
            for (int i = 0; i < outer.Count; i++)
            {
                destination[i * outer.Step] = type.Decode(source[(int)(i * outer.Stride)..]);
            }
        }
    }

    private readonly record struct Axis(int Count, long Stride, int Step);
}
