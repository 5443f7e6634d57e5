using ClosureCore.Simulation;
using ClosureCore.Statistics;
using ClosureCore.Storage;

namespace ClosureCore.Tests.Import;

/// <summary>Records with gaps and uneven times: their import, their dates, and their way to even times.</summary>
public sealed class UnevenImportTests : ImportTest
{
    private const string Months =
        "date,x\n1990-01-15,1\n1990-02-15,4\n1990-03-15,2\n1990-06-15,8\n1990-07-15,3\n1990-08-15,5\n1990-09-15,0\n";

    [Theory]
    [InlineData(0)]
    [InlineData(1000)]
    public void Gaps_of_every_kind_are_kept_and_only_short_ones_filled(long memory)
    {
        const string Text = "t,a,b\n0,1,5\n1,,3\n2,3,4\n3,-999,1\n4,inf,2\n5,6,7\n";
        var options = new TrajectoryFileOptions { MemoryLimit = memory };
        Trajectory data = Kept("-FillGaps 2", () => Import(Text, options));
        Assert.Empty(Warnings);
        Assert.Equal([1, null, 3, null, null, 6], data.GetValues("a"));
        ResultFile.Save([data], Folder.PathOf("gaps.nc"));
        Assert.Equal(Values(data), Values((Trajectory)ResultFile.Load(Folder.PathOf("gaps.nc")).Single()));
        Assert.Equal([5, 3, 4, 1, 2, 7], data.GetValues("b"));
        Assert.Equal([1, 2, 3, null, null, 6], Import(Text, options with { FillGaps = 1 }).GetValues("a"));
        Assert.Equal([3, null], Import(Text, options with { SkipSamples = 2, SampleCount = 2 }).GetValues("a"));
    }

    [Fact]
    public void A_gap_at_uneven_times_is_filled_by_time() =>
        Assert.Equal([0, 1, 4, 3], Values(Import("t,a\n0,0\n1,\n4,4\n9,3\n", new() { FillGaps = 1 })));

    [Fact]
    public void Members_start_where_all_are_whole()
    {
        Trajectory data = Import("member,t,a\n1,0,\n1,1,1\n1,2,2\n1,3,3\n2,0,4\n2,1,\n2,2,6\n2,3,7\n");
        Assert.Equal([2, 3, 6, 7], Values(data));
        Assert.Equal(2, data.Start);
    }

    [Fact]
    public void Damage_is_still_refused()
    {
        Refused("UnevenTimes", "must rise", () => Import("t,a\n0,1\n1,5\n3,2\n2,4\n4,0\n"));
        Refused("UnevenTimes", "must rise", () => Import("t,a\n0,1\n1,5\n4,2\n4,4\n5,0\n"));
        Refused("MissingValue", "A time is missing", () => Import("t,a\n0,1\n1,5\nNaN,NaN\n4,0\n"));
        Refused("MissingValue", "b is missing in 38 of the 40", () =>
            Import(Table("t,a,b", 40, k => $"{k},{k % 7},{(k % 39 == 0 ? k : null)}"))
        );
    }

    [Fact]
    public void Missing_months_keep_their_dates_in_files_parts_and_resampling()
    {
        Trajectory data = Kept("April 1990 is missing", () => Import(Months, new() { SampleInterval = 1 }));
        ResultFile.Save([data], Folder.PathOf("saved.nc"));
        ResultFile.Save([data], Folder.PathOf("table.csv"));
        foreach (
            Trajectory same in (Trajectory[])
                [
                    data,
                    (Trajectory)ResultFile.Load(Folder.PathOf("saved.nc")).Single(),
                    TrajectoryFile.Read([Folder.PathOf("table.csv")]),
                ]
        )
        {
            Assert.Equal([0, 1, 2, 5, 6, 7, 8], same.GetTimes());
            Assert.Equal(("1990-01-15", "1990-06-15", "months"), (same.StartDate, same.DateOf(3), same.TimeUnit));
        }

        Assert.Contains("5,1990-06-15,8", File.ReadAllText(Folder.PathOf("table.csv")), StringComparison.Ordinal);
        Trajectory part = new TrajectoryPart { Skip = 3 }.Of(data);
        Assert.Equal((true, "1990-06-15", "1990-09-15"), (part.Dates!.IsMonthly, part.StartDate, part.DateOf(3)));
        Trajectory even = Resampled(data, 1);
        Assert.Equal([1, 4, 2, 4, 6, 8, 3, 5, 0], Values(even), (a, b) => Math.Abs(a - b) < 1e-12);
        Assert.Equal("1990-09-15", even.DateOf(8));
    }

    [Fact]
    public void Uneven_ages_begin_with_the_oldest()
    {
        Trajectory data = Kept("uneven", () => Import("Age (ka),x\n0,3\n1,1\n3.5,4\n8.5,2\n9.5,7\n"));
        Assert.Equal([-9.5, -8.5, -3.5, -1, 0], data.GetTimes());
        Assert.Equal([7, 2, 4, 1, 3], Values(data));
        Assert.Equal("0950-01-01", data.DateOf(3));
    }

    [Theory]
    [InlineData("year,F\n2025,0\n2050,1\n2100,4\n")]
    [InlineData("date,F\n2025-01-01,0\n2050-01-01,1\n2100-01-01,4\n")]
    public void A_scenario_is_matched_to_a_record_by_its_dates(string text)
    {
        Trajectory monthly = Import(Table("time (months since 2000-01-01),x", 5, k => $"{k},{k % 3}"));
        Trajectory scenario = Kept("uneven", () => Import(text));
        Assert.Equal([300, 600, 1200], ForcingRecord.Of(scenario, monthly).Series["F"].Times.ToArray());
        ForcingRecord alone = ForcingRecord.Of(scenario);
        Assert.Equal(("January 2100", 75), (alone.Describe(alone.Last), alone.Last - alone.First));
    }

    [Fact]
    public void A_long_interval_averages_a_cycle_away_that_picking_would_keep()
    {
        Trajectory even = Resampled(Import(Table("t,x", 61, k => $"{k},{k + (5 * Math.Cos(Math.Tau * k / 12))}")), 12);
        Assert.Equal([12, 24, 36, 48], even.GetTimes());
        Assert.Equal([12, 24, 36, 48], Values(even), (a, b) => Math.Abs(a - b) < 1e-9);
        Warned("their means");
    }

    [Fact]
    public void Resampling_tells_of_long_gaps_and_refuses_what_cannot_work()
    {
        Trajectory data = Import("t,x\n0,0\n1,2\n11,22\n12,0\n");
        Assert.Equal(10, Resampled(data, 1).GetState(5)[0], 12);
        Warned("Interpolation smooths");
        Warned("9 of the values lie in gaps of over 3 intervals, the longest of 10");
        Refused("InvalidSetting", "fewer than two samples", () => Resampled(data, 100));
        Refused("TooLargeForMemory", "longer interval", () => Resampled(data, 1e-12));
    }

    private Trajectory Resampled(Trajectory data, double interval) =>
        new TrajectoryConversion { Resample = interval }.Of(data, warn: Warnings.Add);
}
