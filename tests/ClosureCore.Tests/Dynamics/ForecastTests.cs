using ClosureCore.Closures;
using ClosureCore.Dynamics;
using ClosureCore.Equations;
using ClosureCore.Experiments;
using ClosureCore.Simulation;
using ClosureCore.Statistics;
using ClosureCore.Systems;
using CsCheck;
using static ClosureCore.Tests.Statistics.KnownModels;

namespace ClosureCore.Tests.Dynamics;

public class ForecastTests
{
    private static readonly TwoScaleSystem Lorenz = SystemBuilder.BuiltIn(
        "Lorenz96",
        new Dictionary<string, double> { ["J"] = 8 }
    );
    private static readonly ModelRun Full = Simulator.Run(
        Lorenz,
        new RunSettings { Duration = 64, SpinUp = 2 },
        keepFast: true
    );
    private static readonly ReducedModel Polynomial = new Reducer(Full).Make(
        new ClosureSettings(ClosureKind.Polynomial)
    );
    private static readonly ForecastSettings Short = new() { MaxLead = 0.5, Starts = 48 };

    private static double Growth(double lead) => Variance * (1 - Math.Exp(-2 * Rate * lead));

    [Fact]
    public void A_model_forecasts_its_own_run_without_error()
    {
        ModelRun own = Simulator.Run(Polynomial, new RunSettings { TimeStep = 0.0025 });
        foreach (
            ForecastSkill skill in Forecasts
                .Measure(Polynomial, own, Short)
                .Concat(Forecasts.Measure(Lorenz, Full, Short))
        )
        {
            Assert.All(skill.Rmse.Concat(skill.Spread).Concat(skill.Crps), score => Assert.InRange(score, 0, 1e-12));
            Assert.All(skill.AnomalyCorrelation, correlation => Assert.Equal(1, correlation, 1e-12));
            Assert.Equal((0.5, null), (skill.Leads[^1], skill.Horizon));
        }

        Assert.InRange(Forecasts.Measure(Polynomial, Full, Short)[0].Rmse[^1], 0.05, 5);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(13)]
    public void Scores_of_an_Ornstein_Uhlenbeck_process_match_their_closed_forms(int members)
    {
        ModelRun truth = Simulator.Run(OrnsteinUhlenbeck, Brief(16_000, 0.05));
        ForecastSkill skill = Forecasts
            .Measure(
                OrnsteinUhlenbeck,
                truth,
                new ForecastSettings
                {
                    MaxLead = 3,
                    SampleInterval = 0.2,
                    Starts = 8000,
                    Members = members,
                }
            )
            .Single();
        double Correlation(double lead) =>
            (Variance - Growth(lead)) / Math.Sqrt(Variance * (Variance - Growth(lead) + (Growth(lead) / members)));

        foreach (int i in new[] { 1, 5, 15 })
        {
            double growth = Growth(skill.Leads[i]);
            AssertNear(
                Math.Sqrt(growth * (1 + (1.0 / members))),
                skill.Rmse[i],
                skill.StandardError.Rmse[i],
                skill.Replicates,
                0.02
            );
            AssertNear(Math.Sqrt(growth), skill.Spread[i], skill.StandardError.Spread[i], skill.Replicates, 0.02);
            AssertNear(Math.Sqrt(growth / Math.PI), skill.Crps[i], skill.StandardError.Crps[i], skill.Replicates, 0.02);
            AssertNear(
                Correlation(skill.Leads[i]),
                skill.AnomalyCorrelation[i],
                skill.StandardError.AnomalyCorrelation[i],
                skill.Replicates,
                0.03
            );
        }

        // The straight line between two leads misses the curve by less than 0.005.
        double horizon = MathNet.Numerics.FindRoots.OfFunction(lead => Correlation(lead) - 0.6, 0.01, 3);
        AssertNear(
            horizon,
            skill.Horizon!.Value,
            skill.HorizonStandardError!.Value,
            skill.Replicates,
            0.05,
            bias: 0.005
        );
    }

    [Theory]
    [InlineData(1)]
    [InlineData(16)]
    public void Error_bars_allow_for_starts_that_overlap(int members)
    {
        // Five starts fall within each lead, so errors that took them as independent would be half as large as they
        // should be.
        ForecastSkill[] skills =
        [
            .. Enumerable
                .Range(1, 100)
                .Select(seed =>
                    Forecasts.Measure(
                        OrnsteinUhlenbeck,
                        Simulator.Run(OrnsteinUhlenbeck, Brief(320, 0.1, seed) with { Members = members }),
                        new ForecastSettings
                        {
                            MaxLead = 2,
                            SampleInterval = 2,
                            Starts = 800,
                            Members = 4,
                            Seed = seed,
                        }
                    )[0]
                ),
        ];

        AssertCalibrated(
            skills.Select(skill =>
                (skill.Rmse[1] - Math.Sqrt(1.25 * Growth(2)), skill.StandardError.Rmse[1], skill.Replicates)
            )
        );
        AssertCalibrated(
            skills.Select(skill =>
                (skill.Crps[1] - Math.Sqrt(Growth(2) / Math.PI), skill.StandardError.Crps[1], skill.Replicates)
            )
        );
    }

    [Fact]
    public void A_perturbed_ensemble_starts_out_reliable()
    {
        ForecastSkill skill = Forecasts.Measure(
            Polynomial,
            Full,
            new ForecastSettings
            {
                MaxLead = 0.01,
                Perturbation = 0.1,
                Members = 4,
            }
        )[0];
        double size = 0.1 * Math.Sqrt(Full.SlowVariance);

        AssertNear(size, skill.Spread[0], skill.StandardError.Spread[0], skill.Replicates, 0.02 * size);
        AssertNear(size * Math.Sqrt(1.25), skill.Rmse[0], skill.StandardError.Rmse[0], skill.Replicates, 0.03 * size);
    }

    [Fact]
    public void The_score_of_one_forecast_is_that_of_the_definition() =>
        Gen.Double[-5, 5]
            .Array[2, 40]
            .ForSeededCases(
                errors =>
                {
                    double pairs = errors.Sum(a => errors.Sum(b => Math.Abs(a - b))),
                        mean = errors.Average(),
                        count = errors.Length;
                    var sums = new double[ScoreSums.PerLead];
                    ScoreSums.Add(sums, [.. errors], 1);
                    ForecastScores scores = ScoreSums.Summarise([sums, sums], 1).Scores;

                    Assert.Equal(errors.Average(Math.Abs) - (pairs / (2 * count * (count - 1))), scores.Crps[0], 1e-12);
                    Assert.Equal(
                        Math.Sqrt(errors.Sum(error => Math.Pow(error - mean, 2)) / (count - 1)),
                        scores.Spread[0],
                        1e-12
                    );
                    Assert.Equal(Math.Abs(mean), scores.Rmse[0], 1e-12);
                },
                cases: 100
            );

    [Fact]
    public void Data_is_matched_by_name_and_threads_change_nothing()
    {
        ReducedModel noisy = new Reducer(Full).Make(new ClosureSettings(ClosureKind.Polynomial, NoiseKind.AR1));
        int[] backwards = [.. Enumerable.Range(0, 8).Reverse()];
        Trajectory data = Full.Slow.Select(backwards, [.. backwards.Select(i => $"X_{i + 1}")]);

        ForecastSkill skill = Forecasts.Measure(noisy, Full, Short with { ThreadCount = 1 }).Single();

        Assert.Equal(skill.Crps, Forecasts.Measure(noisy, data, Short with { ThreadCount = 3 }).Single().Crps);
        Assert.Equal(skill.Crps, Forecasts.Measure(noisy, Full, skill.Settings).Single().Crps);
        Assert.NotEqual(skill.Crps, Forecasts.Measure(noisy, Full, Short with { Seed = 2 }).Single().Crps);
    }

    [Fact]
    public void Unlike_variables_are_scored_apart_unless_pooled()
    {
        ReducedModel model = Alone("slow a, b, c\na' = -a\nb' = -b\nc' = 0\nnoise a = 1\nnoise b = 3");
        ModelRun truth = Simulator.Run(
            model,
            Brief(160, 0.1) with
            {
                InitialState =
                [
                    [0, 0, 1],
                ],
            }
        );

        IReadOnlyList<ForecastSkill> apart = Forecasts.Measure(model, truth, Short);

        Assert.Equal(["a", "b", "c"], apart.Select(skill => skill.Variable));
        Assert.Equal(
            apart.Average(skill => skill.Crps[^1]),
            Forecasts.Measure(model, truth, Short with { Pool = true }).Single().Crps[^1],
            1e-12
        );
        Assert.Contains("constant", Assert.Single(apart[2].Warnings), StringComparison.Ordinal);
        Assert.All(apart[2].Scores.All.Concat(apart[2].StandardError.All).SelectMany(curve => curve), value =>
            Assert.Equal(0, value)
        );
    }

    [Fact]
    public void Doubtful_forecasts_say_why()
    {
        static void AssertWarns(string doubt, IReadOnlyList<ForecastSkill> skills) =>
            Assert.Contains(doubt, Assert.Single(skills[0].Warnings), StringComparison.Ordinal);
        ModelRun single = Simulator.Run(OrnsteinUhlenbeck, Brief(20, 0.1) with { Members = 1 }),
            several = Simulator.Run(OrnsteinUhlenbeck, Brief(16, 0.1));

        AssertWarns("copies of one path", Forecasts.Measure(Polynomial, Full, Short with { Members = 2 }));
        AssertWarns("no spread", Forecasts.Measure(OrnsteinUhlenbeck, several, Short with { Members = 1 }));
        AssertWarns("only 80 states", Forecasts.Measure(OrnsteinUhlenbeck, several, Short with { Starts = 100 }));
        AssertWarns("error bars may be too small", Forecasts.Measure(OrnsteinUhlenbeck, single, Short));
    }

    [Fact]
    public void Bad_settings_are_refused()
    {
        AssertRefused("LeadTooLong", () => Forecasts.Measure(Polynomial, Full, Short with { MaxLead = 1e300 }));
        AssertRefused("InvalidSetting", () => Forecasts.Measure(Polynomial, Full, Short with { MaxLead = 0.001 }));
        AssertRefused("InvalidSetting", () =>
            Forecasts.Measure(Polynomial, Full, Short with { SampleInterval = 0.007 })
        );
        AssertRefused("InvalidSetting", () => Forecasts.Measure(Polynomial, Full, Short with { Perturbation = -1 }));
        AssertRefused("VariablesDiffer", () => Forecasts.Measure(OrnsteinUhlenbeck, Full, Short));
        AssertRefused("NoFastVariables", () => Forecasts.Measure(Lorenz, Full.Slow, Short));
        AssertRefused("BlowUp", () => Forecasts.Measure(Polynomial, Full, Short with { Perturbation = 1000 }));
    }
}
