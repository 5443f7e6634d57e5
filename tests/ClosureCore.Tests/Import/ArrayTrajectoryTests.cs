using ClosureCore.Foundation;
using ClosureCore.Import.Binary;
using ClosureCore.Import.NetCdf;
using ClosureCore.Simulation;
using CsCheck;
using PureHDF;
using static ClosureCore.Tests.Import.SampleFiles;

namespace ClosureCore.Tests.Import;

public sealed class ArrayTrajectoryTests : ImportTest
{
    private static readonly NetCdfDimension Time = new("time", 3),
        Site = new("k", 2),
        Member = new("member", 2);

    [Fact]
    public void Any_order_width_and_placing_of_axes_gives_the_values_that_the_indices_name() =>
        Gen.Select(
                Gen.Int[1, 5].Array[4],
                Gen.Shuffle(new[] { 0, 1, 2, 3 }),
                Gen.OneOf("<f8", ">f8", "<f4", ">f4", "<f2", ">f2", ">i2", "<i8"),
                Gen.Bool,
                Gen.Byte[1, 3]
            )
            .ForSeededCases(
                drawn =>
                {
                    var (shape, roles, type, fortran, version) = drawn;
                    (int time, int member, int[] rest) = (roles[0], roles[1], [.. roles[2..].Order()]);
                    double[] stored = Jumble(shape.Aggregate((a, b) => a * b));
                    double At(int m, int t, int i, int j)
                    {
                        var n = new int[4];
                        (n[member], n[time], n[rest[0]], n[rest[1]]) = (m, t, i, j);
                        return stored[
                            fortran
                                ? n[0] + (shape[0] * (n[1] + (shape[1] * (n[2] + (shape[2] * n[3])))))
                                : n[3] + (shape[3] * (n[2] + (shape[2] * (n[1] + (shape[1] * n[0])))))
                        ];
                    }

                    IEnumerable<int> Along(int axis) => Enumerable.Range(0, shape[axis]);
                    Trajectory trajectory = Import(
                        Npy(type, shape, stored, fortran, version),
                        Timed with
                        {
                            TimeDimension = $"{time + 1}",
                            MemberDimension = $"{member + 1}",
                        }
                    );
                    Assert.Equal(
                        from i in Along(rest[0])
                        from j in Along(rest[1])
                        select $"x[{i + 1},{j + 1}]",
                        trajectory.Names
                    );
                    Assert.Equal(
                        from m in Along(member)
                        from t in Along(time)
                        from i in Along(rest[0])
                        from j in Along(rest[1])
                        select At(m, t, i, j),
                        Values(trajectory)
                    );
                },
                cases: 200
            );

    [Fact]
    public void A_matrix_may_have_a_column_of_times()
    {
        Trajectory trajectory = Import(Npy("<f8", [4, 2], [0, 5, 0.25, 1, 0.5, 7, 0.75, 2]));
        Assert.Equal(["x[1]"], trajectory.Names);
        Assert.Equal([5, 1, 7, 2], Values(trajectory));
        Assert.Equal(0.25, trajectory.SampleInterval);
    }

    [Fact]
    public void A_NumPy_file_that_cannot_be_trusted_is_refused()
    {
        Refused("AmbiguousDimension", "-TimeDimension", () => Import(Npy("<f8", [2, 5], Jumble(10)), Timed));
        Refused("TruncatedFile", "should hold", () =>
            Import(Npy("<f8", [2_000_000_000, 2_000_000_000, 9], Jumble(10)), Timed)
        );
        Refused("DamagedFile", "several arrays", () =>
            Import([.. Npy("<f8", [3], Jumble(3)), .. Npy("<f8", [3], Jumble(3))], Timed)
        );
        Refused("UnsupportedVersion", "4.0", () => Import(Npy("<f8", [3], Jumble(3), version: 4), Timed));
        Refused("UnsupportedType", "<c8", () => Import(Npy("<c8", [3], Jumble(3)), Timed));
        Refused("NoSamples", "no samples", () => Import(Npy("<f8", [0, 3], []), Timed));
        Kept("sample 2, column 2 is NaN", () => Import(Npy("<f8", [3, 2], [5, 1, 2, double.NaN, 4, 3]), Timed));
    }

    [Fact]
    public void Long_doubles_are_read_in_the_x86_format_only()
    {
        var type = new ElementType(ElementKind.Float, 16, BigEndian: false);
        Assert.Equal(-1.5, type.Decode([0, 0, 0, 0, 0, 0, 0, 0xC0, 0xFF, 0xBF, 9, 9, 9, 9, 0, 0]));
        Assert.Equal(double.NaN, type.Decode([.. new byte[14], 0xFF, 0x3F]));
    }

    [Fact]
    public void NetCDF_conventions_give_time_members_and_unpacked_values()
    {
        Trajectory trajectory = Import(
            NetCdf(
                Variable("k", [Site], [1, 2]),
                Variable("time", [Time], [10, 10.5, 11], NetCdfAttribute.Of("bounds", "edges")),
                Variable("edges", [Time, Site], Jumble(6)),
                Variable(
                    "x",
                    [Site, Time, Member],
                    [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12],
                    NetCdfAttribute.Of("scale_factor", 0.5),
                    NetCdfAttribute.Of("add_offset", 100.0)
                ),
                Variable("e", [Member, Time], [1, 2, 3, 4, 5, 6])
            )
        );
        Assert.Equal(["x[1]", "x[2]", "e"], trajectory.Names);
        Assert.Equal((2, 3, 0.5), (trajectory.Members, trajectory.SampleCount, trajectory.SampleInterval));
        Assert.Equal([101, 102, 103], trajectory.GetSeries("x[1]", member: 1));
        Assert.Equal([102.5, 105.5, 3], trajectory.GetState(2));
        Assert.Empty(Warnings);
    }

    [Theory]
    [InlineData("_FillValue", -999, "fill value -999")]
    [InlineData("missing_value", 1e20, "fill value")]
    [InlineData("other", 9.969209968386869e36, "fill value")]
    [InlineData("valid_max", 50, "valid range")]
    public void A_missing_value_is_reported_with_its_place(string attribute, double value, string words)
    {
        byte[] file = NetCdf(
            Variable(
                "x",
                [Time, Site],
                [1, 2, 3, attribute == "valid_max" ? 51 : value, 5, 6],
                NetCdfAttribute.Of(attribute, value)
            )
        );
        Kept("sample 2, x[2]", () => Import(file, Timed));
        Kept(words, () => Import(file, Timed));
        Assert.Equal([1, 3, 5], Values(Import(file, Timed with { Variables = ["x[1]"] })));
    }

    [Fact]
    public void Each_member_may_have_its_own_times()
    {
        NetCdfDimension step = new("step", 3);
        byte[] File(params double[] times) =>
            NetCdf(Variable("time", [Member, step], times), Variable("x", [Member, step], Jumble(6)));
        Trajectory trajectory = Import(File(0, 2, 4, 10, 12, 14));
        Assert.Equal(("x", 2, 2.0), (Assert.Single(trajectory.Names), trajectory.Members, trajectory.SampleInterval));
        Refused("MembersDiffer", "different steps", () => Import(File(0, 2, 4, 0, 1, 2)));
    }

    [Fact]
    public void Variables_that_happen_to_rise_are_not_taken_for_times()
    {
        double[] slow = [.. Enumerable.Range(0, 500).SelectMany(i => new[] { Math.Sin(0.001 * i), i % 7 })],
            ramps = [.. Enumerable.Range(0, 30).Select(i => (double)i)];
        Assert.Equal(slow, Values(Import(Npy("<f8", [500, 2], slow), Timed)));
        Assert.Equal(ramps, Values(Import(Npy("<f8", [10, 3], ramps), Timed)));
    }

    [Fact]
    public void Uneven_times_are_kept_and_rival_ones_refused()
    {
        Kept("sample 3", () => Import(NetCdf(Variable("time", [Time], [0, 1, 3]), Variable("x", [Time], [5, 1, 2]))));
        byte[] rivals = NetCdf(Variable("x", [Time], [5, 1, 2]), Variable("y", [new("time_fast", 4)], Jumble(4)));
        Refused("AmbiguousDimension", "-TimeDimension", () => Import(rivals, Timed));
        Assert.Equal(4, Import(rivals, Timed with { Variables = ["y"] }).SampleCount);
        Assert.Equal(["x"], Import(rivals, Timed with { TimeDimension = "time" }).Names);
    }

    [Theory]
    [InlineData(0u, 0u)]
    [InlineData(7u, 2u)]
    [InlineData(50_000u, 1u)]
    public void HDF5_datasets_are_read_whatever_their_chunks(uint rows, uint columns)
    {
        const int Samples = 60_000,
            Width = 11;
        int samples = rows == 7 ? 100 : Samples;
        double[] values = Jumble(samples * Width);
        string path = Folder.PathOf();
        new H5File
        {
            ["t"] = Enumerable.Range(0, samples).Select(i => 0.25 * i).ToArray(),
            ["run"] = new H5Group
            {
                ["y"] = new H5Dataset(
                    values,
                    chunks: rows == 0 ? null : [rows, columns],
                    fileDims: [(ulong)samples, Width]
                ),
            },
        }.Write(path);
        Trajectory trajectory = Import(File.ReadAllBytes(path), new() { MemoryLimit = 0 });
        Assert.Equal(("run/y[11]", 0.25), (trajectory.Names[^1], trajectory.SampleInterval));
        Assert.True(values.SequenceEqual(Values(trajectory)));
    }

    [Fact]
    public void A_square_HDF5_dataset_needs_its_time_dimension_named()
    {
        string path = Folder.PathOf();
        new H5File
        {
            ["t"] = new[] { 0, 0.5, 1 },
            ["y"] = new double[,]
            {
                { 1, 2, 3 },
                { 4, 5, 6 },
                { 7, 8, 9 },
            },
        }.Write(path);
        Assert.Equal(
            "AmbiguousDimension",
            Assert.Throws<ClosureException>(() => Import(File.ReadAllBytes(path))).ErrorId
        );
        Assert.Equal(
            [1, 4, 7, 2, 5, 8, 3, 6, 9],
            Values(Import(File.ReadAllBytes(path), new() { TimeDimension = "2" }))
        );
    }
}
