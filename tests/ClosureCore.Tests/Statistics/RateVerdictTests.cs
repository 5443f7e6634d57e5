using ClosureCore.Closures;
using ClosureCore.Experiments;
using ClosureCore.Simulation;
using ClosureCore.Statistics;
using static ClosureCore.Tests.Sampling;
using static ClosureCore.Tests.Tipping.Diffusions;

namespace ClosureCore.Tests.Statistics;

public class RateVerdictTests
{
    private static readonly ReducedModel Limit = Cessi(0.2),
        TooQuick = Cessi(0.2, isTooQuick: true);

    [Theory]
    [InlineData("x' = x - x^3; noise x = 0.4", new[] { -1.0, 1 })]
    [InlineData("x' = -x*(x^2 - 1)*(x^2 - 4)/4; noise x = 0.45", new[] { -2.0, 2 })]
    [InlineData("x' = -x; noise x = 1", new double[0])]
    [InlineData("x' = -x; noise x = 1 + 0.6*x", new double[0])]
    [InlineData("hidden v; x' = v; v' = -x + (1 - x^2 - v^2)*v; noise v = 0.1", new double[0])]
    public void Wells_are_states_but_heavy_tails_and_the_peaks_of_an_oscillation_are_not(
        string text,
        double[] outermost
    )
    {
        double[] states = Climate.Measure(Run(Of($"slow x; {text}"), 16_000, 1))[0].Passages?.States ?? [];

        Assert.Equal(outermost, states is [] ? [] : [Math.Round(states[0]), Math.Round(states[^1])]);
    }

    [Fact]
    public void Thirty_passages_tell_a_model_that_tips_too_often_and_pass_none()
    {
        StatisticsComparison[][] trials =
        [
            .. from seed in Enumerable.Range(1, 20)
            let reference = Run(Limit, 3520, seed)
            select new[] { TooQuick, Limit }
                .Select(model => Climate.Compare(Run(model, 3520, 100 + seed), reference)[0])
                .ToArray(),
        ];

        Assert.InRange(trials.Count(pair => pair[0].Verdict == Verdict.Differs), 18, 20);
        Assert.DoesNotContain(trials, pair => pair[1].Verdict == Verdict.Consistent);
        Assert.InRange(trials.Count(pair => pair[1].Verdict == Verdict.Differs), 0, 4);
        AssertCentredOn(
            Math.Log(85 / 28.0),
            trials.Select(pair => Math.Log((pair[0].Rates[0].ReferenceTime / pair[0].Rates[0].ModelTime)!.Value)),
            bias: 0.05
        );
    }

    [Fact]
    public void Few_passages_are_too_short_and_say_so()
    {
        // A run is compared with itself, so that no chance difference decides.
        ReducedModel model = Cessi(0.16, p: 1);
        ModelRun run = Run(model, 160_000, 1);
        StatisticsComparison found = Climate.Compare(run, run, new() { Tolerance = 0.25 })[0];

        Assert.InRange(found.Rates[0].ReferenceCount, 1, 40);
        Assert.Equal(Verdict.TooShort, found.Verdict);
        Assert.True(found.Rates[0].ErrorBound > 0.5);
        AssertWarns(found.Warnings, "Measure-Transition");
    }

    [Fact]
    public void Statistics_that_were_measured_apart_still_compare_their_rates()
    {
        var grid = new StatisticsSettings { MaxLag = 20, Range = [-1, 2] };
        (ModelRun model, ModelRun reference) = (Run(TooQuick, 16_000, 2), Run(Limit, 16_000, 1));
        (SlowStatistics own, SlowStatistics theirs) = (
            Climate.Measure(model, grid)[0],
            Climate.Measure(reference, grid)[0]
        );

        Assert.All(
            from first in (object[])[model, own]
            from second in (object[])[reference, theirs]
            select (first, second),
            sides =>
                Assert.InRange(
                    new Comparer([sides.second], grid, default).Judge(sides.first, new())[0].Rates[0].PValue,
                    0,
                    1e-6
                )
        );
    }

    [Fact]
    public void A_trial_scores_worse_for_its_rates()
    {
        var judge = new Judge(Run(Limit, 16_000, 1), null);
        Trial trial = judge.Run(
            TooQuick,
            new()
            {
                Duration = 16_000,
                TimeStep = 0.025,
                SampleInterval = 0.2,
            },
            new()
        );
        StatisticsComparison row = trial.Rows[0],
            without =
                new(
                    row.ModelStatistics,
                    row.ReferenceStatistics,
                    row.Norm,
                    row.Tolerance,
                    row.Judgement with
                    {
                        Rates = [],
                    },
                    row.OverallVerdict
                );

        Assert.True(trial.Score > (trial with { Rows = [without] }).Score);
        Assert.False(trial.IsGood);
    }

    [Fact]
    public void A_step_is_not_blamed_for_a_member_on_another_attractor()
    {
        // About one member in ten starts in the smaller basin, and none ever leaves.
        ReducedModel model = Of("slow x; x' = -(x + 1.2)*(x + 0.65)*(x - 1); noise x = 0.02");
        TimeStepTest[] tests = [.. Enumerable.Range(1, 30).Select(seed => TimeStepTest.Of(Run(model, 1600, seed)))];

        Assert.InRange(tests.Count(test => test.Verdict == Verdict.Differs), 0, 5);
        AssertWarns(tests.SelectMany(test => test.Warnings), "another attractor, or made a rare excursion");
    }

    [Fact]
    [Trait("Length", "Long")]
    public void A_state_that_is_only_a_shoulder_of_the_density_is_seen()
    {
        (ReducedModel limit, ReducedModel quick) = (Cessi(0.18, 0.97), Cessi(0.18, 0.97, isTooQuick: true));

        // It differs in 19 of 20, so fewer than seven of ten come once in a thousand times.
        Assert.InRange(
            Enumerable
                .Range(1, 10)
                .Count(seed =>
                    Climate.Compare(Run(quick, 272_000, 100 + seed), Run(limit, 272_000, seed))[0].Verdict
                    == Verdict.Differs
                ),
            7,
            10
        );
    }

    private static ModelRun Run(ReducedModel model, double duration, int seed) =>
        Simulator.Run(
            model,
            new()
            {
                Duration = duration,
                Seed = seed,
                SpinUp = 20,
                TimeStep = 0.025,
                SampleInterval = 0.2,
            }
        );
}
