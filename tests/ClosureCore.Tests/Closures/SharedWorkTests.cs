using ClosureCore.Closures;
using ClosureCore.Equations;
using ClosureCore.Experiments;
using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Systems;

namespace ClosureCore.Tests.Closures;

/// <summary>Work that is shared, paused or done side by side gives what it would give alone.</summary>
public class SharedWorkTests
{
    private static readonly TwoScaleSystem System = SystemBuilder.FromEquations(
        "slow x; fast y; x' = 0.5 + y - x; y' = -20*y - 10*x; noise y = 20"
    );

    private static readonly Lazy<ModelRun> Full = new(() => Simulator.Run(System, new() { Duration = 3200 }));

    [Fact]
    public void White_noises_of_one_run_share_their_frozen_runs()
    {
        ClosureSettings regression = new(ClosureKind.Regression, NoiseKind.White) { Degree = 1 };
        (var reducer, var monitor) = (new Reducer(Full.Value), new WorkMonitor());
        _ = reducer.Make(new(ClosureKind.Fdt, NoiseKind.White), monitor);
        Assert.Equal(new Reducer(Full.Value).Make(regression).Equations, reducer.Make(regression, monitor).Equations);
        List<string> notes = [];
        while (monitor.TakeNote() is { } note)
        {
            notes.Add(note);
        }

        Assert.Single(notes, note => note.StartsWith("Measuring the noise", StringComparison.Ordinal));
    }

    [Fact]
    public void A_trial_in_two_legs_is_the_whole_trial()
    {
        var model = ReducedModel.FromEquations("x' += -0.4*x; noise x = 0.9", System);
        (var judge, var monitor) = (new Judge(Full.Value, null), new WorkMonitor());
        var settings = new RunSettings { Duration = 3200, SampleInterval = Full.Value.Slow.SampleInterval };
        Trial first = judge.Run(model, settings, monitor, 0.25),
            whole = judge.Run(model, settings, monitor),
            both = judge.Finish(first, monitor);
        Assert.Equal(3 * first.Run!.Slow.SampleCount, first.SamplesLeft);
        Assert.Equal(whole.Run!.Slow.GetSeries("x", 9), both.Run!.Slow.GetSeries("x", 9));
        Assert.Equal((0, 1), (both.SamplesLeft, both.FloorFactor));
        Assert.Equal(whole.Run.SlowVariance, both.Run.SlowVariance, 1e-12);
        Assert.All(whole.Rows[0].Errors.All.Zip(both.Rows[0].Errors.All), pair =>
            Assert.Equal(pair.First, pair.Second, 1e-9)
        );
    }

    [Fact]
    public void An_experiment_with_Auto_stops_the_beaten_early_and_has_the_same_bits_on_any_threads()
    {
        ClosureExperiment On(int threads) =>
            ClosureExperiment.Run(
                System,
                new()
                {
                    Closures =
                    [
                        new(ClosureKind.Auto) { Degree = 1 },
                        new(ClosureKind.Fdt),
                        new(ClosureKind.Memory) { Degree = 1 },
                    ],
                    Run = new() { Duration = 3200, ThreadCount = threads },
                }
            );
        (ClosureExperiment one, ClosureExperiment many) = (On(1), On(7));
        Assert.Equal(["Auto", "Fdt", "Memory"], many.ReducedRuns.Select(run => run.Name));
        Assert.Equal(
            one.ReducedModels.Select(model => model.Equations),
            many.ReducedModels.Select(model => model.Equations)
        );
        Assert.Equal(one.ReducedModels[0].Trials, many.ReducedModels[0].Trials);
        Assert.Equal(
            one.Comparisons.Select(row => row.Autocorrelation),
            many.Comparisons.Select(row => row.Autocorrelation)
        );
        Assert.Equal(one.Warnings, many.Warnings);

        // Without a noise, x comes to rest.
        Assert.EndsWith("early in its trial run", one.ReducedModels[0].Trials[0].Outcome, StringComparison.Ordinal);
    }
}
