using System.Globalization;
using System.Text;
using ClosureCore.Foundation;
using ClosureCore.Import.NetCdf;
using ClosureCore.Simulation;
using ClosureCore.Storage;
using CsCheck;
using PureHDF;
using static ClosureCore.Tests.Import.SampleFiles;

namespace ClosureCore.Tests.Storage;

public sealed class TrajectoryFileTests : ImportTest
{
    private const int Width = 5;
    private static readonly TrajectoryFileOptions Streamed = Timed with { MemoryLimit = 0 };

    [Fact]
    public void Files_become_members_and_their_columns_are_matched_by_name()
    {
        string first = Folder.Write("t,a,b\n0,1,2\n1,3,4\n", "first.csv");
        Trajectory trajectory = TrajectoryFile.Read([first, Folder.Write("b;a;t\n6;5;7\n8;7;8\n")]);
        Assert.Equal(("first", 2), (trajectory.Name, trajectory.Members));
        Assert.Equal([1, 2, 3, 4, 5, 6, 7, 8], Values(trajectory));
        Refused("RepeatedFile", "twice", () => TrajectoryFile.Read([first, first]));
        Refused("MembersDiffer", "every 2", () => TrajectoryFile.Read([first, Folder.Write("t,a,b\n0,1,2\n2,3,4\n")]));
        Refused("MembersDiffer", "'b'", () => TrajectoryFile.Read([first, Folder.Write("t,a,c\n0,1,2\n1,3,4\n")]));
    }

    [Theory]
    [InlineData("text")]
    [InlineData("utf-16")]
    [InlineData("npy")]
    [InlineData("fortran")]
    [InlineData("netcdf")]
    public void A_streamed_file_gives_any_block_to_any_thread(string format)
    {
        const int Samples = 50_000;
        double[] values = Jumble(Samples * Width);
        Trajectory trajectory = Import(Build(format, values), Streamed);
        Assert.True(values.SequenceEqual(Values(trajectory)));
        Gen.Select(Gen.Int[0, Samples - 1], Gen.Int[1, 3000])
            .ForSeededCases(
                drawn =>
                {
                    var (start, count) = drawn;
                    var block = new double[Math.Min(count, Samples - start) * Width];
                    trajectory.Read(0, start, block);
                    Assert.True(block.AsSpan().SequenceEqual(values.AsSpan(start * Width, block.Length)));
                },
                cases: 40,
                threads: 4
            );
    }

    [Fact]
    public void A_streamed_file_is_not_held_open_and_is_refused_once_it_changes()
    {
        string path = Folder.Write("a\n5\n1\n");
        Trajectory streamed = TrajectoryFile.Read([path], Streamed),
            loaded = TrajectoryFile.Read([path], Timed);
        Assert.Equal([5, 1], Values(streamed));
        File.Open(path, FileMode.Open, FileAccess.ReadWrite, FileShare.None).Dispose();
        File.WriteAllText(path, "a\n6\n2\n");
        File.SetLastWriteTimeUtc(path, DateTime.UtcNow.AddMinutes(1));
        Refused("FileChanged", "Import it again", () => Values(streamed));
        File.Delete(path);
        Refused("FileNotFound", "does not exist", () => Values(streamed));
        Assert.Equal([5, 1], Values(loaded));
    }

    [Fact]
    public void An_import_can_be_cancelled() =>
        Assert.Throws<OperationCanceledException>(() =>
            TrajectoryFile.Read(
                [Folder.Write("a\n5\n1\n")],
                Timed,
                new WorkMonitor(new CancellationToken(canceled: true))
            )
        );

    [Theory]
    [InlineData("npy")]
    [InlineData("netcdf")]
    [InlineData("hdf5")]
    public void A_binary_file_cut_anywhere_is_refused(string format)
    {
        byte[] file = Build(format, Jumble(8 * Width));
        for (int length = 0; length < file.Length; length++)
        {
            Assert.Throws<ClosureException>(() => Import(file[..length], Timed));
        }
    }

    private byte[] Build(string format, double[] values)
    {
        int samples = values.Length / Width;
        string Text() =>
            "a,b,c,d,e\r\n"
            + string.Concat(
                values
                    .Chunk(Width)
                    .Select(
                        (row, i) =>
                            (i % 7 == 3 ? "# checkpoint\r\n" : "")
                            + string.Join(',', row.Select(value => value.ToString(CultureInfo.InvariantCulture)))
                            + "\r\n"
                    )
            );
        byte[] Hdf()
        {
            string path = Folder.PathOf();
            new H5File { ["x"] = new H5Dataset(values, chunks: [4, 2], fileDims: [(ulong)samples, Width]) }.Write(path);
            return File.ReadAllBytes(path);
        }

        return format switch
        {
            "text" => Encoding.UTF8.GetBytes(Text()),
            "utf-16" => Encoding.Unicode.GetBytes(Text()),
            "npy" => Npy("<f8", [samples, Width], values),
            "fortran" => Npy(
                ">f4",
                [samples, Width],
                Enumerable.Range(0, values.Length).Select(i => values[(i % samples * Width) + (i / samples)]),
                fortran: true
            ),
            "netcdf" => NetCdf(
                Variable("x", [new("time", samples), new("k", Width)], values, NetCdfAttribute.Of("units", "m"))
            ),
            _ => Hdf(),
        };
    }
}
