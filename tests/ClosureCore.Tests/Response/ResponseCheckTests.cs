using ClosureCore.Equations;
using ClosureCore.Numerics;
using ClosureCore.Response;
using ClosureCore.Simulation;
using ClosureCore.Systems;
using ClosureCore.Tests.Numerics;
using static ClosureCore.Tests.Sampling;

namespace ClosureCore.Tests.Response;

public class ResponseCheckTests
{
    [Fact]
    public void A_singular_covariance_gets_a_regularised_inverse_and_a_warning_with_its_rank()
    {
        Trajectory two = Gaussian(1, 1, 20_000, variables: 2);
        double[] values =
        [
            .. Enumerable
                .Range(0, two.SampleCount)
                .Select(t => two.GetState(t))
                .SelectMany(z => new[] { z[0], z[1], z[0] - z[1], 7 }),
        ];
        var settings = new ResponseSettings { CorrelationWindow = 5 };
        ResponseOperator response = ResponseEstimator.FromData(
            Trajectory.FromSamples(["a", "b", "c", "d"], 0.1, values),
            settings
        );
        Assert.Equal(2, response.Rank);
        AssertWarns(response.Warnings, "rank is 2 of 4");
        Assert.All(QuasiGaussianTests.Four(response), matrix =>
            Assert.All(matrix.Enumerate(), value => Assert.InRange(value, -10, 10))
        );

        // A forcing that keeps c = a - b lies in the range of the covariance, and is answered as it is without c.
        Assert.Equal(
            ResponseEstimator.FromData(two, settings).ForcingToMean[0, 0],
            response.ForcingToMean[0, 0] + response.ForcingToMean[0, 2],
            1e-8
        );
    }

    [Fact]
    public void Variables_in_very_different_units_and_with_large_means_keep_full_rank_and_their_operators()
    {
        Trajectory plain = Gaussian(2, 1, 5000, variables: 2);
        double[] values =
        [
            .. Enumerable
                .Range(0, plain.SampleCount)
                .Select(t => plain.GetState(t))
                .SelectMany(z => new[] { 1e-8 * z[0], 1e9 + (1e3 * z[1]) }),
        ];
        var settings = new ResponseSettings { CorrelationWindow = 5 };
        ResponseOperator scaled = ResponseEstimator.FromData(Trajectory.FromSamples(["a", "b"], 0.1, values), settings);
        Assert.Equal(2, scaled.Rank);
        Assert.Equal(
            ResponseEstimator.FromData(plain, settings).ForcingToMean.Diagonal(),
            scaled.ForcingToMean.Diagonal(),
            (a, b) => Math.Abs(a - b) < 1e-7
        );
    }

    [Fact]
    public void Each_broken_assumption_is_reported_and_sound_data_is_not()
    {
        static IReadOnlyList<string> Warnings(Trajectory data, double? window = null) =>
            ResponseEstimator.FromData(data, new ResponseSettings { CorrelationWindow = window }).Warnings;
        Assert.Empty(Warnings(Gaussian(3, 4, 20_000)));
        AssertWarns(Warnings(Gaussian(3, 4, 20_000), window: 1), "has not decayed within the window");
        AssertWarns(Warnings(Gaussian(3, 4, 20_000, map: Math.Exp)), "far from Gaussian");
        AssertWarns(Warnings(Gaussian(3, 4, 5000, interval: 2), window: 10), "too coarse");
        AssertWarns(
            Warnings(
                Trajectory.FromSamples(["z"], 0.1, [.. Enumerable.Range(0, 20_000).Select(t => Math.Sin(0.1 * t))]),
                window: 50
            ),
            "periodic or do not mix"
        );
        double[] series = Gaussian(3, 1, 5000).GetSeries("z1");
        AssertWarns(
            Warnings(Trajectory.FromSamples(["z"], 0.1, series, [.. series.Select(z => z + 5)]), window: 5),
            "disagree"
        );
    }

    [Fact]
    public void Fast_variables_that_come_to_rest_are_reported_and_the_direct_method_still_finds_their_response()
    {
        TwoScaleSystem system = SystemBuilder.FromEquations("slow x\nfast y\nx' = y - 2*x\ny' = 4*(x - y)");
        AssertWarns(
            ResponseEstimator
                .FromSlowState(system, [1], new ResponseSettings { Run = new() { Duration = 16_000 } })
                .Warnings,
            "come to rest"
        );
        Assert.Equal(
            0.25,
            ResponseEstimator
                .FromSlowState(
                    system,
                    [1],
                    new ResponseSettings
                    {
                        Method = ResponseMethod.Direct,
                        Run = new() { Duration = 16_000 },
                    }
                )
                .ForcingToMean[0, 0],
            1e-6
        );
    }

    [Fact]
    public void Perturbed_runs_start_where_a_positive_variable_survives()
    {
        // The stable state is y = 1 + x/20, and a forcing h moves it by h/20.
        TwoScaleSystem system = SystemBuilder.FromEquations(
            "slow x\nfast y\nx' = y - x\ny' = y*(20 + x - 20*y)\nnoise x = 1"
        );
        Assert.Equal(
            0.05,
            ResponseEstimator
                .FromSlowState(
                    system,
                    [0],
                    new ResponseSettings
                    {
                        Method = ResponseMethod.Direct,
                        Run = new() { Duration = 1600 },
                    }
                )
                .ForcingToMean[0, 0],
            1e-4
        );
    }

    [Fact]
    public void A_default_step_that_strong_driving_blows_up_is_halved_but_a_given_one_is_not()
    {
        ResponseOperator Find(double? step) =>
            ResponseEstimator.FromSlowState(
                SystemBuilder.BuiltIn(),
                [50],
                new ResponseSettings
                {
                    CorrelationWindow = 5,
                    Run = new() { Duration = 1600, TimeStep = step },
                }
            );
        AssertRefused("BlowUp", "-TimeStep", () => Find(0.1));
        Assert.InRange(Find(null).Settings.Run.TimeStep!.Value, 0.0125, 0.05);
    }

    [Theory]
    [InlineData(0.3, true)]
    [InlineData(0.02, false)]
    public void Weak_scale_separation_is_reported(double epsilon, bool warns)
    {
        ModelRun run = Simulator.Run(
            SystemBuilder.BuiltIn(parameters: new Dictionary<string, double> { ["epsilon"] = epsilon }),
            new RunSettings
            {
                Duration = 800,
                Members = 8,
                SpinUp = 10,
            }
        );
        IReadOnlyList<string> warnings = ResponseEstimator
            .FromRun(
                run,
                new ResponseSettings
                {
                    Form = OperatorForm.Projected,
                    Run = new() { Duration = 3200 },
                }
            )
            .Warnings;
        Assert.Equal(warns, warnings.Any(warning => warning.Contains("separation is weak", StringComparison.Ordinal)));
    }

    [Fact]
    public void Settings_that_cannot_work_are_refused()
    {
        TwoScaleSystem system = SystemBuilder.BuiltIn();
        ResponseOperator Find(ResponseSettings settings) => ResponseEstimator.FromSlowState(system, [0], settings);
        AssertRefused("WindowTooLong", "Raise -Duration", () => Find(new() { Run = new() { Duration = 160 } }));
        AssertRefused("InvalidSetting", "CorrelationWindow is NaN", () =>
            Find(new() { CorrelationWindow = double.NaN })
        );
        AssertRefused("InvalidSetting", "shorter than the sample interval", () =>
            Find(new() { CorrelationWindow = 0.01 })
        );
        AssertRefused("InvalidSetting", "-Method Direct", () => Find(new() { Amplitude = 0.1 }));
        AssertRefused("OperatorTooLarge", "64 fast variables", () => Find(new() { Form = OperatorForm.Full }));
        AssertRefused("InvalidState", "Give 20", () => ResponseEstimator.FromSlowState(system, [0, 1]));
        AssertRefused("SystemNeeded", "Direct", () =>
            ResponseEstimator.FromData(Gaussian(1, 1, 500), new ResponseSettings { Method = ResponseMethod.Direct })
        );
        AssertRefused("InvalidSetting", "run settings do not apply", () =>
            ResponseEstimator.FromData(Gaussian(1, 1, 500), new ResponseSettings { Run = new() { Duration = 5 } })
        );
    }

    [Fact]
    public void Truncation_keeps_signal_at_any_distance_and_a_mean_field_hidden_in_noise()
    {
        Orbits ring = SpectralFormTests.Ring(100, 2);
        bool[]? Kept(Func<int, double> signal)
        {
            var random = RandomStream.For(1, "noise");
            return Truncation.Distances(
                new Estimate(
                    InvariantMatrix.Build(ring, ring, (_, j) => signal(ring.PhaseOf(j)) + random.NextNormal()),
                    InvariantMatrix.Build(ring, ring, (_, _) => 1)
                )
            );
        }

        Assert.Equal(
            [0, 1, 50, 99],
            Kept(distance => distance is 0 or 1 or 50 or 99 ? 10 : 0)!
                .Index()
                .Where(entry => entry.Item)
                .Select(entry => entry.Index)
        );
        Assert.Null(Kept(_ => 1));
    }
}
