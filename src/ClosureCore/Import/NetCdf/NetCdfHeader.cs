using System.Buffers.Binary;
using System.Text;
using ClosureCore.Foundation;
using ClosureCore.Import.Binary;

namespace ClosureCore.Import.NetCdf;

/// <summary>
/// The header of a CDF-1, CDF-2 or CDF-5 file, checked against the file's length before anything large is allocated.
/// </summary>
internal sealed class NetCdfHeader
{
    private const int MostDimensions = 1024;
    private readonly InputFile _file;
    private readonly int _version;
    private readonly Dictionary<string, StridedLayout> _layouts = [];
    private byte[] _bytes = [];
    private int _position;

    public NetCdfHeader(InputFile file)
    {
        _file = file;
        ReadOnlySpan<byte> magic = Take(4);
        _version = magic.StartsWith(NetCdfFormat.Magic)
            ? magic[3]
            : throw Failure.Data("NotNetCdf", $"'{file.Path}' is not a classic NetCDF file. Check the path.");
        if (_version is not (1 or 2 or 5))
        {
            throw Failure.Data(
                "UnsupportedVersion",
                $"'{file.Path}' has NetCDF format version {_version}, and this release reads 1, 2 and 5. Update the module, or convert the file with 'nccopy -k cdf5'."
            );
        }

        long records = Integer(_version == 5);
        NetCdfDimension[] dimensions = List(
            NetCdfFormat.DimensionTag,
            () => new NetCdfDimension(Name(), Count()),
            dimension => dimension.Name
        );
        dimensions = [.. dimensions.Select(dimension => dimension with { IsRecord = dimension.Length == 0 })];
        Check(dimensions.Count(dimension => dimension.IsRecord) <= 1, "it has more than one record dimension");
        Attributes = ReadAttributes();
        Entry[] entries = List(NetCdfFormat.VariableTag, () => ReadEntry(dimensions), entry => entry.Variable.Name);

        // Records are padded to four bytes for each variable, unless there is only one.
        Entry[] growing = [.. entries.Where(entry => entry.Variable.IsRecord)];
        double recordBytes = growing is [var only]
            ? only.Bytes
            : growing.Sum(entry => 4 * Math.Ceiling(entry.Bytes / 4));
        if (records == (_version == 5 ? -1 : uint.MaxValue))
        {
            // A file written as a stream leaves the count to its length. Part of a record counts, so that it is found
            // wanting.
            records =
                growing.Length == 0
                    ? 0
                    : (long)Math.Max(0, Math.Ceiling((file.Length - growing[0].Begin) / recordBytes));
        }

        Check(records >= 0, "the number of records is negative");
        CheckPlaces([.. entries.Where(entry => !entry.Variable.IsRecord), .. growing], records, recordBytes);
        NetCdfDimension Sized(NetCdfDimension dimension) =>
            dimension.IsRecord ? dimension with { Length = records } : dimension;
        Dimensions = [.. dimensions.Select(Sized)];
        Variables =
        [
            .. entries.Select(entry =>
                entry.Variable with
                {
                    Dimensions = [.. entry.Variable.Dimensions.Select(Sized)],
                }
            ),
        ];
        foreach ((NetCdfVariable variable, long begin, _) in entries)
        {
            ElementType type = variable.Type.Element();
            long[] strides = Box.Strides([.. variable.Dimensions.Select(dimension => dimension.Length)], type.Size);
            _layouts[variable.Name] = new StridedLayout(
                type,
                begin,
                variable.IsRecord ? [(long)recordBytes, .. strides[1..]] : strides
            );
        }
    }

    public IReadOnlyList<NetCdfDimension> Dimensions { get; }

    /// <summary>The attributes of the whole file.</summary>
    public IReadOnlyList<NetCdfAttribute> Attributes { get; }

    public IReadOnlyList<NetCdfVariable> Variables { get; }

    public StridedLayout LayoutOf(NetCdfVariable variable) => _layouts[variable.Name];

    private void CheckPlaces(Entry[] entries, long records, double recordBytes)
    {
        double end = _position;
        foreach ((NetCdfVariable variable, long begin, double bytes) in entries)
        {
            Check(begin >= end, $"the values of '{variable.Name}' overlap what comes before them");
            end = begin + bytes;
            double last =
                !variable.IsRecord ? end
                : records == 0 ? 0
                : end + ((records - 1) * recordBytes);
            if (last > _file.Length)
            {
                throw _file.Truncated(last);
            }
        }
    }

    private Entry ReadEntry(NetCdfDimension[] known)
    {
        string name = Name();
        long rank = Count();
        Check(rank <= MostDimensions, $"'{name}' has {rank} dimensions");
        var dimensions = new NetCdfDimension[rank];
        for (int axis = 0; axis < rank; axis++)
        {
            long id = Count();
            Check(
                id < known.Length && (axis == 0 || !known[id].IsRecord),
                $"'{name}' has a dimension that it cannot have"
            );
            dimensions[axis] = known[id];
        }

        NetCdfAttribute[] attributes = ReadAttributes();
        NetCdfType type = ReadType();
        double bytes = dimensions
            .Where(dimension => !dimension.IsRecord)
            .Aggregate((double)type.Element().Size, (size, dimension) => size * dimension.Length);

        // The stated size repeats what the shape says, which exposes damage to either. It overflows at 4 GiB.
        long stated = Integer(_version == 5);
        Check(
            bytes >= int.MaxValue || stated == 0 || NetCdfFormat.Padded(stated) == NetCdfFormat.Padded((long)bytes),
            $"the size of '{name}' does not match its shape"
        );
        return new Entry(new NetCdfVariable(name, type, dimensions, attributes), Integer(_version > 1), bytes);
    }

    private NetCdfAttribute[] ReadAttributes() =>
        List(NetCdfFormat.AttributeTag, ReadAttribute, attribute => attribute.Name);

    private NetCdfAttribute ReadAttribute()
    {
        string name = Name();
        NetCdfType type = ReadType();
        ReadOnlySpan<byte> bytes = Take((double)Count() * type.Element().Size);
        return type == NetCdfType.Char
            ? NetCdfAttribute.Of(name, Encoding.UTF8.GetString(bytes.TrimEnd((byte)0)))
            : new NetCdfAttribute(name, type, null, type.Element().DecodeAll(bytes));
    }

    private T[] List<T>(int tag, Func<T> read, Func<T, string> nameOf)
    {
        long found = Integer(wide: false),
            count = Count();
        Check(found == tag || (found == 0 && count == 0), "a list does not start as it should");
        var items = new List<T>();
        var names = new HashSet<string>();
        while (items.Count < count)
        {
            items.Add(read());
            Check(names.Add(nameOf(items[^1])), $"the name '{nameOf(items[^1])}' is used twice");
        }

        return [.. items];
    }

    private NetCdfType ReadType()
    {
        long code = Integer(wide: false);
        Check(
            code >= 1 && code <= (long)(_version == 5 ? NetCdfType.UnsignedLong : NetCdfType.Double),
            $"there is no type {code}"
        );
        return (NetCdfType)code;
    }

    private string Name()
    {
        string name = Encoding.UTF8.GetString(Take(Count()));
        Check(name.Length > 0 && !name.Any(char.IsControl), "a name is empty or is not text");
        return name;
    }

    private long Count()
    {
        long count = Integer(_version == 5);
        Check(count >= 0, "a count is negative");
        return count;
    }

    private long Integer(bool wide) =>
        wide ? BinaryPrimitives.ReadInt64BigEndian(Take(8)) : BinaryPrimitives.ReadUInt32BigEndian(Take(4));

    /// <summary>The next bytes, after which the position moves to a multiple of four.</summary>
    private ReadOnlySpan<byte> Take(double count)
    {
        double end = _position + (4 * Math.Ceiling(count / 4));
        if (end > _file.Length)
        {
            throw _file.Truncated(end);
        }

        Check(end <= NetCdfFormat.LargestHeader, $"it runs past the limit of {NetCdfFormat.LargestHeader >> 20} MB");
        if (end > _bytes.Length)
        {
            _bytes = new byte[(int)Math.Min(_file.Length, (2 * end) + 4096)];
            _file.Read(0, _bytes);
        }

        ReadOnlySpan<byte> taken = _bytes.AsSpan(_position, (int)count);
        _position = (int)end;
        return taken;
    }

    private void Check(bool sound, string fault)
    {
        if (!sound)
        {
            throw Failure.Data(
                "DamagedFile",
                $"The NetCDF header of '{_file.Path}' is damaged: {fault}. Copy or write the file again."
            );
        }
    }

    /// <summary>A variable, the offset of its values, and their size in all or in one record.</summary>
    private sealed record Entry(NetCdfVariable Variable, long Begin, double Bytes);
}
