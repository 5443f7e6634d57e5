using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using ClosureCore.Foundation;
using ClosureCore.Import.Binary;

namespace ClosureCore.Import.Arrays;

/// <summary>The array in a NumPy file of version 1, 2 or 3, or one array for each field of its records.</summary>
internal static partial class NpyFile
{
    private const int LargestHeader = 1 << 20;
    private const string Shape = @"\((?:\s*(?<length>[0-9]{1,18})L?\s*(?:,|(?=\)))){0,32}\s*\)";

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public static IReadOnlyList<StoredArray> Arrays(InputFile file)
    {
        (string header, long start) = ReadHeader(file);
        Match type = TypeEntry().Match(header),
            order = OrderEntry().Match(header),
            shapeEntry = ShapeEntry().Match(header);
        if (!type.Success || !order.Success || !shapeEntry.Success)
        {
            throw Failure.Data(
                "DamagedFile",
                $"The header of '{file.Path}' does not describe an array of numbers. Save a plain array with numpy.save."
            );
        }

        bool bare = type.Groups["type"].Success,
            fortran = order.Groups[1].Value == "True";
        Field[] fields = bare
            ? [new Field("x", ParseType(type.Groups["type"].Value, file), [])]
            : [.. type.Groups["field"].Captures.Select(field => ParseField(field.Value, file))];
        long[] shape = Lengths(shapeEntry);
        double recordBytes = fields.Sum(field => field.Bytes),
            end = start + shape.Aggregate(recordBytes, (bytes, length) => bytes * length);
        if (end != file.Length)
        {
            throw end > file.Length
                ? file.Truncated(end)
                : Failure.Data(
                    "DamagedFile",
                    $"'{file.Path}' holds {file.Length - end:0} bytes more than its header describes, as when several arrays are saved to one file. Save one array in each file."
                );
        }

        long[] strides = fortran
            ? [.. Box.Strides([.. shape.Reverse()], (long)recordBytes).Reverse()]
            : Box.Strides(shape, (long)recordBytes);
        var arrays = new List<StoredArray>();
        foreach (Field field in fields)
        {
            var layout = new StridedLayout(
                field.Type,
                start,
                [.. strides, .. Box.Strides(field.Shape, field.Type.Size)]
            );
            arrays.Add(
                new StoredArray(
                    field.Name,
                    [.. shape.Concat(field.Shape).Select(length => new ArrayAxis("", length))],
                    field.Type,
                    StoredArray.InPlace(layout)
                )
                {
                    IsBare = bare,
                }
            );
            start += (long)field.Bytes;
        }

        return arrays;
    }

    private static (string Header, long End) ReadHeader(InputFile file)
    {
        Span<byte> lead = stackalloc byte[12];
        file.Read(0, lead);
        int version = lead[6];
        if (version is < 1 or > 3 || lead[7] != 0)
        {
            throw Failure.Data(
                "UnsupportedVersion",
                $"'{file.Path}' has NumPy format version {version}.{lead[7]}, and this release reads 1.0, 2.0 and 3.0. Update the module, or save the array in one of those."
            );
        }

        var lengthType = new ElementType(ElementKind.Unsigned, version == 1 ? 2 : 4, BigEndian: false);
        long start = 8 + lengthType.Size,
            length = (long)lengthType.Decode(lead[8..]);
        if (length > LargestHeader)
        {
            throw Failure.Data(
                "DamagedFile",
                $"The header of '{file.Path}' claims {length} bytes, and the limit is {LargestHeader}. Copy or write the file again."
            );
        }

        var bytes = new byte[length];
        file.Read(start, bytes);
        return ((version == 3 ? Encoding.UTF8 : Encoding.Latin1).GetString(bytes), start + length);
    }

    private static Field ParseField(string text, InputFile file)
    {
        Match field = FieldEntry().Match(text);
        return new Field(field.Groups["name"].Value, ParseType(field.Groups["type"].Value, file), Lengths(field));
    }

    private static ElementType ParseType(string text, InputFile file) =>
        text is [var order and ('<' or '>' or '|'), var kind and ('f' or 'i' or 'u'), ..]
        && int.TryParse(text.AsSpan(2), NumberStyles.None, CultureInfo.InvariantCulture, out int size)
        && new ElementType(
            kind == 'f' ? ElementKind.Float
                : kind == 'i' ? ElementKind.Signed
                : ElementKind.Unsigned,
            size,
            order == '>'
        )
            is { IsSupported: true } type
            ? type
            : throw Failure.Data(
                "UnsupportedType",
                $"'{file.Path}' holds values of NumPy type '{text}', which are not real numbers. Save floats or integers, with real and imaginary parts as separate variables."
            );

    private static long[] Lengths(Match shape) =>
        [.. shape.Groups["length"].Captures.Select(length => long.Parse(length.Value, CultureInfo.InvariantCulture))];

    [GeneratedRegex(
        $$"""['"]descr['"]\s*:\s*(?:['"](?<type>[^'"]*)['"]|\[(?:(?<field>\('[^']+', '[^']*'(?:, {{Shape}})?\))(?:, )?)+\])"""
    )]
    private static partial Regex TypeEntry();

    [GeneratedRegex($"^\\('(?<name>[^']+)', '(?<type>[^']*)'(?:, {Shape})?")]
    private static partial Regex FieldEntry();

    [GeneratedRegex("""['"]fortran_order['"]\s*:\s*(True|False)""")]
    private static partial Regex OrderEntry();

    [GeneratedRegex($"""['"]shape['"]\s*:\s*{Shape}""")]
    private static partial Regex ShapeEntry();

    private sealed record Field(string Name, ElementType Type, long[] Shape)
    {
        public double Bytes => Shape.Aggregate((double)Type.Size, (bytes, length) => bytes * length);
    }
}
