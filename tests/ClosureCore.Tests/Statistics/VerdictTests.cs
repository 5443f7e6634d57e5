using ClosureCore.Closures;
using ClosureCore.Simulation;
using ClosureCore.Statistics;
using MathNet.Numerics.Distributions;

namespace ClosureCore.Tests.Statistics;

/// <summary>Faults planted in an Ornstein-Uhlenbeck process of unit variance and unit correlation time.</summary>
public class VerdictTests
{
    private const int Trials = 20;
    private const string Sound = "x' = -x; noise x = sqrt(2)";

    // The drift is the slope of the logarithm of the density 0.99 N(0, 1) + 0.01 N(4, 0.4²).
    private const string FalseWell =
        "let p = 0.99*exp(-x^2/2); let q = 0.025*exp(-(x - 4)^2/0.32); x' = -(x*p + (x - 4)/0.16*q)/(p + q); noise x = sqrt(2)";

    private static readonly ReducedModel Truth = Model(Sound);

    public static TheoryData<string> Faults =>
        [
            "x' = -x; noise x = sqrt(2*1.15)",
            "x' = -x; noise x = sqrt(2*0.85)",
            "x' = -x/1.2; noise x = sqrt(2/1.2)",
            "x' = -x/0.8; noise x = sqrt(2/0.8)",
            FalseWell,
        ];

    [Theory]
    [MemberData(nameof(Faults))]
    [Trait("Length", "Long")]
    public void A_planted_fault_is_caught_by_a_default_run_and_is_not_passed_by_a_shorter_one(string fault)
    {
        ReducedModel model = Model(fault);

        // A rate of nine in ten gives fewer than 15 of 20 once in a hundred times.
        Assert.InRange(Judge(model, 10_000).Count(row => row.Verdict == Verdict.Differs), 15, Trials);
        Assert.All([400.0, 2500], duration =>
            Assert.InRange(Judge(model, duration).Count(row => row.Verdict == Verdict.Consistent), 0, 1)
        );
    }

    [Fact]
    public void A_perfect_model_passes_at_the_duration_that_a_short_run_advises()
    {
        StatisticsComparison[] brief = [.. Judge(Truth, 1000).Where(row => row.Verdict != Verdict.Differs)];
        Assert.All(brief, row => Assert.Equal(Verdict.TooShort, row.Verdict));
        double advised = brief.Select(row => row.SufficientDuration!.Value).Order().ElementAt(brief.Length / 2);
        Assert.InRange(Judge(Truth, advised).Count(row => row.Verdict == Verdict.Consistent), 15, Trials);
    }

    [Theory]
    [InlineData(FalseWell)]
    [InlineData("x' = 1 - x")]
    public void The_floor_does_not_depend_on_the_model(string fault) =>
        Assert.All(Judge(Truth, 2000).Zip(Judge(Model(fault), 2000)), pair =>
            Assert.Equal(pair.First.NoiseFloor.All, pair.Second.NoiseFloor.All, (a, b) => Math.Abs(a - b) < 1e-12)
        );

    [Fact]
    public void The_bounds_cover_the_true_errors_and_the_scores_are_those_of_two_Gaussians()
    {
        const double Mean = 0.3,
            Variance = 1.2;
        StatisticsComparison[] rows = Judge(Model("x' = 0.3 - x; noise x = sqrt(2.4)"), 10_000);
        Assert.InRange(rows.Count(row => row.ErrorBound.Mean >= Mean), 16, Trials);
        Assert.InRange(rows.Count(row => row.ErrorBound.Variance >= Variance - 1), 16, Trials);
        Sampling.AssertCentredOn(Mean, rows.Select(row => row.MeanError));
        Sampling.AssertCentredOn(Variance, rows.Select(row => row.VarianceRatio));

        // Sampling noise adds to both distances: about the number of bins over that of independent samples, 0.002.
        double divergence = 0.5 * (Math.Log(Variance) + ((1 + (Mean * Mean)) / Variance) - 1);
        double overlap = MathNet.Numerics.Integrate.OnClosedInterval(
            x => Math.Sqrt(Normal.PDF(0, 1, x) * Normal.PDF(Mean, Math.Sqrt(Variance), x)),
            -12,
            12
        );
        Sampling.AssertCentredOn(divergence, rows.Select(row => row.KullbackLeibler), bias: 0.004);
        Sampling.AssertCentredOn(1 - overlap, rows.Select(row => row.Hellinger * row.Hellinger), bias: 0.001);
    }

    [Fact]
    [Trait("Length", "Long")]
    public void Unrelated_variables_can_pass_and_one_wrong_variable_fails_them_all()
    {
        static IReadOnlyList<StatisticsComparison> Against(string noise, int seed)
        {
            static ModelRun Run(string noise, int seed) =>
                Simulator.Run(
                    ReducedModel.FromEquations($"slow u, v; u' = -u; v' = 1 - 2*v; noise u = 1, v = {noise}"),
                    new RunSettings { Duration = 100_000, Seed = seed }
                );
            return Climate.Compare(Run(noise, 2 * seed), Run("1", (2 * seed) + 1));
        }

        Assert.InRange(
            Enumerable.Range(0, 6).Count(seed => Against("1", seed)[0].OverallVerdict == Verdict.Consistent),
            4,
            6
        );
        Assert.All(Against("1.1", 0), row => Assert.Equal(Verdict.Differs, row.OverallVerdict));
    }

    private static ReducedModel Model(string text) => ReducedModel.FromEquations($"slow x; {text}");

    private static StatisticsComparison[] Judge(ReducedModel model, double duration)
    {
        var settings = new RunSettings
        {
            Duration = duration,
            SampleInterval = 0.1,
            ThreadCount = 1,
        };
        return
        [
            .. Enumerable
                .Range(0, Trials)
                .Select(seed =>
                    Climate.Compare(
                        Simulator.Run(model, settings with { Seed = 2 * seed }),
                        Simulator.Run(Truth, settings with { Seed = (2 * seed) + 1 })
                    )[0]
                ),
        ];
    }
}
