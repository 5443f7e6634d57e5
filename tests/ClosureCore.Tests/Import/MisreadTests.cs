using System.Globalization;
using ClosureCore.Import.NetCdf;
using ClosureCore.Simulation;
using ClosureCore.Storage;
using static ClosureCore.Tests.Import.SampleFiles;

namespace ClosureCore.Tests.Import;

/// <summary>Files that a plain reading would get wrong without a word.</summary>
public sealed class MisreadTests : ImportTest
{
    private const int Count = 240;
    private static readonly double[] X = [.. Jumble(Count).Select(value => value / 128)];
    private static readonly NetCdfDimension Time = new("time", Count);

    [Theory]
    [InlineData("nan")]
    [InlineData("")]
    [InlineData("-999")]
    [InlineData("-99.99")]
    [InlineData("9999.9")]
    [InlineData("1e20")]
    [InlineData("-1e34")]
    [InlineData("-888")]
    public void Gaps_at_the_ends_are_left_out_and_one_inside_is_refused(string gap)
    {
        string Text(Func<int, bool> isGap) => Table("t,x,y", Count, i => $"{i},1.5,{(isGap(i) ? gap : X[i])}");
        Trajectory read = Import(Text(i => i is < 5 or >= Count - 3), new() { MemoryLimit = 0 });
        Assert.Equal(X[5..^3], read.GetSeries("y"));
        Assert.Equal(5, read.Start);
        Warned("first 5 of the samples");
        Warned("last 3 of the samples");
        Assert.Equal(X[5..15], Import(Text(i => i is < 5 or 30), new() { SampleCount = 10 }).GetSeries("y"));
        Kept("line 19, column 3 ('y')", () => Import(Text(i => i == 17)));
    }

    [Fact]
    public void A_marker_is_told_from_data_and_can_be_named()
    {
        string Text(double odd, double scale = 1) => Table("t,x", Count, i => $"{i},{(i == 7 ? odd : scale * X[i])}");
        Assert.Equal(-999, Import(Text(-999, scale: 240)).GetState(7)[0]);
        Assert.Equal(9.99, Import(Text(9.99)).GetState(7)[0]);
        Assert.Equal(-999, Import(Text(-999), new() { MissingValues = [] }).GetState(7)[0]);
        Kept("holds -77", () => Import(Text(-77), new() { MissingValues = [-77] }));
        Kept("holds -99.9", () =>
            Import(Table("t,rain", Count, i => $"{i},{(i == 7 ? -99.9 : 100 * Math.Abs(X[i]))}"))
        );
        Kept("sample 8, x holds -99.99", () =>
            Import(Npy("<f4", [Count], X.Select((x, i) => i == 7 ? -99.99 : x)), Timed)
        );
    }

    [Fact]
    public void Members_with_gaps_of_their_own_keep_the_times_that_all_have()
    {
        double[] values = [double.NaN, .. X[1..], double.NaN, double.NaN, .. X[2..^1], double.NaN];
        Trajectory read = Import(NetCdf(Variable("x", [new("member", 2), Time], values)), Timed);
        Assert.Equal([.. X[2..^1], .. X[2..^1]], Values(read));
    }

    [Fact]
    public void Only_the_last_step_may_be_short()
    {
        string text = Table("t,x", 9, i => $"{0.5 * i},{X[i]}") + "4.2,7\n";
        Assert.Equal(X[..9], Values(Import(text)));
        Assert.Contains("last sample is left out", Assert.Single(Warnings), StringComparison.Ordinal);
        Kept("line 11", () => Import(text + "4.7,7\n"));
    }

    [Theory]
    [InlineData("particle,time,x", "0,1,2", false, 30)]
    [InlineData("member,time,x", "1,2,3", false, Count)]
    [InlineData("run_id,time,x", "7,3,5", true, Count)]
    [InlineData("buoy,time,x", "4,5,6", false, 30)]
    [InlineData("case,time,x", "warm,cold,dry", true, 30)]
    [InlineData("id,step,x", "1,2,3", false, 30)]
    [InlineData("particle,y,x", "1,2,3", false, 30)]
    public void A_long_table_is_an_ensemble(string head, string labels, bool inTurns, int length)
    {
        (int Member, int Sample) At(int row) => inTurns ? (row % 3, row / 3) : (row / length, row % length);
        string Text(int rows) =>
            Table(head, rows, row =>
                $"{labels.Split(',')[At(row).Member]},{(head.Contains(",y,") ? X[At(row).Sample] : 0.5 * At(row).Sample * (head.Contains("step") ? 2 : 1))},{X[At(row).Sample] + At(row).Member}"
            );
        Trajectory read = Import(Text(3 * length), Timed with { MemoryLimit = 0 });
        Assert.Equal((3, length, head.Contains(",y,") ? 2 : 1), (read.Members, read.SampleCount, read.VariableCount));
        Assert.Equal(X[..length].Select(x => x + 2), read.GetSeries("x", 2));
        Assert.Equal(head != "member,time,x", Warnings.Any(warning => warning.Contains("name 3 members")));
        Assert.Equal([length, length, length - 1], Import(Text((3 * length) - 1), Timed).SampleCounts);
    }

    [Fact]
    public void A_member_column_that_nothing_shows_can_be_named()
    {
        string text = Table("time,k2,x", 2 * Count, row => $"{row % Count},{row / Count},{X[row % Count]}");
        Refused("UnevenTimes", "-MemberDimension", () => Import(text));
        Assert.Equal([.. X, .. X], Values(Import(text, new() { MemberDimension = "k2" })));
        Assert.Equal(["number"], Import(Table("t,number", Count, i => $"{i},{Math.Round(X[i])}")).Names);
    }

    [Fact]
    public void Variables_in_one_column_are_not_taken_for_members() =>
        Refused("LongTable", "pivot", () =>
            Import(Table("time,variable,mean,spread", 60, row => $"{row / 3},{"xyz"[row % 3]},{X[row]},{X[row + 1]}"))
        );

    [Fact]
    public void A_named_matrix_may_start_with_its_times()
    {
        Trajectory read = Import(Mat(false, MatMatrix("data", [Count, 2], [.. X.Select((_, i) => 0.25 * i), .. X])));
        Assert.Equal(("data[2]", 0.25), (Assert.Single(read.Names), read.SampleInterval));
        Warned("-TimeColumn None");
    }

    [Fact]
    public void Members_are_aligned_by_the_names_and_coordinates_of_their_axes()
    {
        string File(double[] lats, bool transposed)
        {
            (NetCdfDimension lat, NetCdfDimension lon, double[] lons) = (new("lat", 3), new("lon", 2), [0, 180]);
            IEnumerable<double> grid = transposed
                ? from b in lons
                from a in lats
                select a + b
                : from a in lats
                from b in lons
                select a + b;
            return Folder.Write(
                NetCdf(
                    Variable("lat", [lat], lats),
                    Variable("lon", [lon], lons),
                    Variable(
                        "u",
                        transposed ? [Time, lon, lat] : [Time, lat, lon],
                        [.. X.SelectMany(x => grid.Select(place => x + place))]
                    )
                )
            );
        }

        Trajectory read = TrajectoryFile.Read(
            [File([-30, 0, 30], false), File([30, 0, -30], true), File([0, 30, -30], false)],
            Timed,
            warn: Warnings.Add
        );
        Assert.All([0, 1, 2], member =>
            Assert.Equal(
                new double[] { -30, 150, 0, 180, 30, 210 }.Select(place => place + X[3]),
                read.GetState(3, member)
            )
        );
        Assert.Empty(Warnings);
        _ = TrajectoryFile.Read([File([-30, 0, 30], false), File([-60, 0, 60], false)], Timed, warn: Warnings.Add);
        Warned("'lat' has -60 where the first file has -30");
    }

    [Fact]
    public void Bounds_and_dates_are_not_state()
    {
        double[] times = [.. Enumerable.Range(0, Count).Select(i => 0.5 * i)];
        Trajectory read = Import(
            NetCdf(
                Variable("time", [Time], times),
                Variable("time_bnds", [Time, new("nv", 2)], [.. times.SelectMany(time => new[] { time, time + 0.5 })]),
                Variable("date", [Time], [.. times.Select((_, i) => 199001.0 + (100 * (i / 12)) + (i % 12))]),
                Variable("written", [Time], times, NetCdfAttribute.Of("units", "days since 2020-01-01")),
                Variable("x", [Time], X)
            )
        );
        Assert.Equal(("x", "1990-01-01"), (Assert.Single(read.Names), read.StartDate));
    }

    [Theory]
    [InlineData(-5.0, 5.0)]
    [InlineData(-5000.0, 5000.0)]
    public void A_valid_range_may_be_packed_or_not(double least, double most)
    {
        byte[] File(double odd) =>
            NetCdf(
                Variable(
                    "x",
                    [Time],
                    [.. X.Select((x, i) => i == 9 ? odd : 1024 * x)],
                    NetCdfAttribute.Of("scale_factor", 1.0 / 1024),
                    NetCdfAttribute.Of("valid_range", least, most)
                )
            );
        Assert.Equal(X, Values(Import(File(1024 * X[9]), Timed)));
        Kept("valid range", () => Import(File(1e5), Timed));
    }

    [Theory]
    [InlineData(new[] { 60, 48 }, true)]
    [InlineData(new[] { 60, 12, 3 }, true)]
    [InlineData(new[] { 60, 3 }, false)]
    public void A_guess_at_the_time_axis_is_told(int[] shape, bool warns)
    {
        _ = Import(Npy("<f8", shape, Jumble(shape.Aggregate((a, b) => a * b))), Timed);
        Assert.Equal(warns, Warnings.Exists(warning => warning.Contains("-TimeDimension", StringComparison.Ordinal)));
    }

    [Fact]
    public void Prose_does_not_name_columns_without_a_word()
    {
        string Text(string comment) => Table(comment, 9, i => $"{X[i]} {X[i + 1]} {X[i + 2]}");
        Assert.Equal(["x[1]", "x[2]", "x[3]"], Import(Text("# Saved after spin-up."), Timed).Names);
        Assert.Equal(["a", "b", "c"], Import(Text("# a b c"), Timed).Names);
        Assert.Empty(Warnings);
        _ = Import(Text("# some model output"), Timed);
        Warned("come from the comment");
    }

    [Theory]
    [InlineData("z(t),x(t),y(t)", "x y z")]
    [InlineData("z (m),x [kg],y (1/s)", "x y z")]
    [InlineData("(u(t))[3],(u(t))[1],(u(t))[2]", "u[1] u[2] u[3]")]
    public void Names_match_through_their_decorations(string head, string wanted) =>
        Assert.Equal(
            [1, 2, 3],
            VariableMatcher.Find(Import($"{head}\n3,1,2\n", Timed), wanted.Split(' '), [])!.GetState(0)
        );

    [Theory]
    [InlineData(4, 3)]
    [InlineData(6, 3)]
    [InlineData(9, 3)]
    [InlineData(265, 4)]
    public void Wrapped_records_are_joined(int width, int inLine)
    {
        double[] values = [.. Jumble(30 * (width - 1)).Select(value => value / 128)];
        string text = string.Concat(
            from row in values.Chunk(width - 1).Index()
            from line in row.Item.Prepend(0.5 * row.Index).Chunk(inLine)
            select string.Concat(line.Select(value => value.ToString("F8", CultureInfo.InvariantCulture).PadLeft(20)))
                + "\n"
        );
        Trajectory read = Import(text, new() { MemoryLimit = 0 });
        Assert.Equal((30, 0.5), (read.SampleCount, read.SampleInterval));
        Assert.Equal(values, Values(read));
        Warned("wrapped");
    }
}
