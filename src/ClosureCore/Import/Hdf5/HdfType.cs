using ClosureCore.Import.Binary;

namespace ClosureCore.Import.Hdf5;

/// <summary>The classes of HDF5 types, with their codes.</summary>
internal enum HdfClass
{
    Integer,
    Float,
    Time,
    Text,
    Bits,
    Opaque,
    Compound,
    Reference,
    Enumeration,
    Sequence,
    Array,
}

/// <summary>How the elements of a dataset or attribute are stored.</summary>
internal sealed record HdfType(HdfClass Class, int Size)
{
    // Records within records. The limit also ends a type that holds itself.
    private const int Deepest = 16;

    /// <summary>For an integer or a float of an ordinary layout.</summary>
    public ElementType? Number { get; private init; }

    /// <summary>The type of the elements of an array or a sequence.</summary>
    public HdfType? Inner { get; private init; }

    public long[] Shape { get; private init; } = [];

    public (string Name, long Offset, HdfType Type)[] Fields { get; private init; } = [];

    public static HdfType Read(Cursor at, int depth = 0)
    {
        (int first, int flags, long size) = (at.Byte(), (int)at.Number(3), at.Number(4));
        at.Space.Expect(depth < Deepest && size is > 0 and <= int.MaxValue, "types");

        // There is no version 0, but JLD2 0.4.51 and 0.4.52 write it for the layout of version 3.
        (var type, int version) = (new HdfType((HdfClass)(first & 15), (int)size), first < 16 ? 3 : first >> 4);
        ElementType? Plain(ElementKind kind, bool ordinary) =>
            new ElementType(kind, type.Size, (flags & 1) == 1) is { IsSupported: true } number && ordinary
                ? number
                : null;
        switch (type.Class)
        {
            case HdfClass.Integer:
                return type with
                {
                    Number = Plain(
                        (flags & 8) == 0 ? ElementKind.Unsigned : ElementKind.Signed,
                        (at.Short(), at.Short()) == (0, 8 * size)
                    ),
                };
            case HdfClass.Float:
                (int, int, int, long) layout = (at.Short(), at.Short(), at.Skip(3).Byte(), at.Number(4));
                return type with
                {
                    Number = Plain(
                        ElementKind.Float,
                        (flags & 64) == 0
                            && (size, layout)
                                is
                                    (2, (0, 16, 10, 15))
                                    or
                                    (4, (0, 32, 23, 127))
                                    or
                                    (8, (0, 64, 52, 1023))
                                    or
                                    (12 or 16, (0, 80, 64, 16383))
                    ),
                };
            case HdfClass.Compound:
                return type with
                {
                    Fields = [.. Enumerable.Range(0, flags & 0xFFFF).Select(_ => Field(at, version, size, depth))],
                };
            case HdfClass.Enumeration:
                HdfType code = Read(at, depth + 1);
                for (int i = 0; i < (flags & 0xFFFF); i++)
                {
                    _ = at.Text(version < 3 ? 8 : 1);
                }

                at.Skip((flags & 0xFFFF) * (long)code.Size);
                return type;
            case HdfClass.Array:
                int rank = at.Byte();
                long[] shape = at.Skip(version < 3 ? 3 : 0).Numbers(rank, 4);
                return ArrayOf(Read(at.Skip(version < 3 ? 4 * rank : 0), depth + 1), shape, at.Space);
            case HdfClass.Sequence or > HdfClass.Array:
                return type with { Inner = Read(at, depth + 1) };
            default:
                at.Skip(
                    type.Class switch
                    {
                        HdfClass.Time => 2,
                        HdfClass.Bits => 4,
                        HdfClass.Opaque => flags & 0xFF,
                        _ => 0,
                    }
                );
                return type;
        }
    }

    private static HdfType ArrayOf(HdfType inner, long[] shape, HdfSpace space)
    {
        double size = Box.SizeOf(shape, inner.Size);
        space.Expect(size is > 0 and <= int.MaxValue && shape.Length <= Box.MostAxes, "types");
        return new HdfType(HdfClass.Array, (int)size) { Inner = inner, Shape = shape };
    }

    private static (string, long, HdfType) Field(Cursor at, int version, long size, int depth)
    {
        (string name, long offset) = (
            at.Text(version < 3 ? 8 : 1),
            at.Number(version < 3 ? 4 : HdfSpace.BytesFor(size))
        );
        int rank = version == 1 ? at.Byte() : 0;
        long[] shape = version == 1 ? [.. at.Skip(11).Numbers(4, 4).Take(rank)] : [];
        HdfType type = Read(at, depth + 1);
        type = shape is [] ? type : ArrayOf(type, shape, at.Space);
        at.Space.Expect(offset + type.Size <= size, "types");
        return (name, offset, type);
    }
}
