using ClosureCore.Simulation;
using ClosureCore.Storage;
using static ClosureCore.Tests.Import.SampleFiles;

namespace ClosureCore.Tests.Import;

/// <summary>Records that come in pieces: consecutive files, restarts, and runs of different lengths.</summary>
public sealed class JoinedRecordTests : ImportTest
{
    private static readonly double[] X = Jumble(120);
    private static readonly DateTime First = new(1990, 1, 1);
    private static readonly TrajectoryFileOptions Monthly = new() { SampleInterval = 1, MemoryLimit = 0 };

    [Theory]
    [InlineData(true, 0, 24, 48, 60)]
    [InlineData(true, 0, 1, 13, 14)]
    [InlineData(true, 0, 1, 2, 3)]
    [InlineData(false, 0, 7, 30, 60)]
    [InlineData(false, 0, 1, 2, 3)]
    public void Files_that_follow_one_another_are_one_record(bool isDated, int a, int b, int c, int end)
    {
        Trajectory read = Read(
            [Part(b, c, isDated), Part(c, end, isDated), Part(a, b, isDated)],
            isDated ? Monthly : null
        );
        Assert.Equal(X[..end], read.GetSeries("x"));
        Assert.Equal(X[2], read.GetState(2)[0]);
        Assert.Equal((1, isDated ? 1 : 0.5, isDated ? null : 0), (read.Members, read.SampleInterval, read.Start));
        Assert.Equal(
            isDated ? "1990-03-31" : null,
            new TrajectoryPart { Skip = 2 }
                .Of(read)
                .StartDate
        );
        Assert.Empty(Warnings);
    }

    [Fact]
    public void A_count_of_steps_shows_that_files_follow_one_another()
    {
        string Steps(int first) => Folder.Write(Table("step,x", 60, i => $"{10 * (first + i)},{X[first + i]}"));
        Assert.Equal(X, Read([Steps(60), Steps(0)], Monthly).GetSeries("x"));
        Assert.Equal(2, Read([Steps(0), Steps(0)], Monthly).Members);
    }

    [Fact]
    public void Joined_files_may_overlap_hold_members_and_be_cut_as_one()
    {
        Assert.Equal(X[..60], Values(Read([Part(0, 31), Part(30, 50), Part(40, 60)], Monthly)));
        Warned("repeat 11 of the times");
        Trajectory two = Read([Part(0, 24), Part(24, 48), Part(0, 24, shift: 1), Part(24, 48, shift: 1)], Monthly),
            part = Read([Part(0, 24), Part(24, 48)], Monthly with { SkipSamples = 12, SampleCount = 30 });
        Assert.Equal([.. X[..48], .. X[..48].Select(x => x + 1)], Values(two));
        Assert.Equal(X[12..42], Values(part));
        Assert.Equal(("1990-01-31", "1991-01-31"), (two.StartDate, part.StartDate));
    }

    [Theory]
    [InlineData(36, 0)]
    [InlineData(12, 1)]
    public void Files_with_a_hole_or_from_successive_starts_stay_members_with_a_warning(int second, int shift)
    {
        Trajectory read = Read([Part(0, 24), Part(second, second + 24, shift: shift)], Monthly);
        Assert.Equal((2, null), (read.Members, read.StartDate));
        Warned("do not follow one another");
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(15, 0)]
    [InlineData(15, 0.25)]
    public void Rows_that_a_restart_wrote_again_replace_the_earlier_ones(int repeated, double change)
    {
        string text =
            Table("time,x", 60, i => $"{0.1 * i:F1},{X[i] + (i >= 60 - repeated ? change : 0)}")
            + Table("# restarted", 60 + repeated, i => $"{0.1 * (60 - repeated + i):F1},{X[60 - repeated + i]}");
        Assert.Equal(X, Values(Import(text, new() { MemoryLimit = 0 })));
        Assert.Contains(
            $"on line 63, {(change == 0 ? "as after" : "with other values")}",
            Assert.Single(Warnings),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void A_restart_may_write_the_header_again()
    {
        string Run(int first, int count) => Table("time,x", count, i => $"{first + i},{X[first + i]}");
        Assert.Equal(X, Values(Import(Run(0, 61) + Run(60, 60), new() { MemoryLimit = 0 })));
        Warned("as after a restart");
    }

    [Fact]
    public void Other_times_that_go_back_are_refused()
    {
        Refused("UnevenTimes", "line 3", () => Import(Table("time,x", 120, i => $"{i / 2},{X[i]}")));
        Refused("UnevenTimes", "line 121", () => Import(Table("time,x", 120, i => $"{(i == 119 ? 19 : i)},{X[i]}")));
    }

    [Fact]
    public void Runs_of_different_lengths_are_all_kept()
    {
        Trajectory files = Read([Part(0, 10), Part(0, 60, shift: 1)], Monthly),
            padded = Import(
                NetCdf(
                    Variable(
                        "x",
                        [new("member", 2), new("time", 60)],
                        [.. X[..10], .. Enumerable.Repeat(double.NaN, 50), .. X[..60].Select(x => x + 1)]
                    )
                ),
                Monthly
            );
        string saved = Folder.PathOf("runs.nc");
        ResultFile.Save([files], saved);
        var loaded = (Trajectory)ResultFile.Load(saved)[0];
        Assert.All([files, padded, loaded], read =>
        {
            Assert.Equal([10, 60], read.SampleCounts);
            Assert.Equal([.. X[..10], .. X[..60].Select(x => x + 1)], Values(read));
        });
        Assert.Equal(
            "1990-02-28",
            new TrajectoryPart { Skip = 1, Members = [2] }
                .Of(loaded)
                .StartDate
        );
    }

    [Fact]
    public void Our_own_table_of_members_comes_back_without_a_warning()
    {
        string table = Folder.PathOf("members.csv");
        Trajectory data = Read([Part(0, 24), Part(0, 24, shift: 1)], Monthly);
        ResultFile.Save([data], table);
        Trajectory read = Read([table], null);
        Assert.Equal(Values(data), Values(read));
        Assert.Equal((2, "1990-01-31", "months"), (read.Members, read.StartDate, read.TimeUnit));
        Assert.Empty(Warnings);
    }

    private Trajectory Read(string[] paths, TrajectoryFileOptions? options) =>
        TrajectoryFile.Read(paths, options, warn: Warnings.Add);

    private string Part(int first, int end, bool isDated = true, int shift = 0) =>
        Folder.Write(
            isDated
                ? Table("date,x", end - first, i =>
                    $"{First.AddMonths(first + i + 1).AddDays(-1):yyyy-MM-dd},{X[first + i] + shift}"
                )
                : Table("time,x", end - first, i => $"{0.5 * (first + i)},{X[first + i]}")
        );
}
