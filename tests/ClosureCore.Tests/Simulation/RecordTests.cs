using ClosureCore.Closures;
using ClosureCore.Equations;
using ClosureCore.Simulation;
using ClosureCore.Statistics;
using ClosureCore.Storage;
using ClosureCore.Tests.Storage;
using CsCheck;

namespace ClosureCore.Tests.Simulation;

public sealed class RecordTests : ImportTest
{
    private static Trajectory Buoys => SampleResults.Get<Trajectory>("irregular-record");

    [Fact]
    public void A_record_gives_back_its_times_values_and_gaps()
    {
        Assert.False(Buoys.IsRegular);
        Assert.Equal([3, 2], Buoys.SampleCounts);
        Assert.Equal((3, null), (Buoys.GapCount, Buoys.Start));
        Assert.Equal([10, 12], Buoys.GetTimes(1));
        Assert.Equal([null, 19.75, 19], Buoys.GetValues("sst[2,1]"));
        Assert.Equal([true, false, false, true], Buoys.GetMask("sst"));
        Assert.Equal([3, null, 1.0 / 3], Buoys.Inputs!.GetValues("wind"));
        Assert.Equal("3 variables, 2 members of 2 to 3 samples at uneven times, with 3 values missing", $"{Buoys}");
    }

    [Fact]
    public void A_record_keeps_copies_of_what_it_was_given()
    {
        (double[] times, double?[] values) = ([0, 1, 3], [5, double.NaN, 7]);
        Dictionary<string, double> parameters = new() { ["F"] = 8 };
        Trajectory record = new TrajectoryDescription { Parameters = parameters }.Of(Of(new(times, values)));
        (times[0], values[0], parameters["F"], record.GetTimes()[1]) = (-1, -1, -1, -1);
        Assert.Equal([0, 1, 3], record.GetTimes());
        Assert.Equal([5, null, 7], record.GetValues("x"));
        Assert.Equal(8, record.Parameters["F"]);
    }

    [Theory]
    [InlineData(0, 0.1, 0, 0.1)]
    [InlineData(1.7e9, 0.1, 0, 0.1)]
    [InlineData(0, 1.0 / 12, 0, 0.0833333333333333)]
    [InlineData(0, 2, 0.9e-4, 2.0)]
    [InlineData(0, 2, 1.1e-4, null)]
    public void Times_are_even_if_none_misses_the_grid_by_more_than_rounding(
        double start,
        double step,
        double miss,
        double? interval
    )
    {
        double[] times = [.. Enumerable.Range(0, 50).Select(k => start + (step * (k == 20 ? k + miss : k)))];
        Trajectory record = Of(new(times, [.. times.Select(time => (double?)time)]));
        Assert.Equal((interval, interval is not null), (record.Times.Interval, record.IsRegular));
    }

    [Fact]
    public void Members_with_intervals_of_their_own_or_none_are_not_even()
    {
        Assert.False(Trajectory.FromSegments(["x"], new([0, 1], [1, 2]), new([0, 2], [1, 2])).IsRegular);
        Refused("IrregularRecord", "-Resample", () => Of(new([4], [1])).GetState(0));
    }

    [Fact]
    public void An_even_record_is_measured_as_the_same_samples_without_times_are()
    {
        double[] values = [.. Enumerable.Range(0, 400).Select(k => Math.Sin(k * k))];
        Trajectory listed = Of(new([.. values.Select((_, k) => k * 0.1)], [.. values.Select(x => (double?)x)]));
        Contents.AssertSame(Climate.Measure(Trajectory.FromSamples(["x"], 0.1, values)), Climate.Measure(listed));
    }

    [Fact]
    public void Any_part_holds_the_samples_that_were_asked_for_and_is_regular_if_they_are() =>
        Gen.Select(Gen.Int[0, 2], Gen.Int[1, 3], Gen.Int[1, 2], Gen.Int)
            .ForSeededCases(
                choice =>
                {
                    (int skip, int every, int first, int seed) = choice;
                    Trajectory whole = Scattered(seed);
                    int[] members = seed % 2 == 0 ? [2] : [2, 1];
                    Trajectory part = new TrajectoryPart
                    {
                        Variables = ["b"],
                        Members = members,
                        Skip = skip,
                        Every = every,
                        First = first + 1,
                    }.Of(whole);
                    T[] Kept<T>(T[] all) => [.. all.Skip(skip).Where((_, k) => k % every == 0).Take(first + 1)];
                    double[][] times = [.. members.Select(member => Kept(whole.GetTimes(member - 1)))];
                    double?[][] values = [.. members.Select(member => Kept(whole.GetValues("b", member - 1)))];
                    Assert.Equal(times, members.Select((_, member) => part.GetTimes(member)));
                    Assert.Equal(values, members.Select((_, member) => part.GetValues("b", member)));
                    Assert.Equal(values.Sum(member => member.Count(value => value is null)), part.GapCount);
                    Assert.Equal(
                        part.GapCount == 0
                            && times.DistinctBy(member => member.Length).Count() == 1
                            && times.SelectMany(t => t.Zip(t[1..], (a, b) => b - a)).Distinct().Count() == 1,
                        part.IsRegular
                    );
                },
                300
            );

    [Fact]
    public void The_stretch_that_a_refusal_names_is_regular_and_no_longer_one_is() =>
        Gen.Int.ForSeededCases(
            seed =>
            {
                Trajectory record = Scattered(seed);
                bool IsRegular(int member, int skip, int count) =>
                    new TrajectoryPart
                    {
                        Members = [member],
                        Skip = skip,
                        First = count,
                    }
                        .Of(record)
                        .IsRegular;
                int longest = (
                    from member in Enumerable.Range(1, 2)
                    from skip in Enumerable.Range(0, record.SampleCounts[member - 1])
                    from count in Enumerable.Range(1, record.SampleCounts[member - 1] - skip)
                    select IsRegular(member, skip, count) ? count : 0
                ).Max();
                string advice = Irregularity.Of(record).Message;
                int After(string word) =>
                    int.Parse(
                        advice.Split(word)[1].Split(' ', ',')[1],
                        System.Globalization.CultureInfo.InvariantCulture
                    );
                Assert.Equal(longest < 3, advice.Contains("Interpolate it", StringComparison.Ordinal));
                Assert.True(
                    longest < 3 || (After("-First") == longest && IsRegular(After("-Member"), After("-Skip"), longest))
                );
            },
            100
        );

    [Fact]
    public void Ragged_members_are_cut_to_one_length_as_their_refusal_says()
    {
        Trajectory ragged = Trajectory.FromSegments(["x"], new([0, 1, 2], [1, 2, 3]), new([5, 6], [4, 5]));
        Refused("IrregularRecord", "Select-Trajectory -First 2", () => ragged.RequireRegular());
        Refused("InvalidSetting", "from 0 to 1", () => new TrajectoryPart { Skip = 2 }.Of(ragged));
        Trajectory cut = new TrajectoryPart { First = 2 }.Of(ragged);
        Assert.Equal([1, 2, 4, 5], Values(cut));
        Assert.Equal(
            (null, 5),
            (
                cut.Start,
                new TrajectoryPart { Members = [2] }
                    .Of(cut)
                    .Start
            )
        );
    }

    [Fact]
    public void Every_view_keeps_all_the_metadata()
    {
        Trajectory whole = new TrajectoryDescription
        {
            TimeUnit = "days",
            Units = ["K", "K"],
            Parameters = Buoys.Parameters,
            Inputs = Buoys.Inputs,
            Fields = [.. Buoys.Fields],
        }.Of(Import(Table("time,\"sst[1,2]\",\"sst[2,1]\"", 9, k => $"{k},{k * k},{k % 3}")));
        Trajectory[] views =
        [
            new TrajectoryPart { First = 4 }.Of(whole),
            whole.Select([0, 1], whole.Names),
            whole.At(0, whole),
            whole.InMemory(),
            RecordClock.FirstOf(whole, [.. whole.Names]),
            new TrajectoryDescription { Name = "Other" }.Of(whole),
        ];
        Assert.All(views, view => Contents.AssertSame(whole.Metadata, view.Metadata));
        Contents.AssertSame(
            whole.Metadata,
            new TrajectoryConversion { RemoveTrend = true }
                .Of(whole)
                .Metadata with
            {
                Removed = [],
            }
        );
        Assert.Null(whole.At(5, whole).Inputs);

        Trajectory components = new TrajectoryConversion { Modes = 1 }.Of(whole);
        Assert.Equal(
            [true, false, false, true],
            new TrajectoryPart { Variables = ["pc"] }
                .Of(components)
                .GetMask("sst")
        );
    }

    [Fact]
    public void A_mask_follows_the_variables_and_a_grid_goes_with_the_last_of_them()
    {
        Assert.Equal(
            [true, true, false, true],
            new TrajectoryPart { Variables = ["sst[2,1]"] }
                .Of(Buoys)
                .GetMask("sst")
        );
        Refused("UnknownVariable", "no grid", () => new TrajectoryPart { Variables = ["index"] }
                .Of(Buoys)
                .GetMask("sst"));
        Assert.Empty(Buoys.Select([0, 1], ["sst[1,1]", "sst[1,2]"]).Fields);
    }

    [Fact]
    public void A_run_records_the_parameters_of_its_system()
    {
        var system = SystemBuilder.FromEquations(
            "parameter k = 2; slow x; fast y; x' = y - k*x; y' = x - 9*y",
            new Dictionary<string, double> { ["k"] = 3 }
        );
        ModelRun full = Simulator.Run(system, SampleResults.Short, keepFast: true),
            reduced = Simulator.Run(ReducedModel.FromEquations("x' += 1", system), SampleResults.Short);
        Assert.All([full.Slow, full.Fast!, WholeState.Of(full), reduced.FollowedBy(reduced).Slow], series =>
            Assert.Equal(KeyValuePair.Create("k", 3.0), Assert.Single(series.Parameters))
        );

        string released = Path.Combine(Repository.Root, "tests", "fixtures", "format-2", "run.nc");
        Assert.Equal(0.4, ((ModelRun)ResultFile.Load(released)[0]).Fast!.Parameters["gain"]);
    }

    [Fact]
    public void A_cycle_in_members_that_start_at_different_times_is_removed_with_a_warning()
    {
        Trajectory staggered = Trajectory.FromSegments(
            ["x"],
            new([0, 1, 2, 3], [1, 2, 1, 3]),
            new([5, 6, 7, 8], [2, 1, 3, 1])
        );
        new TrajectoryConversion { RemoveCycle = 2 }.Of(staggered, warn: Warnings.Add);
        Warned("start at different times");
    }

    [Fact]
    public void A_table_has_each_members_times_and_an_empty_cell_for_a_gap()
    {
        string path = Folder.PathOf("buoys.csv");
        ResultFile.Save([new TrajectoryPart { Variables = ["sst[2,1]"] }.Of(Buoys)], path);
        Assert.Equal(
            "Member,Time,\"sst[2,1]\"\n1,0,\n1,0.1,19.75\n1,0.35,19\n2,10,23\n2,12,\n",
            File.ReadAllText(path)
        );
    }

    [Fact]
    public void Import_Trajectory_reads_a_saved_record_only_if_it_is_regular()
    {
        byte[] Saved(string name)
        {
            string path = Folder.PathOf();
            ResultFile.Save([SampleResults.Get<Trajectory>(name)], path);
            return File.ReadAllBytes(path);
        }

        Assert.Equal([1, 2, 3, 4], Values(Import(Saved("staggered-record"))));
        Refused("IrregularRecord", "Import-ClosureData", () => Import(Saved("gappy-record")));
        Refused("IrregularRecord", "Import-ClosureData", () =>
            Import(Saved("irregular-record"), Timed with { Variables = ["samples"] })
        );
    }

    [Fact]
    public void What_is_not_a_record_is_refused()
    {
        const string Id = "InvalidTrajectory";
        Assert.All<double[]>(
            [
                [],
                [1, 1],
                [2, 1],
                [0, double.NaN],
                [double.NaN],
                [-1e308, 1e308],
            ],
            times => Refused(Id, "Segment 1 needs", () => Of(new(times, new double?[times.Length])))
        );
        Refused(Id, "3 values for 2 times", () => Of(new([0, 1], [1, 2, 3])));
        Refused(Id, "infinite", () => Of(new([0], [double.PositiveInfinity])));
        Refused(Id, "at least one segment", () => Trajectory.FromSegments(["x"]));
        Refused(Id, "each name once", () => Trajectory.FromSegments(["x", "x"], new TrajectorySegment([0], [1, 2])));

        Coordinate two = new("lat", [0, 1]),
            many = new("lon", new double[20_000]);
        Refused("InvalidGrid", "finite", () => _ = new Coordinate("lat", [double.NaN]));
        Refused("InvalidGrid", "of its own", () => _ = new FieldGrid("sst", two, two));
        Refused("TooLarge", "limit", () => _ = new FieldGrid("sst", many, new("lat", new double[20_000])));
        (string Words, TrajectoryDescription Description)[] faults =
        [
            ("each of the 3 variables", new() { Units = ["K"] }),
            ("finite", new() { Parameters = new Dictionary<string, double> { ["F"] = double.NaN } }),
            ("share one series", new() { Inputs = Buoys }),
            ("inputs of their own", new() { Inputs = new TrajectoryPart { Members = [1] }.Of(Buoys) }),
            ("by time", new() { Inputs = Trajectory.FromSamples(["F"], 1, [1, 2]) }),
            ("one unit", new() { Inputs = new TrajectoryDescription { TimeUnit = "s" }.Of(Buoys.Inputs!) }),
            ("two grids", new() { Fields = [.. Buoys.Fields, .. Buoys.Fields] }),
            ("no variables ss[", new() { Fields = [new("ss", two)] }),
            ("sst[1,2] is not on", new() { Fields = [new("sst", two)] }),
            ("sst[2,1] is not on", new() { Fields = [new("sst", new("lat", [0]), many)] }),
        ];
        Assert.All(faults, fault => Refused(Id, fault.Words, () => fault.Description.Of(Buoys)));

        Trajectory inDays = new TrajectoryDescription { TimeUnit = "days" }.Of(Buoys.Inputs!),
            driven = new TrajectoryDescription { Inputs = inDays }.Of(Buoys);
        Refused(Id, "one unit", () => new TrajectoryDescription { TimeUnit = "s" }.Of(driven));
    }

    private static Trajectory Of(TrajectorySegment segment) => Trajectory.FromSegments(["x"], segment);

    /// <summary>Two members of different lengths, in which a fifth of the steps are double and a tenth of the values missing.</summary>
    private static Trajectory Scattered(int seed)
    {
        var random = new Random(seed);
        TrajectorySegment Segment(int count, double time) =>
            new(
                [.. Enumerable.Range(0, count).Select(k => time += k == 1 || random.Next(5) == 0 ? 2 : 1)],
                [.. Enumerable.Range(0, 2 * count).Select(k => random.Next(10) == 0 ? (double?)null : k)]
            );
        return Trajectory.FromSegments(["a", "b"], Segment(7, 0), Segment(12, 100));
    }
}
