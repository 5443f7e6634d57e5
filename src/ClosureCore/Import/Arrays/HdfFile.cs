using ClosureCore.Foundation;
using ClosureCore.Import.Binary;
using PureHDF;
using PureHDF.VOL.Native;

namespace ClosureCore.Import.Arrays;

/// <summary>The numeric datasets of an HDF5 file, with the dimensions that NetCDF-4 gives them.</summary>
internal sealed class HdfFile(ImportContext context)
{
    private const int DeepestGroup = 16,
        MostObjects = 100_000;
    private const string BareDimension = "This is a netCDF dimension but not a netCDF variable",
        RenamedPrefix = "_nc4_non_coord_";

    private static readonly string[] UsedAttributes =
    [
        "CLASS",
        "NAME",
        "units",
        "axis",
        "standard_name",
        "bounds",
        "coordinates",
        "_Unsigned",
        "MATLAB_class",
        "scale_factor",
        "add_offset",
        "_FillValue",
        "missing_value",
        "valid_range",
        "valid_min",
        "valid_max",
    ];

    private readonly Dictionary<NativeObjectReference1, string> _scaleNames = [];
    private readonly Dictionary<string, NativeDataset> _datasets = [];
    private int _objects;

    private static ReadOnlySpan<byte> Signature => [0x89, (byte)'H', (byte)'D', (byte)'F', 0x0D, 0x0A, 0x1A, 0x0A];

    /// <summary>
    /// Looks for the superblock where the specification allows it, and checks that the file is as long as it says.
    /// </summary>
    public static HdfFile? TryOpen(InputFile file, ImportContext context)
    {
        Span<byte> block = stackalloc byte[64];
        for (long start = 0; start < file.Length; start = Math.Max(512, 2 * start))
        {
            if (!block[..file.ReadSome(start, block)].StartsWith(Signature))
            {
                continue;
            }

            file.Read(start, block);
            int version = block[8];
            if (version > 3)
            {
                throw Failure.Data(
                    "UnsupportedVersion",
                    $"'{file.Path}' has HDF5 superblock version {version}, and this release reads 0 to 3. Update the module, or convert the file with 'nccopy -k cdf5'."
                );
            }

            // The end of the file is the third address, after a fixed part whose length depends on the version.
            var address = new ElementType(ElementKind.Unsigned, block[version < 2 ? 13 : 9], BigEndian: false);
            double end = address.IsSupported
                ? address.Decode(block[((version < 2 ? 24 + (4 * version) : 12) + (2 * address.Size))..])
                : 0;
            return end > file.Length ? throw file.Truncated(end) : new HdfFile(context);
        }

        return null;
    }

    /// <summary>
    /// Opens the file for one piece of work. PureHDF reports every fault in a file as a plain exception.
    /// </summary>
    public static T Use<T>(InputFile file, Func<NativeFile, T> work)
    {
        try
        {
            using var stream = new HdfStream(file);
            using NativeFile root = H5File.Open(stream, leaveOpen: true);
            return work(root);
        }
        catch (Exception error) when (error is not (ClosureException or OperationCanceledException))
        {
            throw error.GetBaseException() as ClosureException
                ?? Failure.Data(
                    "DamagedFile",
                    $"'{file.Path}' is damaged, or uses a part of HDF5 that is not supported, such as its compression filter: {error.GetBaseException().Message} Copy the file again, or convert it with 'nccopy -k cdf5'.",
                    error
                );
        }
    }

    public IReadOnlyList<StoredArray> Arrays(InputFile file) => Use<StoredArray[]>(file, root =>
        {
            Collect(root, "", 0);

            // Links are stored in the order of their hashes, so names give the only order that a user can foresee.
            return
            [
                .. _datasets
                    .Select(entry => Describe(root, entry.Key, entry.Value))
                    .OfType<StoredArray>()
                    .OrderBy(array => NaturalKey(array.Name), StringComparer.Ordinal),
            ];
        });

    /// <summary>A key under which x2 comes before x10.</summary>
    private static string NaturalKey(string name) =>
        System.Text.RegularExpressions.Regex.Replace(name, "[0-9]+", digits => digits.Value.PadLeft(20, '0'));

    private static ElementType? TypeOf(IH5DataType type) =>
        type.Class switch
        {
            H5DataTypeClass.FloatingPoint when type.Size is 2 or 4 or 8 => new ElementType(
                ElementKind.Float,
                type.Size,
                BigEndian: false
            ),
            H5DataTypeClass.FixedPoint when type.Size is 1 or 2 or 4 or 8 => new ElementType(
                type.FixedPoint.IsSigned ? ElementKind.Signed : ElementKind.Unsigned,
                type.Size,
                BigEndian: false
            ),
            _ => null,
        };

    private static ArrayAttribute Read(IH5Attribute attribute) =>
        attribute switch
        {
            { Space.Type: H5DataspaceType.Null } => new ArrayAttribute("", []),
            { Type.Class: H5DataTypeClass.String or H5DataTypeClass.VariableLength } => new ArrayAttribute(
                string.Join(' ', attribute.Read<string[]>()),
                []
            ),
            _ => TypeOf(attribute.Type) is { } type
                ? new ArrayAttribute(null, type.DecodeAll(Bytes(attribute)), type.Kind == ElementKind.Float)
                : new ArrayAttribute(null, []),
        };

    private static byte[] Bytes(IH5Attribute attribute) =>
        attribute.Type.Size switch
        {
            1 => attribute.Read<byte[]>(),
            2 => Raw(attribute.Read<short[]>()),
            4 => Raw(attribute.Read<int[]>()),
            _ => Raw(attribute.Read<long[]>()),
        };

    private static byte[] Raw<T>(T[] values)
        where T : unmanaged => System.Runtime.InteropServices.MemoryMarshal.AsBytes(values.AsSpan()).ToArray();

    private void Collect(IH5Group group, string prefix, int depth)
    {
        foreach (IH5Object child in group.Children())
        {
            context.Monitor.Advance(0);
            if (++_objects > MostObjects || depth > DeepestGroup)
            {
                throw Failure.Limit(
                    "TooManyObjects",
                    $"'{context.Path}' has more than {MostObjects} objects, or groups more than {DeepestGroup} deep. Copy the arrays you need to a new file."
                );
            }

            // MATLAB keeps the parts of its cells and structures under #refs#.
            if (child is IH5Group inner && !child.Name.StartsWith('#'))
            {
                Collect(inner, $"{prefix}{child.Name}/", depth + 1);
            }
            else if (child is NativeDataset dataset)
            {
                _datasets.Add(prefix + child.Name, dataset);
            }
        }
    }

    private StoredArray? Describe(NativeFile root, string path, NativeDataset dataset)
    {
        if (TypeOf(dataset.Type) is not { } type || dataset.Space.Type != H5DataspaceType.Simple)
        {
            return null;
        }

        Dictionary<string, IH5Attribute> stored = dataset.Attributes().ToDictionary(attribute => attribute.Name);
        Dictionary<string, ArrayAttribute> attributes = UsedAttributes
            .Where(stored.ContainsKey)
            .ToDictionary(name => name, name => Read(stored[name]));
        if (attributes.GetValueOrDefault("NAME")?.Text?.StartsWith(BareDimension, StringComparison.Ordinal) == true)
        {
            return null;
        }

        long[] shape = [.. dataset.Space.Dimensions.Select(length => checked((long)length))];
        bool isVirtual = dataset.Layout.Class == H5DataLayoutClass.VirtualStorage;
        type = type with { BigEndian = !isVirtual && !shape.Contains(0) && HdfDataset.IsBigEndian(dataset) };
        NativeObjectReference1[]?[] scales = stored
            .GetValueOrDefault("DIMENSION_LIST")
            ?.Read<NativeObjectReference1[][]>()
            ?? [];
        bool isScale = attributes.GetValueOrDefault("CLASS")?.Text == "DIMENSION_SCALE";
        ArrayAxis Axis(long length, int axis) =>
            new(
                isScale && axis == 0 ? path
                    : scales.ElementAtOrDefault(axis) is [var scale, ..] ? ScaleName(root, scale, path)
                    : "",
                length,
                dataset.Space.MaxDimensions[axis] == ulong.MaxValue
            );

        // Zero, the fill value that HDF5 uses unless told otherwise, is also data.
        double? fill =
            type.Size > 1
            && dataset.FillValue.Value is { } bytes
            && bytes.Length == type.Size
            && type.Decode(bytes) is not 0 and var value
                ? value
                : null;
        var reader = new HdfDataset(
            path,
            type,
            shape,
            dataset.Layout.Class == H5DataLayoutClass.Chunked ? dataset.Layout.Chunks : null,
            context.Scratch
        );
        return new StoredArray(
            path.Replace(RenamedPrefix, "", StringComparison.Ordinal),
            [.. shape.Select(Axis)],
            type,
            isVirtual ? Refusal(path) : reader.Read
        )
        {
            Attributes = attributes,
            DefaultFill = fill,
        };
    }

    /// <summary>
    /// The parts of a virtual dataset lie in other files, and HDF5 gives fill values for any that are missing.
    /// </summary>
    private BoxReader Refusal(string path) =>
        (_, _, _, _, _) =>
            throw context.Refuse(
                "UnsupportedDataset",
                $"'{path}' is a virtual dataset, whose missing parts would read as numbers. Import the files behind it, or copy it to a plain dataset."
            );

    /// <summary>The path of a dimension, which NetCDF puts in the variable's group or in one around it.</summary>
    private string ScaleName(NativeFile root, NativeObjectReference1 scale, string user)
    {
        if (!_scaleNames.TryGetValue(scale, out string? path))
        {
            string name = StoredArray.Leaf(root.Get(scale).Name);
            string[] groups = user.Split('/')[..^1];
            _scaleNames[scale] = path = Enumerable
                .Range(0, groups.Length + 1)
                .Select(up => string.Join('/', [.. groups[..^up], name]))
                .FirstOrDefault(_datasets.ContainsKey, name);
        }

        return path;
    }
}
