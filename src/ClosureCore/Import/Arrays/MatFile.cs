using System.IO.Compression;
using System.Text;
using ClosureCore.Foundation;
using ClosureCore.Import.Binary;

namespace ClosureCore.Import.Arrays;

/// <summary>The real arrays in a MAT-file of level 5, which MATLAB's -v6 and -v7 and SciPy write, and in its structures.</summary>
internal sealed class MatFile(bool bigEndian, ImportContext context)
{
    private const int HeaderBytes = 128,
        Matrix = 14,
        Compressed = 15,
        Structure = 2,
        Sparse = 5,
        Deepest = 16,
        MostArrays = 100_000;

    private readonly List<StoredArray> _arrays = [];
    private int _seen;

    public static IReadOnlyList<StoredArray>? TryArrays(InputFile file, ImportContext context)
    {
        Span<byte> tail = stackalloc byte[4];
        return
            file.ReadSome(HeaderBytes - 4, tail) == 4
            && tail is [0, 1, (byte)'I', (byte)'M'] or [1, 0, (byte)'M', (byte)'I']
            ? new MatFile(tail[0] == 1, context).Read(file)
            : null;
    }

    /// <summary>Whether the class that a file of version 7.3 states, if any, is one of numbers.</summary>
    public static bool IsNumeric(string name) =>
        name is "" or "double" or "single" or "logical" || name.Contains("int", StringComparison.Ordinal);

    /// <summary>MATLAB has no vectors, so a matrix of one row or column stands for one.</summary>
    public static StoredArray Squeezed(StoredArray array) =>
        array.Axes switch
        {
            [{ Length: 1 }, { Length: 1 }] => array with { Axes = [] },
            [{ Length: 1 }, _] => array.Slice(0, 0),
            [_, { Length: 1 }] => array.Slice(1, 0),
            _ => array,
        };

    private List<StoredArray> Read(InputFile file)
    {
        for (long at = HeaderBytes; at < file.Length; )
        {
            Element element = ElementAt(file, at, file.Length);
            at = element.Kind == Compressed ? element.Start + element.Size : element.Next;
            if (element.Kind == Compressed)
            {
                InputFile plain = context.Scratch.Unpack(
                    file,
                    () =>
                        new ZLibStream(new InputStream(file, element.Start, element.Size), CompressionMode.Decompress),
                    context.Monitor
                );
                Add(plain, ElementAt(plain, 0, plain.Length), null, 0, layout => StoredArray.Inside(plain, layout));
            }
            else
            {
                Add(file, element, null, 0, StoredArray.InPlace);
            }
        }

        return _arrays;
    }

    private void Add(InputFile file, Element matrix, string? field, int depth, Func<StridedLayout, BoxReader> reader)
    {
        context.Monitor.Advance(0);
        if (++_seen > MostArrays || depth > Deepest)
        {
            throw Failure.Limit(
                "TooManyObjects",
                $"'{file.Path}' has more than {MostArrays} arrays, or structures more than {Deepest} deep. Save the arrays you need to a new file."
            );
        }

        long at = matrix.Start;
        Element Next()
        {
            Element next = ElementAt(file, at, matrix.Start + matrix.Size);
            at = next.Next;
            return next;
        }

        long[] Wholes() =>
            [
                .. new ElementType(ElementKind.Unsigned, 4, bigEndian)
                    .DecodeAll(Bytes(file, Next()))
                    .Select(value => (long)value),
            ];
        long flags = matrix is { Kind: Matrix, Size: > 0 } ? Wholes().FirstOrDefault() : 0;
        if ((flags & 0xFF) is not (Structure or (>= Sparse and <= 15)))
        {
            return;
        }

        long[] shape = Wholes();
        string own = Encoding.UTF8.GetString(Bytes(file, Next())),
            name = field ?? own;
        Expect(shape.Length <= Box.MostAxes);
        if ((flags & 0xFF) == Sparse)
        {
            SparseMatrices.Warn(name, context);
            return;
        }

        if ((flags & 0xFF) == Structure)
        {
            long width = Wholes().FirstOrDefault();
            foreach (
                byte[] padded in Box.SizeOf(shape) == 1 && width is > 0 and < 1 << 16
                    ? Bytes(file, Next()).Chunk((int)width)
                    : []
            )
            {
                Add(file, Next(), $"{name}/{Encoding.UTF8.GetString(padded).Split('\0')[0]}", depth + 1, reader);
            }

            return;
        }

        // An array without a name holds the workspace of functions and objects.
        foreach (
            string part in name is "" || shape.Contains(0) ? []
            : (flags & 0x800) == 0 ? [name]
            : (string[])[$"{name}/real", $"{name}/imag"]
        )
        {
            Element values = Next();
            ElementType type = TypeOf(values.Kind);
            Expect(type.IsSupported && Box.SizeOf(shape, type.Size) == values.Size);
            var layout = new StridedLayout(
                type,
                values.Start,
                [.. Box.Strides([.. shape.Reverse()], type.Size).Reverse()]
            );
            _arrays.Add(
                Squeezed(
                    new StoredArray(part, [.. shape.Select(length => new ArrayAxis("", length))], type, reader(layout))
                )
            );
        }
    }

    private ElementType TypeOf(long kind) =>
        new(
            kind is 7 or 9 ? ElementKind.Float
                : kind is 1 or 3 or 5 or 12 ? ElementKind.Signed
                : ElementKind.Unsigned,
            kind switch
            {
                1 or 2 => 1,
                3 or 4 => 2,
                5 or 6 or 7 => 4,
                9 or 12 or 13 => 8,
                _ => 0,
            },
            bigEndian
        );

    private byte[] Bytes(InputFile file, Element element)
    {
        Expect(element.Size <= 1 << 20);
        var bytes = new byte[element.Size];
        file.Read(element.Start, bytes);
        return bytes;
    }

    /// <summary>An element of up to four bytes may share its tag with its size.</summary>
    private Element ElementAt(InputFile file, long at, long end)
    {
        Span<byte> tag = stackalloc byte[8];
        file.Read(at, tag);
        var word = new ElementType(ElementKind.Unsigned, 4, bigEndian);
        (long first, long size) = ((long)word.Decode(tag), (long)word.Decode(tag[4..]));
        Element element =
            first >> 16 == 0
                ? new(first, at + 8, size, at + 8 + ((size + 7) & ~7))
                : new(first & 0xFFFF, at + 4, first >> 16, at + 8);
        return element.Start + element.Size <= end
            ? element
            : throw file.Truncated(Math.Max(file.Length + 1, element.Start + element.Size));
    }

    private void Expect(bool sound)
    {
        if (!sound)
        {
            throw context.Refuse(
                "DamagedFile",
                $"The file is damaged: an array does not match its header. Save it again."
            );
        }
    }

    private readonly record struct Element(long Kind, long Start, long Size, long Next);
}
