using ClosureCore.Foundation;
using ClosureCore.Import.NetCdf;
using ClosureCore.Simulation;
using ClosureCore.Storage;
using static ClosureCore.Tests.Import.SampleFiles;

namespace ClosureCore.Tests.Storage;

public sealed class CfFileTests : ImportTest
{
    private static readonly NetCdfDimension Time = new("time", 24),
        Member = new("member", 2),
        Lat = new("lat", 2),
        Lon = new("lon", 3);

    [Theory]
    [InlineData("months since 1990-01-16", "360_day", "days since 1990-01-16 00:00:00", 30)]
    [InlineData("hours since 1979-01-01", "standard", "hours since 1979-01-01 00:00:00", 1)]
    [InlineData("years since -0500-01-01", "noleap", "days since 0001-01-01 00:00:00", 365)]
    [InlineData("days", "", "day", 1)]
    public void A_record_comes_back_with_its_grid_its_members_and_its_dates(
        string units,
        string calendar,
        string written,
        double step
    )
    {
        Trajectory data = Import(
            NetCdf(
                Variable(
                    "time",
                    [Time],
                    [.. Enumerable.Range(0, 24).Select(k => (double)k)],
                    NetCdfAttribute.Of("units", units),
                    NetCdfAttribute.Of("calendar", calendar)
                ),
                Variable("lat", [Lat], [5, -5]),
                Variable("lon", [Lon], [170, 180, 190]),
                Variable("sst", [Member, Time, Lat, Lon], Jumble(288), NetCdfAttribute.Of("units", "K")),
                Variable("soi", [Member, Time], Jumble(48))
            )
        );
        (string plain, string saved) = (Folder.PathOf("plain.nc"), Folder.PathOf("saved.nc"));
        Assert.Empty(TrajectoryFile.WriteCF(data, plain));
        ResultFile.Save([data], saved);
        Trajectory read = TrajectoryFile.Read([plain], warn: Warnings.Add);
        Assert.Equal(Values(data), Values(read));
        Assert.Equal([.. data.Names, .. data.Units], (string[])[.. read.Names, .. read.Units]);
        Assert.Equal(
            (1, data.TimeUnit, data.StartDate, data.Calendar),
            (read.SampleInterval, read.TimeUnit, read.StartDate, read.Calendar)
        );
        Assert.Equal([5, -5, 170, 180, 190], Assert.Single(read.Fields).Coordinates.SelectMany(axis => axis.Values));
        Assert.Empty(Warnings);
        Assert.Equal(
            ["time", "member", "lat", "lon"],
            Array(plain, "sst").Variable.Dimensions.Select(axis => axis.Name)
        );
        Assert.All([Array(plain, "time"), Array(saved, "time")], time =>
            Assert.Equal(
                (written, step),
                (time.Variable.Attributes.Single(one => one.Name == "units").Text, time.Values[1] - time.Values[0])
            )
        );
    }

    [Fact]
    public void What_is_missing_is_filled_and_names_are_made_legal()
    {
        const double Fill = ClosureCore.Storage.Cf.CfLayout.Fill;
        string path = Folder.PathOf("plain.nc");
        Trajectory data = Trajectory.FromSegments(
            ["x[2]", "a/b", "time"],
            new([0, 1.5, 2], [1, 2, 3, null, 5, 6, 7, 8, 9]),
            new([0], [10, 11, 12])
        );
        Assert.Contains(
            "'a/b' is written as 'a_b'",
            Assert.Single(TrajectoryFile.WriteCF(data, path)),
            StringComparison.Ordinal
        );
        Assert.Equal([0, 1.5, 2], Array(path, "time").Values);
        Assert.Equal([3, 12, 6, Fill, 9, Fill], Array(path, "time_2").Values);
        Assert.Equal([Fill, 1, Fill, 10, Fill, Fill], Array(path, "x").Values[..6]);
    }

    [Fact]
    public void What_has_no_such_form_is_refused()
    {
        Trajectory data = Trajectory.FromSegments(["x"], new([0, 1, 3], [1, 2, 3]), new([0, 2], [4, 5]));
        Refused("IrregularRecord", "share their times", () => TrajectoryFile.WriteCF(data, Folder.PathOf("plain.nc")));
        Refused("UnknownFormat", ".nc", () => TrajectoryFile.WriteCF(data, Folder.PathOf("plain.csv")));
        Refused("WrongInputType", "one trajectory", () => TrajectoryFile.WriteCF("text", Folder.PathOf("plain.nc")));
    }

    private static (NetCdfVariable Variable, double[] Values) Array(string path, string name)
    {
        using InputFile file = InputFile.Open(path);
        var header = new NetCdfHeader(file);
        NetCdfVariable variable = header.Variables.Single(one => one.Name == name);
        return (variable, new NetCdfReader(file, header).ReadAll<double>(variable));
    }
}
