using ClosureCore.Closures;
using ClosureCore.Equations;
using ClosureCore.Experiments;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Systems;
using static ClosureCore.Tests.Sampling;

namespace ClosureCore.Tests.Closures;

/// <summary>What a closure does where its run never went, and what it does with that run's sampling error.</summary>
public class BeyondTheDataTests
{
    // The resolved part has a second well at x = 103 and drives x to infinity past 104. The data stay near 100.
    private static readonly Lazy<ModelRun> OneWell = new(() =>
        Simulator.Run(
            SystemBuilder.FromEquations(
                """
                slow x; fast y; separation 0.02
                let u = x - 100
                x' = u*(u - 2)*(u - 3)*(u - 4)/24 + 0.3*y
                y' = (0.2*u - y)/0.02
                noise x = 0.2, y = 3
                start x = 100
                """
            ),
            new RunSettings
            {
                Duration = 1600,
                TimeStep = 0.002,
                SampleInterval = 0.02,
                SpinUp = 5,
                InitialState =
                [
                    [100, 0],
                ],
            }
        )
    );

    [Theory]
    [InlineData(ClosureKind.Polynomial, NoiseKind.None)]
    [InlineData(ClosureKind.Polynomial, NoiseKind.AR1)]
    [InlineData(ClosureKind.Regression, NoiseKind.None)]
    public void A_model_whose_system_runs_away_outside_the_data_is_led_back_from_every_state_there(
        ClosureKind closure,
        NoiseKind noise
    )
    {
        ReducedModel model = new Reducer(OneWell.Value).Make(new(closure, noise));
        var random = RandomStream.For(1, "test");
        Assert.All(Enumerable.Range(0, 200).Select(_ => random.NextNormal()), z =>
        {
            double away = Math.CopySign(1.5 * Math.Exp(2 * Math.Abs(z)), z);
            Assert.True(model.GetTendency([100 + away])[0] * away < 0, $"x = {100 + away} moves outward.");
        });
    }

    [Theory]
    [InlineData(ClosureKind.Polynomial, NoiseKind.AR1)]
    [InlineData(ClosureKind.Regression, NoiseKind.White)]
    public void A_sum_that_the_full_system_conserves_is_kept(ClosureKind closure, NoiseKind noise)
    {
        TwoScaleSystem system = SystemBuilder.FromEquations(
            """
            slow a, b; fast y; separation 0.05
            a' = b - a + y
            b' = 0.5*(a - b - y)
            y' = (1 + 0.3*a - y)/0.05
            noise y = 5
            """
        );
        var run = new RunSettings
        {
            Duration = 800,
            TimeStep = 0.005,
            SampleInterval = 0.01,
            SpinUp = 5,
            Members = 1,
        };
        ReducedModel model = new Reducer(Simulator.Run(system, run)).Make(new(closure, noise) { Degree = 2 });
        Trajectory slow = Simulator.Run(model, run with { Duration = 20 }).Slow;
        (double[] first, double[] last) = (slow.GetState(0), slow.GetState(slow.SampleCount - 1));
        Assert.NotEqual(first[0], last[0], 1e-3);
        Assert.Equal(first[0] + (2 * first[1]), last[0] + (2 * last[1]), 1e-7);
    }

    [Theory]
    [InlineData(ClosureKind.ZeroOrder)]
    [InlineData(ClosureKind.MeanState)]
    public void A_mean_that_is_only_sampling_error_does_not_push_a_variable_that_nothing_restores(ClosureKind closure)
    {
        double Term(string equations) =>
            new Reducer(
                Simulator.Run(
                    SystemBuilder.FromEquations($"slow x; fast y; y' = -10*(y + x); noise y = 10; {equations}"),
                    new RunSettings { Duration = 800 }
                )
            )
                .Make(new(closure))
                .GetClosureTerm([0])[0];
        Assert.Equal(0, Term("x' = y"));

        // Against a damping of its own the same error is harmless, and the mean stays as it was measured.
        Assert.InRange(Math.Abs(Term("x' = y - x")), 1e-9, 0.1);
    }

    [Theory]
    [InlineData("", 0.04)]
    [InlineData("", 0.01)]
    [InlineData("noise z1 = 1", 0.04)]
    [InlineData("noise z1 = 0.6", 0.04)]
    [Trait("Length", "Long")]
    public void Differences_of_noisy_data_keep_their_variance_and_count_the_systems_own_noise_once(
        string own,
        double interval
    )
    {
        TwoScaleSystem system = SystemBuilder.FromEquations($"slow z1; fast y; z1' = -z1 + y; y' = -50*y; {own}");
        double Variance(int seed)
        {
            Trajectory data = Gaussian(seed, 1, (int)(2000 / interval), interval, map: z => z / Math.Sqrt(2));
            ReducedModel model = new Reducer(Simulator.FromData(system, data)).Make(
                new(ClosureKind.Polynomial, NoiseKind.AR1) { Degree = 1, FiniteDifference = true }
            );
            Assert.Empty(model.Warnings);
            return Simulator
                .Run(
                    model,
                    new RunSettings
                    {
                        Duration = 4000,
                        TimeStep = 0.02,
                        SpinUp = 5,
                        Seed = seed,
                    }
                )
                .SlowVariance;
        }

        // A forward difference is wrong by the order of the interval.
        AssertCentredOn(0.5, Enumerable.Range(1, 8).Select(Variance), bias: 0.5 * interval);
    }

    [Fact]
    [Trait("Length", "Long")]
    public void A_round_whose_fit_runs_away_does_not_lead_the_averaging_astray()
    {
        // The second round's fit does so here. The full model's variance is 1.03, and a default run measures it to 1 %.
        TwoScaleSystem system = SystemBuilder.BuiltIn(
            parameters: new Dictionary<string, double>
            {
                ["a"] = 1,
                ["b"] = -0.8,
                ["c"] = -0.3,
                ["d"] = -0.3,
            }
        );
        Assert.Equal(
            1.03,
            Simulator.Run(new Reducer(system).Make(new(ClosureKind.Averaged))).SlowMoments.Variance[0],
            0.04
        );
    }
}
