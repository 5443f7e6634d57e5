using System.Runtime.InteropServices;
using ClosureCore.Foundation;
using ClosureCore.Import.NetCdf;
using ClosureCore.Storage.Saved;
using CsCheck;

namespace ClosureCore.Tests.Storage;

public sealed class NetCdfTests : ImportTest
{
    private static readonly NetCdfDimension Time = new("time", 3),
        Site = new("site", 2);

    /// <summary>tests/Interop checks that outside programs read these same bytes as they are meant.</summary>
    [Fact]
    public void The_writer_gives_the_recorded_sample_file()
    {
        NetCdfVariable time = new("time", NetCdfType.Double, [Time]),
            seed = new("seed", NetCdfType.Int, []);
        NetCdfVariable x = new(
            "x",
            NetCdfType.Double,
            [Time, Site],
            NetCdfAttribute.Of("long_name", "slow state"),
            NetCdfAttribute.Of("range", -1.5, 6)
        );
        NetCdfVariable flags = new("flags", NetCdfType.Byte, [Time]),
            label = new("label", NetCdfType.Char, [Site, new("letter", 3)]);
        using var stream = new MemoryStream();
        var writer = new NetCdfWriter(
            stream,
            [NetCdfAttribute.Of("equations", "x' = -x/\u03B5"), NetCdfAttribute.Of("format_version", 1)],
            [time, x, seed, flags, label]
        );
        writer.Write(x, [0.1, -1.5, 1e-300]);
        writer.Write(time, [0, 0.5, 1]);
        writer.Write(x, [4.0, 5, 6]);
        writer.Write(seed, [-7]);
        writer.Write<byte>(flags, [1, 0, 255]);
        writer.Write(label, "onetwo"u8);
        writer.Complete();
        Assert.Equal(Convert.FromHexString(string.Concat(File.ReadAllLines(RecordPath()))), stream.ToArray());
    }

    [Fact]
    public void Any_bits_written_in_any_pieces_are_read_back() =>
        Gen.Select(Gen.Long.Array[1, 20_000], Gen.Int.Array[1, 9], Gen.Byte.Array[1, 9], Gen.Int[1, 15_000])
            .ForSeededCases(
                drawn =>
                {
                    var (bits, whole, bytes, piece) = drawn;
                    double[] numbers = MemoryMarshal.Cast<long, double>(bits).ToArray();
                    NetCdfVariable a = new("a", NetCdfType.Byte, [new("i", bytes.Length)]),
                        b = new("b", NetCdfType.Double, [new("j", bits.Length)]),
                        c = new("c", NetCdfType.Int, [new("k", whole.Length)]);
                    string path = Folder.PathOf();
                    AtomicFile.Write(path, overwrite: false, stream =>
                    {
                        var writer = new NetCdfWriter(
                            stream,
                            [NetCdfAttribute.Of("whole", whole), NetCdfAttribute.Of("empty", "")],
                            [a, b, c]
                        );
                        writer.Write<int>(c, whole);
                        numbers.Chunk(piece).ToList().ForEach(part => writer.Write<double>(b, part));
                        writer.Write<byte>(a, bytes);
                        writer.Complete();
                    });

                    using InputFile file = InputFile.Open(path);
                    var header = new NetCdfHeader(file);
                    var reader = new NetCdfReader(file, header);
                    var tail = new double[bits.Length / 2];
                    reader.Read(header.Variables[1], bits.Length - tail.Length, tail.AsSpan());
                    Assert.Equal(whole.Select(value => (double)value), header.Attributes[0].Numbers);
                    Assert.Equal(["i", "j", "k"], header.Dimensions.Select(dimension => dimension.Name));
                    Assert.Equal(bytes, reader.ReadAll<byte>(header.Variables[0]));
                    Assert.Equal(whole, reader.ReadAll<int>(header.Variables[2]));
                    Assert.True(
                        MemoryMarshal
                            .Cast<double, long>(reader.ReadAll<double>(header.Variables[1]))
                            .SequenceEqual(bits)
                    );
                    Assert.True(
                        MemoryMarshal.Cast<double, long>(tail).SequenceEqual(bits.AsSpan(bits.Length - tail.Length))
                    );
                },
                cases: 20
            );

    [Theory]
    [InlineData(2u)]
    [InlineData(uint.MaxValue)]
    public void Records_interleave_as_the_specification_lays_them_out(uint records)
    {
        // CDF-1: an int n(t) and a short s(t), which is padded to four bytes in each record.
        static uint Name(char letter) => (uint)letter << 24;
        uint[] words =
        [
            0x43444601,
            records,
            10,
            1,
            1,
            Name('t'),
            0,
            0,
            0,
            11,
            2,
            1,
            Name('n'),
            1,
            0,
            0,
            0,
            4,
            4,
            116,
            1,
            Name('s'),
            1,
            0,
            0,
            0,
            3,
            4,
            120,
            70,
            0xFFFE0000,
            50,
            0x00030000,
        ];
        byte[] bytes = [.. words.SelectMany(word => BitConverter.GetBytes(word).Reverse())];
        Assert.Equal([70, -2, 50, 3], Values(Import(bytes, Timed with { Variables = ["n", "s"] })));
        Refused("TruncatedFile", "should hold", () => Import(bytes[..^4], Timed));
        Refused("UnsupportedVersion", "version 6", () => Import([.. bytes[..3], 6, .. bytes[4..]], Timed));

        using InputFile file = InputFile.Open(Folder.Write(bytes));
        var header = new NetCdfHeader(file);
        Assert.Equal([70, 50], new NetCdfReader(file, header).ReadAll<int>(header.Variables[0]));
        Refused("DamagedFile", "Short", () => new NetCdfReader(file, header).ReadAll<double>(header.Variables[1]));
    }

    [Fact]
    public void The_writer_refuses_what_would_make_a_broken_file()
    {
        NetCdfVariable x = new("x", NetCdfType.Double, [Site]);
        static NetCdfWriter Writer(params NetCdfVariable[] variables) => new(new MemoryStream(), [], variables);
        Assert.Throws<InvalidOperationException>(() => Writer(x).Complete());
        Assert.Throws<InvalidOperationException>(() => Writer(x).Write(x, [1.0, 2, 3]));
        Assert.Throws<InvalidOperationException>(() => Writer(x).Write(x, [1, 2]));
        Assert.Throws<InvalidOperationException>(() => Writer(x with { Name = "a/b" }));
        Assert.Throws<InvalidOperationException>(() =>
            Writer(x, new("y", NetCdfType.Double, [Site with { Length = 5 }]))
        );
        Assert.Throws<InvalidOperationException>(() => Writer(x with { Dimensions = [new("none", 0)] }));
        Refused("FileTooLarge", "last variable", () => Writer(new("y", NetCdfType.Double, [new("n", 1 << 29)]), x));
    }

    private static string RecordPath([System.Runtime.CompilerServices.CallerFilePath] string source = "") =>
        Path.Combine(Path.GetDirectoryName(source)!, "..", "..", "reference", "written-netcdf.hex");
}
