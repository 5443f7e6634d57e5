using ClosureCore.Closures;
using ClosureCore.Equations;
using ClosureCore.Experiments;
using ClosureCore.Foundation;
using ClosureCore.Response;
using ClosureCore.Simulation;
using ClosureCore.Statistics;
using ClosureCore.Storage;
using ClosureCore.Storage.Saved.Codecs;
using ClosureCore.Systems;
using static ClosureCore.Tests.Storage.SampleResults;

namespace ClosureCore.Tests.Storage;

public sealed class ResultFileTests : ImportTest
{
    [Theory]
    [MemberData(nameof(Names), MemberType = typeof(SampleResults))]
    public void A_result_comes_back_with_every_bit_and_saves_to_the_same_bytes(string name)
    {
        string path = Save(Get<object>(name));
        object loaded = Assert.Single(ResultFile.Load(path));
        Contents.AssertSame(Get<object>(name), loaded);
        Assert.Equal(File.ReadAllBytes(path), File.ReadAllBytes(Save(loaded)));
    }

    [Fact]
    public void Results_of_every_type_share_one_file_and_what_they_shared_before()
    {
        object[] results = [.. All.Reverse(), Run];
        IReadOnlyList<object> loaded = ResultFile.Load(Save(results));
        Contents.AssertSame(results, loaded.ToArray());
        Assert.Equal(
            Codec.All.Select(codec => codec.Name).Order(),
            loaded.Select(result => result.GetType().Name).Distinct().Order()
        );

        T Copy<T>(string name) => (T)loaded[Array.IndexOf(results, Get<object>(name))];
        Assert.Same(Copy<ModelRun>("run"), loaded[^1]);
        Assert.Same(Copy<ModelRun>("run"), Copy<ResponseOperator>("operator").Run);
        Assert.Same(Copy<TwoScaleSystem>("system"), Copy<ReducedModel>("fdt").System);
        Assert.Equal("OutsideTheMethod", Assert.Single(Copy<ClosureExperiment>("experiment").Failures).Error.ErrorId);
    }

    [Theory]
    [InlineData("run")]
    [InlineData("built-in-run")]
    [InlineData("reduced-run")]
    public void A_saved_run_goes_on_along_the_path_of_a_longer_one(string name)
    {
        ModelRun run = Get<ModelRun>(name),
            whole = Simulator.Run(run.Model, Short with { Duration = 2 * Short.Duration });
        Assert.Equal(whole.FinalState, Simulator.Continue(Reloaded(run)).FinalState);
    }

    [Theory]
    [InlineData("fdt")]
    [InlineData("built-in-fdt")]
    [InlineData("uneven-fdt")]
    [InlineData("polynomial")]
    [InlineData("regression")]
    public void A_saved_model_runs_with_the_same_bits(string name) =>
        AssertSameNextStep<ReducedModel>(name, model => Simulator.Run(model, Short));

    [Theory]
    [InlineData("operator", ClosureKind.Fdt, NoiseKind.None)]
    [InlineData("operator", ClosureKind.Polynomial, NoiseKind.AR1)]
    [InlineData("direct-operator", ClosureKind.Polynomial, NoiseKind.None)]
    [InlineData("projected-operator", ClosureKind.Fdt, NoiseKind.None)]
    [InlineData("full-operator", ClosureKind.ZeroOrder, NoiseKind.None)]
    [InlineData("uneven-operator", ClosureKind.Fdt, NoiseKind.None)]
    public void Saved_operators_give_the_same_model(string name, ClosureKind closure, NoiseKind noise) =>
        AssertSameNextStep<ResponseOperator>(name, response => new Reducer(response).Make(new(closure, noise)));

    [Theory]
    [InlineData("operator")]
    [InlineData("uneven-operator")]
    [Trait("Length", "Long")]
    public void Saved_operators_give_the_same_white_noise(string name) =>
        Saved_operators_give_the_same_model(name, ClosureKind.Fdt, NoiseKind.White);

    [Theory]
    [InlineData("run")]
    [InlineData("data-run")]
    public void A_saved_run_gives_the_same_operators_fit_and_statistics(string name) =>
        AssertSameNextStep<ModelRun>(name, run =>
            new object[]
            {
                ResponseEstimator.FromRun(run, Frozen),
                new Reducer(run).Make(new(ClosureKind.Polynomial)),
                Climate.Measure(run, Coarse),
            }
        );

    [Fact]
    public void Saved_statistics_give_the_same_comparison() =>
        AssertSameNextStep<SlowStatistics>("statistics", statistics =>
            Climate.Compare(Get<StatisticsComparison>("comparison").ModelStatistics, statistics)
        );

    [Fact]
    public void A_parameter_that_follows_another_still_does() =>
        Assert.Equal(
            1.5,
            SystemBuilder
                .WithParameters(Reloaded(SampleResults.System), new Dictionary<string, double> { ["gain"] = 3 })
                .Parameters["half"]
        );

    [Fact]
    public void Measured_parameters_are_kept_and_not_measured_again()
    {
        var measured = new Dictionary<string, double>
        {
            ["meanX"] = 2.5,
            ["stdX"] = 3.5,
            ["meanY"] = 1.5,
            ["stdY"] = 4.5,
        };
        TwoScaleSystem loaded = Reloaded(
            SystemBuilder.Build(SystemBuilder.BuiltInRecipe("RescaledLorenz96"), null, null, measured: measured)
        );
        Assert.All(measured, entry => Assert.Equal(entry.Value, loaded.Parameters[entry.Key]));
        Assert.Empty(loaded.Recipe.Overrides);
    }

    [Fact]
    public void A_long_series_is_fetched_in_pieces_and_an_interrupted_write_leaves_the_old_file_whole()
    {
        string path = Save(Run);
        byte[] before = File.ReadAllBytes(path);
        using var stop = new CancellationTokenSource();
        var source = new WatchedSamples(stop);
        var endless = new Trajectory("Long", ["x"], 1000, 200_000, 1, source);
        Assert.Throws<OperationCanceledException>(() =>
            ResultFile.Save([endless], path, overwrite: true, new WorkMonitor(stop.Token))
        );
        Assert.InRange(source.Fetched, 1, 199_999);
        Assert.Equal(before, File.ReadAllBytes(path));
        Assert.Equal([path], Directory.GetFiles(Path.GetDirectoryName(path)!));
    }

    [Fact]
    public void What_cannot_be_saved_is_refused()
    {
        Refused("WrongInputType", "ModelRun", () => Save("text"));
        Refused("UnknownFormat", ".json", () => ResultFile.Save([Run], Folder.PathOf("run.json")));
        Refused("FileExists", "-Force", () => ResultFile.Save([Run], Save(Run)));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1 << 20)]
    public void A_saved_run_opens_as_a_trajectory_under_its_own_names(long memory)
    {
        string path = Save(Run);
        Trajectory whole = TrajectoryFile.Read([path], new() { MemoryLimit = memory }),
            some = TrajectoryFile.Read([path], new() { MemoryLimit = memory, Variables = ["y[2]", "x"] });
        Assert.Equal(Joined(Run).Names, whole.Names);
        Assert.Equal(Values(Joined(Run)), Values(whole));
        Assert.Equal(0.1, whole.SampleInterval);
        Assert.Equal(Run.Fast!.GetSeries("y[2]", 1), some.GetSeries(0, 1));
        Assert.Equal(Run.Slow.GetSeries("x[4]", 1), some.GetSeries(4, 1));
    }

    [Fact]
    public void Other_results_open_as_a_trajectory_only_by_the_name_of_an_array()
    {
        ClosureExperiment experiment = Get<ClosureExperiment>("experiment");
        string path = Save(experiment);
        Refused("NotASeries", "Import-ClosureData", () => TrajectoryFile.Read([path]));
        Trajectory slow = TrajectoryFile.Read([path], new() { Variables = ["full_run.slow"] });
        Assert.Equal((2, 0.1), (slow.Members, slow.SampleInterval));
        Assert.Equal(Values(experiment.FullRun.Slow), Values(slow));
    }

    private void AssertSameNextStep<T>(string name, Func<T, object> step)
        where T : notnull => Contents.AssertSame(step(Get<T>(name)), step(Reloaded(Get<T>(name))));

    private T Reloaded<T>(T result)
        where T : notnull => (T)ResultFile.Load(Save(result))[0];

    private string Save(params object[] results)
    {
        string path = Folder.PathOf();
        ResultFile.Save(results, path);
        return path;
    }

    private sealed class WatchedSamples(CancellationTokenSource stop) : ISampleSource
    {
        public long Fetched { get; private set; }

        public void Read(int member, int start, Span<double> destination)
        {
            Fetched += destination.Length;
            stop.Cancel();
        }
    }
}
