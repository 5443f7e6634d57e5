using ClosureCore.Closures;
using ClosureCore.Equations;
using ClosureCore.Experiments;
using ClosureCore.Simulation;
using ClosureCore.Statistics;
using ClosureCore.Storage;
using ClosureCore.Systems;
using static ClosureCore.Tests.Sampling;

namespace ClosureCore.Tests.Statistics;

/// <summary>Models whose pooled statistics are right, and whose timing may not be.</summary>
public class VerdictInTimeTests
{
    private const string Warming = "x' = -x + 0.016*max(0, t); noise x = 1",
        Cooling = "x' = -x + 0.016*(250 - max(0, t)); noise x = 1",
        Seasonal = "x' = -x + sin(t); noise x = 1",
        QuasiSteady = "s' = -0.5*s/(s + 1)";

    private static readonly RunSettings Settings = new()
    {
        Duration = 4000,
        SpinUp = 10,
        SampleInterval = 0.2,
        TimeStep = 0.1,
    };
    private static readonly StatisticsSettings Lags = new() { MaxLag = 3 };
    private static readonly TwoScaleSystem Enzyme = SystemBuilder.FromEquations(
        "slow s; fast c; separation 0.01; s' = -s + (s + 0.5)*c; c' = (s - (s + 1)*c)/0.01; start s = 1, c = 0"
    );

    [Theory]
    [InlineData(Warming, Cooling, true, null)]
    [InlineData(Seasonal, "x' = -x + sin(t + 1); noise x = 1", true, 2 * Math.PI)]
    [InlineData("x' = -x; noise x = 1 + 0.5*sin(t/2)", "x' = -x; noise x = 1 - 0.5*sin(t/2)", false, 4 * Math.PI)]
    [InlineData("x' = -x; noise x = 1 + t/250", "x' = -x; noise x = 2 - t/250", false, null)]
    [InlineData("x' = -x + sin(t + t^2/2000); noise x = 1", "x' = -x - sin(t + t^2/2000); noise x = 1", true, null)]
    public void A_model_with_the_wrong_timing_differs(string truth, string wrong, bool inMean, double? period)
    {
        StatisticsComparison row = Compare(Run(wrong, 1), Run(truth, 2));
        Assert.Equal(Verdict.Differs, row.Verdict);
        Assert.InRange(row.Pdf, 0, 3 * row.NoiseFloor.Pdf);
        Assert.InRange((inMean ? row.MeanInTime : row.SpreadInTime)!.PValue!.Value, 0, 1e-6);
        Assert.All(row.InTime, one => Assert.Equal(period, one.Period));
    }

    [Theory]
    [InlineData(Warming, 16)]
    [InlineData(Warming, 1)]
    [InlineData(Seasonal, 1)]
    public void A_perfect_model_seldom_differs_and_its_errors_lie_at_the_floor(string truth, int members)
    {
        ReducedModel model = Model(truth);
        StatisticsComparison[] rows =
        [
            .. Enumerable
                .Range(1, 20)
                .Select(seed =>
                    Compare(
                        Simulator.Run(model, Settings with { Seed = seed }),
                        Simulator.Run(
                            model,
                            Settings with
                            {
                                Seed = 100 + seed,
                                Members = members,
                                Duration = 250 * members,
                            }
                        )
                    )
                ),
        ];

        // A rate of one in twenty gives more than four in twenty once in 400 times.
        Assert.InRange(rows.Count(row => row.InTime.Any(one => one.PValue < 0.025)), 0, 4);
        Assert.InRange(rows.Average(row => row.MeanInTime!.Error / row.MeanInTime.NoiseFloor!.Value), 0.75, 1.25);
        Assert.InRange(rows.Average(row => row.SpreadInTime!.Error / row.SpreadInTime.NoiseFloor!.Value), 0.7, 1.25);
    }

    [Fact]
    public void The_course_by_phase_is_the_exact_response()
    {
        // The reference is sampled twice as often, and only the times that both have count.
        ComparisonInTime mean = Compare(
            Run(Seasonal, 1, Settings with { SampleInterval = 0.4 }),
            Run(Seasonal, 2)
        ).MeanInTime!;
        Assert.All(mean.Times.Index(), phase =>
            Assert.Equal(
                (Math.Sin(phase.Item) - Math.Cos(phase.Item)) / 2,
                mean.Reference[phase.Index],
                0.01 + (4 * mean.ReferenceStandardError[phase.Index])
            )
        );
        Assert.InRange(mean.Error, 0, 2 * mean.NoiseFloor!.Value);
    }

    [Fact]
    public void A_run_that_goes_on_past_its_reference_is_judged_on_the_times_that_both_have()
    {
        ModelRun reference = Run(Warming, 2);
        StatisticsComparison longer = Compare(Run(Warming, 1, Settings with { Duration = 8000 }), reference),
            same = Compare(Run(Warming, 1), reference);
        Assert.Equal(same.Pdf, longer.Pdf, 1e-9);
        Assert.Equal((same.MeanInTime!.Error, same.Verdict), (longer.MeanInTime!.Error, longer.Verdict), (a, b) =>
            Math.Abs(a.Item1 - b.Item1) < 1e-9 && a.Item2 == b.Item2
        );
    }

    [Fact]
    public void A_trial_meets_the_forcing_that_its_reference_met()
    {
        ModelRun later = Simulator.Continue(Run(Warming, 2));
        double Score(string text) => new Judge(later, null).Run(Model(text), Settings, new()).Score;
        Assert.InRange(Score(Warming), 0.4, 2);
        Assert.InRange(Score("x' = -x + 0.016*(750 - t); noise x = 1") / Score(Warming), 1.5, 10);
    }

    [Fact]
    public void A_model_may_rest_a_little_beside_its_reference()
    {
        StatisticsComparison Beside(string offset) =>
            Experiment($"{QuasiSteady} + {offset}", new() { SpinUp = 400, Duration = 800 }).Comparisons[0];
        Assert.Equal((Verdict.Consistent, Verdict.Differs), (Beside("1e-5").Verdict, Beside("0.01").Verdict));
        AssertWarns(Beside("0").Warnings, "-SpinUp 0");
    }

    [Fact]
    public void A_steady_run_is_not_compared_in_time_and_members_that_spread_from_one_start_are()
    {
        const string Slow = "x' = -0.002*x; noise x = 0.1",
            Steady = "x' = -x; noise x = 1";
        Assert.Empty(Compare(Run(Steady, 1), Run(Steady, 2)).InTime);
        RunSettings fromZero = Settings with
        {
            InitialState =
            [
                [0],
            ],
            SpinUp = 0,
            Members = 64,
            Duration = 6400,
        };
        Assert.Empty(Compare(Run(Steady, 1, fromZero), Run(Steady, 2, fromZero)).InTime);
        ComparisonInTime spread = Compare(Run(Slow, 1, fromZero), Run(Slow, 2, fromZero)).SpreadInTime!;
        Assert.Equal(
            Math.Sqrt(2.5 * (1 - Math.Exp(-0.004 * spread.Times[^1]))),
            spread.Reference[^1],
            4 * spread.ReferenceStandardError[^1]
        );
    }

    [Fact]
    public void What_cannot_be_compared_in_time_is_not_consistent_and_says_why()
    {
        RunSettings alone = Settings with { Members = 1, Duration = 250 };
        StatisticsComparison lone = Compare(Run(Warming, 1, alone), Run(Warming, 2, alone));
        Assert.Equal((Verdict.TooShort, null), (lone.Verdict, lone.MeanInTime!.PValue));
        AssertWarns(lone.Warnings, "-Members 16");

        ModelRun early = Run(Warming, 1);
        AssertWarns(Compare(Simulator.Continue(early), early).Warnings, "share too few times");
    }

    [Fact]
    public void Statistics_and_comparisons_keep_their_courses_in_files()
    {
        using var folder = new ScratchFolder();
        T Reloaded<T>(T result, string name)
            where T : class
        {
            ResultFile.Save([result], folder.PathOf(name));
            return (T)ResultFile.Load(folder.PathOf(name))[0];
        }

        StatisticsSettings grid = Lags with { Range = [-4, 8] };
        StatisticsComparison row = Climate.Compare(
            Climate.Measure(Run(Cooling, 1), grid)[0],
            Reloaded(Climate.Measure(Run(Warming, 2), grid)[0], "a.nc")
        );
        Assert.Equal(Compare(Run(Cooling, 1), Run(Warming, 2)).MeanInTime!.Error, row.MeanInTime!.Error, 1e-12);
        StatisticsComparison read = Reloaded(row, "b.nc");
        Assert.Equal(Verdict.Differs, read.Verdict);
        Assert.Equivalent(row.InTime, read.InTime, strict: true);
    }

    [Theory]
    [InlineData(QuasiSteady, 20_000, 0.2, Verdict.Consistent)]
    [InlineData(QuasiSteady, 160, 0.2, Verdict.Consistent)]
    [InlineData("s' = -0.6*s/(s + 1)", 160, 0.2, Verdict.Differs)]
    [InlineData(QuasiSteady, 20_000, 5, Verdict.TooShort)]
    public void An_experiment_follows_a_transient_from_the_starts_of_its_full_run(
        string law,
        double duration,
        double interval,
        Verdict expected
    )
    {
        ClosureExperiment experiment = Experiment(
            law,
            new()
            {
                SpinUp = 0,
                Duration = duration,
                SampleInterval = interval,
            }
        );
        Assert.Equal(expected, experiment.Comparisons[0].Verdict);
        RunSettings reduced = experiment.ReducedRuns[0].Settings;
        Assert.Equal(
            (0, 16),
            (
                reduced.SpinUp,
                reduced.InitialState!.DistinctBy(start => start[0]).Count(start => Math.Abs(start[0] - 1) < 0.05)
            )
        );
        Assert.Equal(
            expected == Verdict.TooShort,
            experiment.Warnings.Any(warning =>
                warning.Contains("-Duration 320 -SampleInterval 0.2", StringComparison.Ordinal)
            )
        );
    }

    [Fact]
    public void An_experiment_hands_on_the_slow_part_of_a_given_state()
    {
        ClosureExperiment experiment = Experiment(
            QuasiSteady,
            new()
            {
                InitialState =
                [
                    [0.8, 0],
                ],
                Duration = 20,
            }
        );
        Assert.Equal(
            [
                [0.8],
            ],
            experiment.ReducedRuns[0].Settings.InitialState!
        );
        Assert.Equal(Verdict.Consistent, experiment.Comparisons[0].Verdict);
    }

    [Theory]
    [InlineData(50)]
    [InlineData(100)]
    [InlineData(400)]
    public void What_is_left_of_a_transient_after_the_spin_up_does_not_differ(double spinUp) =>
        Assert.Equal(
            Verdict.Consistent,
            Experiment(QuasiSteady, new() { SpinUp = spinUp, Duration = 800 }).Comparisons[0].Verdict
        );

    private static ClosureExperiment Experiment(string law, RunSettings run) =>
        ClosureExperiment.Run(Enzyme, new() { Closures = [ClosureSettings.Written(law, null)], Run = run });

    private static ReducedModel Model(string text) => ReducedModel.FromEquations($"slow x; time t; {text}");

    private static ModelRun Run(string text, int seed, RunSettings? settings = null) =>
        Simulator.Run(Model(text), (settings ?? Settings) with { Seed = seed });

    private static StatisticsComparison Compare(ModelRun model, ModelRun reference) =>
        Climate.Compare(model, reference, Lags)[0];
}
