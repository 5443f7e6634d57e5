using System.IO.Compression;
using System.Text;
using ClosureCore.Import.NetCdf;
using ClosureCore.Storage.Saved;

namespace ClosureCore.Tests.Import;

/// <summary>Builds small binary files.</summary>
internal static class SampleFiles
{
    public static byte[] Npy(
        string type,
        int[] shape,
        IEnumerable<double> values,
        bool fortran = false,
        byte version = 1
    )
    {
        byte[] Bytes(double value)
        {
            byte[] bytes = type[1..] switch
            {
                "f2" => BitConverter.GetBytes((Half)value),
                "f4" => BitConverter.GetBytes((float)value),
                "i2" => BitConverter.GetBytes((short)value),
                "i8" => BitConverter.GetBytes((long)value),
                _ => BitConverter.GetBytes(value),
            };
            return type[0] == '>' ? [.. bytes.Reverse()] : bytes;
        }

        return NpyWith($"'{type}'", shape, [.. values.SelectMany(Bytes)], fortran, version);
    }

    public static byte[] NpyWith(string description, int[] shape, byte[] values, bool fortran = false, byte version = 1)
    {
        byte[] header = Encoding.ASCII.GetBytes(
            $"{{'descr': {description}, 'fortran_order': {fortran}, 'shape': ({string.Join(", ", shape)},), }}  \n"
        );
        return
        [
            0x93,
            .. "NUMPY"u8,
            version,
            0,
            .. BitConverter.GetBytes(header.Length)[..(version == 1 ? 2 : 4)],
            .. header,
            .. values,
        ];
    }

    public static byte[] NetCdf(params (NetCdfVariable Variable, double[] Values)[] contents)
    {
        using var stream = new MemoryStream();
        var writer = new NetCdfWriter(stream, [], [.. contents.Select(content => content.Variable)]);
        foreach ((NetCdfVariable variable, double[] values) in contents)
        {
            writer.Write<double>(variable, values);
        }

        writer.Complete();
        return stream.ToArray();
    }

    public static (NetCdfVariable, double[]) Variable(
        string name,
        NetCdfDimension[] dimensions,
        double[] values,
        params NetCdfAttribute[] attributes
    ) => (new NetCdfVariable(name, NetCdfType.Double, dimensions, attributes), values);

    public static byte[] Zip(params (string Name, byte[] Bytes)[] files)
    {
        using var stream = new MemoryStream();
        using (var archive = new ZipArchive(stream, ZipArchiveMode.Create))
        {
            foreach ((string name, byte[] bytes) in files)
            {
                ZipArchiveEntry entry = archive.CreateEntry(name);
                entry.LastWriteTime = new DateTime(2020, 1, 1);
                using Stream inner = entry.Open();
                inner.Write(bytes);
            }
        }

        return stream.ToArray();
    }

    public static byte[] Packed(byte[] bytes, bool gzip = true)
    {
        using var stream = new MemoryStream();
        using (
            Stream packer = gzip
                ? new GZipStream(stream, CompressionLevel.Optimal)
                : new ZLibStream(stream, CompressionLevel.Optimal)
        )
        {
            packer.Write(bytes);
        }

        return stream.ToArray();
    }

    /// <summary>A workbook from tables with commas. Its sheets are called s1, s2 and so on, and 5@14 is 5 in the built-in format 14.</summary>
    public static byte[] Xlsx(params string[] sheets)
    {
        const string Main = "xmlns='http://schemas.openxmlformats.org/spreadsheetml/2006/main'",
            Links = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
        string Each(Func<int, string> part) => string.Concat(sheets.Select((_, i) => part(i + 1)));
        static string Cell(string text) =>
            text is [] ? "<c/>"
            : char.IsLetter(text[0]) ? $"<c t='inlineStr'><is><t>{text}</t></is></c>"
            : text.Split('@') is [var number, var style] ? $"<c s='{style}'><v>{number}</v></c>"
            : $"<c><v>{text}</v></c>";
        static string Sheet(string table) =>
            $"<worksheet {Main}><sheetData>{string.Concat(table.Split('\n').Select(row => $"<row>{string.Concat(row.Split(',').Select(Cell))}</row>"))}</sheetData></worksheet>";
        (string Name, string Text)[] parts =
        [
            (
                "xl/workbook.xml",
                $"<workbook {Main} xmlns:r='{Links}'><sheets>{Each(i => $"<sheet name='s{i}' sheetId='{i}' r:id='r{i}'/>")}</sheets></workbook>"
            ),
            (
                "xl/_rels/workbook.xml.rels",
                $"<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>{Each(i => $"<Relationship Id='r{i}' Type='{Links}/worksheet' Target='worksheets/sheet{i}.xml'/>")}<Relationship Id='styles' Type='{Links}/styles' Target='styles.xml'/></Relationships>"
            ),
            (
                "_rels/.rels",
                $"<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'><Relationship Id='r' Type='{Links}/officeDocument' Target='xl/workbook.xml'/></Relationships>"
            ),
            (
                "xl/styles.xml",
                $"<styleSheet {Main}><cellXfs>{string.Concat(Enumerable.Range(0, 47).Select(format => $"<xf numFmtId='{format}'/>"))}</cellXfs></styleSheet>"
            ),
            .. sheets.Select((table, i) => ($"xl/worksheets/sheet{i + 1}.xml", Sheet(table))),
        ];
        return Zip([.. parts.Select(part => (part.Name, Encoding.UTF8.GetBytes(part.Text)))]);
    }

    /// <summary>A MAT-file of level 5, from its matrices.</summary>
    public static byte[] Mat(bool compressed, params byte[][] matrices) =>
        [
            .. Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file".PadRight(124)),
            0,
            1,
            .. "IM"u8,
            .. matrices.SelectMany(matrix =>
                compressed ? MatElement(15, Packed(matrix, gzip: false), pad: false) : matrix
            ),
        ];

    /// <summary>A matrix of doubles, column by column.</summary>
    public static byte[] MatMatrix(string name, int[] shape, double[] values) =>
        MatArray(6, name, shape, MatElement(9, [.. values.SelectMany(BitConverter.GetBytes)]));

    public static byte[] MatStructure(string name, string field, byte[] value) =>
        MatArray(
            2,
            name,
            [1, 1],
            [
                .. MatElement(5, [8, 0, 0, 0]),
                .. MatElement(1, Encoding.ASCII.GetBytes(field.PadRight(8, '\0'))),
                .. value,
            ]
        );

    private static byte[] MatArray(byte kind, string name, int[] shape, byte[] rest) =>
        MatElement(
            14,
            [
                .. MatElement(6, [kind, .. new byte[7]]),
                .. MatElement(5, [.. shape.SelectMany(BitConverter.GetBytes)]),
                .. MatElement(1, Encoding.ASCII.GetBytes(name)),
                .. rest,
            ]
        );

    private static byte[] MatElement(int kind, byte[] bytes, bool pad = true) =>
        [
            .. BitConverter.GetBytes(kind),
            .. BitConverter.GetBytes(bytes.Length),
            .. bytes,
            .. new byte[pad ? -bytes.Length & 7 : 0],
        ];

    /// <summary>Values that never rise evenly and that every float width holds exactly.</summary>
    public static double[] Jumble(int count) =>
        [.. Enumerable.Range(0, count).Select(i => (double)((37L * i * i + 11 * i) % 1009) - 500)];
}
