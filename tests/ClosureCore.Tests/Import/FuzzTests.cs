using System.Security.Cryptography;
using System.Text;
using ClosureCore.Foundation;
using ClosureCore.Import.NetCdf;
using ClosureCore.Simulation;
using ClosureCore.Storage;
using CsCheck;
using PureHDF;
using PureHDF.Filters;
using static ClosureCore.Tests.Import.SampleFiles;

namespace ClosureCore.Tests.Import;

/// <summary>
/// Whatever is done to a small file, reading it gives finite values or a named error, on a small stack and within caps on
/// time and memory. Checksums are passed or made right, so that the damage reaches the parsers.
/// </summary>
public sealed class FuzzTests : ImportTest
{
    // The caps catch a loop or a size taken on trust. A sound case needs a thousandth of either.
    private const long MostAllocated = 1 << 29;
    private static readonly TimeSpan Longest = TimeSpan.FromSeconds(60);

    private static readonly double[] X = Jumble(60);
    private static readonly byte[][] Words =
    [
        [],
        [0],
        [1],
        [2],
        [0x7F],
        [0x80],
        [0xFF],
        [0xFF, 0xFF],
        [0xFF, 0xFF, 0xFF, 0x7F],
        [0, 0, 0, 0x80],
        new byte[8],
        [.. Enumerable.Repeat((byte)0xFF, 8)],
        .. "\n|,|;| |\t|-|.|:|/|\"|#|(|9|0|99999999999|1e308|nan|-999|T".Split('|').Select(Encoding.ASCII.GetBytes),
    ];

    [Theory]
    [InlineData("dates")]
    [InlineData("parts")]
    [InlineData("long")]
    [InlineData("wrapped")]
    [InlineData("npy")]
    [InlineData("records")]
    [InlineData("netcdf")]
    [InlineData("hdf5")]
    [InlineData("gzip")]
    [InlineData("npz")]
    [InlineData("xlsx")]
    [InlineData("mat")]
    [InlineData("compressed mat")]
    public void Any_data_file_is_read_or_refused(string kind) => Fuzz(Build(kind), Read, 400);

    /// <summary>The interoperability suite names a folder of files from the HDF5 library, which has more layouts than we can write.</summary>
    [Fact]
    public void Any_file_from_another_writer_is_read_or_refused() =>
        Assert.All(
            Environment.GetEnvironmentVariable("CLOSURE_FUZZ_FOLDER") is { } folder
                ? Directory.GetFiles(folder)
                : [Fixture("trajectory")],
            path => Fuzz(File.ReadAllBytes(path), Read, 400)
        );

    [Theory]
    [InlineData("trajectory")]
    [InlineData("dated-trajectory")]
    [InlineData("run")]
    [InlineData("custom")]
    [InlineData("comparison")]
    [InlineData("operator")]
    public void Any_saved_file_loads_or_is_refused(string name)
    {
        using InputFile input = InputFile.Open(Fixture(name));
        var header = new NetCdfHeader(input);
        int place = (int)header.LayoutOf(header.Variables.Single(variable => variable.Name == "checksum")).Offset;
        Fuzz(
            File.ReadAllBytes(input.Path),
            (bytes, monitor) =>
            {
                if (bytes.Length >= place + 64)
                {
                    Encoding
                        .ASCII.GetBytes(
                            Convert.ToHexStringLower(SHA256.HashData([.. bytes[..place], .. bytes[(place + 64)..]]))
                        )
                        .CopyTo(bytes, place);
                }

                _ = ResultFile.Load(Write(bytes), monitor)[0].ToString();
            },
            100
        );
    }

    private static string Fixture(string name) =>
        Path.Combine(Repository.Root, "tests", "fixtures", "format-2", name + ".nc");

    private static void Fuzz(byte[] file, Action<byte[], WorkMonitor> read, int cases) =>
        Symbolic.Plain.OnSmallStack(() =>
        {
            (int number, int refused) = (0, 0);
            bool isText = !file.AsSpan().Contains((byte)0);
            Gen.Select(
                    Gen.Int[0, file.Length - 1],
                    Gen.OneOf(Gen.Byte.Array[1], Gen.Int[0, Words.Length - 1].Select(word => Words[word])),
                    Gen.Int[0, 3]
                )
                .Array[1, 3]
                .ForSeededCases(
                    edits =>
                    {
                        // Bytes that are put into a binary file would move all that follows, and only the first check would be tried.
                        byte[] changed = edits.Aggregate(file, (bytes, edit) =>
                            [
                                .. bytes.Take(edit.Item1),
                                .. edit.Item2,
                                .. bytes.Skip(edit.Item1 + (isText ? edit.Item3 : edit.Item2.Length)),
                            ]
                        );
                        using var limit = new CancellationTokenSource(Longest);
                        long before = GC.GetAllocatedBytesForCurrentThread();
                        Exception? error = Record.Exception(() => read(changed, new WorkMonitor(limit.Token)));
                        (number, refused) = (number + 1, refused + (error is null ? 0 : 1));
                        Assert.True(error is null or ClosureException, $"Case {number}: {error}");
                        Assert.True(
                            GC.GetAllocatedBytesForCurrentThread() - before < MostAllocated,
                            $"Case {number} took too much memory. {error}"
                        );
                    },
                    SeededCases.Fuzz(cases)
                );
            Assert.InRange(refused, 1, number);
        });

    private string Write(byte[] bytes)
    {
        string path = Folder.PathOf("case");
        File.WriteAllBytes(path, bytes);
        return path;
    }

    private void Read(byte[] bytes, WorkMonitor monitor)
    {
        Trajectory read = TrajectoryFile.Read([Write(bytes)], Timed with { IgnoreChecksums = true }, monitor);
        Assert.Equal(read.GapCount, Values(read).Count(value => !double.IsFinite(value)));
        Assert.NotEqual("", read.StartDate);
    }

    private byte[] Build(string kind)
    {
        byte[] Hdf()
        {
            string path = Folder.PathOf();
            var packed = new H5Dataset(
                X,
                chunks: [4, 2],
                fileDims: [20, 3],
                datasetCreation: new(Filters: [ShuffleFilter.Id, DeflateFilter.Id])
            );
            packed.Attributes["units"] = "K";
            packed.Attributes["scale_factor"] = 0.5;
            new H5File
            {
                ["t"] = Enumerable.Range(0, 20).ToArray(),
                ["run"] = new H5Group { ["x"] = packed },
            }.Write(path);
            return File.ReadAllBytes(path);
        }

        static byte[] Text(string head, Func<int, FormattableString> row) =>
            Encoding.UTF8.GetBytes(Table(head, 14, row));
        NetCdfDimension time = new("time", 20);
        return kind switch
        {
            "dates" => Text("Title\ndate;x (K);y", i =>
                $"{new DateTime(1990, 1, 1).AddMonths(14 - i):MM/dd/yyyy HH:mm};{X[i]},5;{X[i + 1]}"
            ),
            "parts" => Text("# year month day x", i => $"{1990 + (i / 12)} {1 + (i % 12)} 15 {X[i]}"),
            "long" => Text("particle,t,x", i => $"{i % 2},{i / 2},{X[i]}"),
            "wrapped" => Text("", i => $"{0.5 * i} {X[i]} 1.5D0\n{X[i + 1]}"),
            "npy" => Npy("<f4", [20, 3], X),
            "records" => NpyWith(
                "[('t', '<M8[D]'), ('', '|V8'), ('x', '<f8', (2,))]",
                [5],
                [
                    .. X[..20]
                        .SelectMany((x, i) => i % 4 == 0 ? BitConverter.GetBytes((long)i) : BitConverter.GetBytes(x)),
                ]
            ),
            "netcdf" => NetCdf(
                Variable(
                    "time",
                    [time],
                    [.. Enumerable.Range(0, 20).Select(i => 30.0 * i)],
                    NetCdfAttribute.Of("units", "days since 1990-01-01"),
                    NetCdfAttribute.Of("calendar", "360_day")
                ),
                Variable(
                    "x",
                    [time, new("k", 3)],
                    X,
                    NetCdfAttribute.Of("scale_factor", 0.5),
                    NetCdfAttribute.Of("valid_range", -600.0, 600.0)
                )
            ),
            "hdf5" => Hdf(),
            _ => ContainerTests.Build(kind),
        };
    }
}
