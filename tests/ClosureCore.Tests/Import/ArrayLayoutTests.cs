using System.Text;
using ClosureCore.Foundation;
using ClosureCore.Import;
using ClosureCore.Import.NetCdf;
using ClosureCore.Simulation;
using ClosureCore.Storage;
using PureHDF;
using static ClosureCore.Tests.Import.SampleFiles;

namespace ClosureCore.Tests.Import;

/// <summary>Which arrays of a file, and which of their points, make up the record.</summary>
public sealed class ArrayLayoutTests : ImportTest
{
    private const int Count = 30;
    private static readonly double[] X = [.. Jumble(6 * Count).Select(value => value / 128)],
        Times = [.. Enumerable.Range(0, Count).Select(i => 0.5 * i)];
    private static readonly NetCdfDimension Time = new("time", Count),
        Lat = new("lat", 2),
        Lon = new("lon", 3);

    [Theory]
    [InlineData(double.NaN)]
    [InlineData(-77)]
    [InlineData(-999)]
    public void Points_that_are_always_missing_are_masked(double land)
    {
        byte[] File(Func<int, bool> isMissing) =>
            NetCdf(
                Variable("time", [Time], Times),
                Variable("lat", [Lat], [-5, 5], NetCdfAttribute.Of("units", "degrees_north")),
                Variable(
                    "sst",
                    [Time, Lat, Lon],
                    [.. X.Select((x, i) => isMissing(i) ? land : x)],
                    NetCdfAttribute.Of("_FillValue", -77.0)
                )
            );
        Trajectory read = Import(File(i => i % 6 is 1 or 5));
        Assert.Equal(["sst[1,1]", "sst[1,3]", "sst[2,1]", "sst[2,2]"], read.Names);
        Assert.Equal(X.Where((_, i) => i % 6 is not (1 or 5)), Values(read));
        Warned("2 of the 6 variables");
        FieldGrid grid = Assert.Single(read.Fields);
        Assert.Equal([false, true, false, false, false, true], grid.Mask(read.Names));
        Assert.Equal([-5, 5, 1, 2, 3], grid.Coordinates.SelectMany(axis => axis.Values));
        Assert.Equal("degrees_north", grid.Coordinates[0].Unit);

        // A point that has a value only in the last sample is not land.
        Assert.Equal(6, Import(File(i => i % 6 == 1 && i < 6 * (Count - 1)), Timed).VariableCount);
        Refused("MissingValue", "sst[1,2]", () => Import(File(i => i % 6 == 1), new() { Variables = ["sst[1,2]"] }));
    }

    [Fact]
    public void A_table_may_have_masked_columns() =>
        Assert.Equal(["a", "c"], Import(Table("t,a,b,c", Count, i => $"{i},{X[i]},,{X[i + 1]}")).Names);

    [Theory]
    [InlineData("expver", 26, true)]
    [InlineData("expver", 27, false)]
    [InlineData("stream", 26, false)]
    public void Versions_that_fill_each_others_gaps_are_merged(string name, int finalCount, bool isLast)
    {
        NetCdfDimension version = new(name, 2);
        double At(int sample, int which, int point) =>
            which == 1 ? (sample < finalCount ? X[(3 * sample) + point] : double.NaN)
            : sample < 26 ? double.NaN
            : X[(3 * sample) + point] + (sample < finalCount ? 1 : 0);
        byte[] file = NetCdf(
            Variable("time", [Time], Times),
            Variable(name, [version], [5, 1]),
            Variable(
                "t2m",
                isLast ? [Time, Lon, version] : [version, Time, Lon],
                [
                    .. Enumerable
                        .Range(0, 6 * Count)
                        .Select(i => isLast ? At(i / 6, i % 2, i / 2 % 3) : At(i / 3 % Count, i / (3 * Count), i % 3)),
                ]
            )
        );
        Assert.Equal(X[..(3 * Count)], Values(Import(file, new() { MemoryLimit = 0 })));
        Warned($"'{name}'");
        Assert.Equal(finalCount, Import(file, new() { Variables = [isLast ? "t2m[*,2]" : "t2m[2,*]"] }).SampleCount);
    }

    [Fact]
    public void The_record_is_the_array_that_fits_the_times()
    {
        byte[] record = MatMatrix("X", [Count, 2], X[..(2 * Count)]),
            losses = MatMatrix("losses", [X.Length, 1], X);
        Assert.Equal(
            X[Count..(2 * Count)],
            Import(Mat(false, MatMatrix("t", [Count, 1], Times), record, losses)).GetSeries("X[2]")
        );
        Warned("'losses' is the largest");
        _ = Import(Mat(false, record, losses), Timed);
        Warned("'X' is left out");
    }

    [Fact]
    public void Times_under_another_name_must_rise_evenly()
    {
        byte[] record = MatMatrix("X", [Count, 2], X[..(2 * Count)]);
        Trajectory read = Import(
            Mat(false, MatMatrix("tout", [Count, 1], Times), record, MatMatrix("w", [X.Length, 1], X))
        );
        Assert.Equal((2, Count, 0.5), (read.VariableCount, read.SampleCount, read.SampleInterval));
        Warned("'tout' rises evenly");
        Assert.Equal(3, Import(Mat(false, MatMatrix("ts", [Count, 1], X[..Count]), record), Timed).VariableCount);
    }

    [Fact]
    public void A_named_matrix_may_hold_its_dates()
    {
        int[] days = [.. Enumerable.Range(1, Count)];
        double[] columns =
        [
            .. days.Select(_ => 1990.0),
            .. days.Select(_ => 3.0),
            .. days.Select(day => (double)day),
            .. X[..Count],
        ];
        Trajectory read = Import(Mat(false, MatMatrix("data", [Count, 4], columns)));
        Assert.Equal(("data[4]", "1990-03-01"), (Assert.Single(read.Names), read.StartDate));
        Assert.Equal(X[..Count], Values(read));
    }

    [Fact]
    public void The_parts_of_a_sparse_matrix_are_no_series()
    {
        string path = Folder.PathOf();
        new H5File
        {
            ["x"] = X[..Count],
            ["A"] = new H5Group { ["jc"] = new long[100], Attributes = { ["MATLAB_sparse"] = 99L } },
            ["B"] = new H5Group
            {
                ["indptr"] = new long[Count],
                ["indices"] = new long[X.Length],
                ["data"] = X,
            },
        }.Write(path);
        Assert.Equal(X[..Count], Values(Import(File.ReadAllBytes(path), Timed)));
        Warned("'A' is a sparse matrix");
        Warned("'B' is a sparse matrix");
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void MATLAB_files_of_level_4_are_read(bool bigEndian)
    {
        IEnumerable<byte> Ordered(byte[] bytes) => bigEndian ? bytes.Reverse() : bytes;
        byte[] Matrix(string name, int kind, int rows, double[] values) =>
            [
                .. ((int[])[kind + (bigEndian ? 1000 : 0), rows, values.Length / rows, 0, name.Length + 1]).SelectMany(
                    value => Ordered(BitConverter.GetBytes(value))
                ),
                .. Encoding.ASCII.GetBytes($"{name}\0"),
                .. values.SelectMany(value =>
                    Ordered(kind == 10 ? BitConverter.GetBytes((float)value) : BitConverter.GetBytes(value))
                ),
            ];
        byte[] file =
        [
            .. Matrix("t", 0, 1, Times),
            .. Matrix("text", 1, 1, X[..Count]),
            .. Matrix("y", 10, Count, X[..(2 * Count)]),
        ];
        Trajectory read = Import(file);
        Assert.Equal((2, 0.5), (read.VariableCount, read.SampleInterval));
        Assert.Equal(X[Count..(2 * Count)], read.GetSeries("y[2]"));
        Refused("TruncatedFile", "should hold", () => Import(file[..^1]));
    }

    [Fact]
    public void A_type_of_version_0_is_read_as_one_of_version_3()
    {
        string path = Folder.PathOf();
        new H5File { ["state"] = X[..Count].Select(x => new Pair { A = x, B = -x }).ToArray() }.Write(path);
        byte[] file = File.ReadAllBytes(path);
        int type = file.AsSpan().IndexOf((byte[])[0x36, 2, 0, 0, 16, 0, 0, 0]);
        file[type] = 0x06;
        Assert.Equal(
            X[..Count].SelectMany(x => (double[])[x, -x]),
            Values(Import(file, Timed with { IgnoreChecksums = true }))
        );
    }

    [Fact]
    public void A_failed_import_closes_its_scratch_file()
    {
        var context = new ImportContext(
            new TrajectoryFileOptions { MemoryLimit = 0 },
            new WorkMonitor(),
            Warnings.Add,
            (_, _, _) => null
        );
        ByteReader kept = context.Scratch.Keep([1], 1);
        using InputFile cut = InputFile.Open(Folder.Write(ContainerTests.Build("gzip")[..^3]));
        Assert.Throws<ClosureException>(() => Formats.Inspect(cut, context));
        Assert.Throws<ObjectDisposedException>(() => kept(0, new byte[1]));
    }

    private struct Pair
    {
        public double A,
            B;
    }
}
