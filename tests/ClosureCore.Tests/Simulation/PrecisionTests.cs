using ClosureCore.Closures;
using ClosureCore.Equations;
using ClosureCore.Experiments;
using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Statistics;
using ClosureCore.Systems;

namespace ClosureCore.Tests.Simulation;

public class PrecisionTests
{
    private const string Pair = "slow x; fast y; x' = y - x; y' = -10*y; noise y = 4";

    private static readonly RunSettings Single = new() { Precision = Precision.Single };

    [Theory]
    [InlineData("Lorenz96", IntegrationScheme.RungeKutta)]
    [InlineData("RescaledLorenz96", IntegrationScheme.RungeKutta)]
    [InlineData("BurgersHopf", IntegrationScheme.RungeKutta)]
    [InlineData("MultiplicativeTriad", IntegrationScheme.RungeKutta)]
    [InlineData(Pair, IntegrationScheme.Exponential)]
    [InlineData(
        "time t; slow x; fast y; x' = sin(9*t) - atan2(y, 2) - max(x, -0.1); y' = -y; noise y = sqrt(1 + y^2)",
        IntegrationScheme.RungeKutta
    )]
    [InlineData(
        "slow x[9]; fast y[9]; x[i]' = y[i] - (1 + i/7)*x[i]; y[i]' = x[i+1]^2/i - 3*y[i]; noise y[i] = 1",
        IntegrationScheme.RungeKutta
    )]
    public void A_short_path_is_that_of_double_precision_to_rounding(string system, IntegrationScheme scheme)
    {
        var settings = new RunSettings
        {
            Members = 19,
            Duration = 0.38,
            TimeStep = 0.001,
            SampleInterval = 0.01,
            SpinUp = 0,
            Scheme = scheme,
        };
        TwoScaleSystem model = Of(system);
        double[] exact = [.. Simulator.Run(model, settings).FinalState.SelectMany(state => state)],
            rounded =

            [
                .. Simulator
                    .Run(model, settings with { Precision = Precision.Single })
                    .FinalState.SelectMany(state => state),
            ];

        // Twenty steps, each with an error of about 1e-7.
        Assert.InRange(exact.Zip(rounded, (a, b) => Math.Abs(a - b)).Max() / exact.Max(Math.Abs), 1e-9, 1e-5);
        Assert.All(rounded, value => Assert.Equal((float)value, value));
    }

    [Theory]
    [InlineData("Lorenz96")]
    [InlineData(Pair)]
    public void A_member_does_not_depend_on_threads_on_other_members_or_on_a_pause(string system)
    {
        RunSettings settings = Single with
        {
            Members = 21,
            Duration = 21,
            TimeStep = 0.001,
            SampleInterval = 0.1,
            SpinUp = 0.1,
            ThreadCount = 1,
        };
        ModelRun whole = Simulator.Run(Of(system), settings),
            half = Simulator.Run(whole.Model, settings with { Members = 5, Duration = 2.5, ThreadCount = 3 });
        Assert.Equal(whole.FinalState, Simulator.Run(whole.Model, settings with { ThreadCount = 3 }).FinalState);
        Assert.Equal(whole.FinalState[..5], Simulator.Continue(half).FinalState);
    }

    [Fact]
    public void Changes_that_are_barely_accepted_keep_a_weak_damping()
    {
        // Each step moves x by about 0.001 where its digits end at 3e-5, and the damping by only 1e-5.
        TwoScaleSystem system = Of("slow x; fast y; x' = y - 0.1*(x - 300); y' = -10*y; noise y = 4.5; start x = 300");
        RunSettings settings = new()
        {
            Duration = 4000,
            TimeStep = 0.001,
            SampleInterval = 1,
            SpinUp = 100,
        };
        (ModelRun exact, ModelRun rounded) = (
            Simulator.Run(system, settings),
            Simulator.Run(system, settings with { Precision = Precision.Single })
        );

        // Both have the same noise. Rounding adds a random walk of 2e-5 a step, over the 5000 steps that x remembers.
        Assert.Equal(exact.SlowMean, rounded.SlowMean, 1.5e-3);
        Assert.Equal(1, rounded.SlowVariance / exact.SlowVariance, 1.5e-3);
    }

    [Theory]
    [InlineData("slow x; fast y; x' = 1e-5*(y - x); y' = -y; noise y = 1", "changes x by")]
    [InlineData("slow x; fast y; x' = y + 1e6 - x; y' = -y; noise y = 1", "changes x by")]
    [InlineData(
        "slow x; fast y; x' = 1e50*y^2 - x; y' = -y; noise y = 1e-25; start y = 1e-25",
        "of x needs numbers outside"
    )]
    [InlineData(
        "slow x; fast y; x' = 1e30*y*y*y - x; y' = -y; noise y = 1e-16; start y = 1e-16, x = 1e-18",
        "changes x by"
    )]
    public void It_is_refused_where_a_step_would_lose_digits(string system, string reason)
    {
        ClosureException error = Assert.Throws<ClosureException>(() =>
            Simulator.Run(Of(system), Single with { Duration = 160, TimeStep = 0.01, SampleInterval = 1, SpinUp = 20 })
        );
        Assert.Equal("PrecisionTooLow", error.ErrorId);
        Assert.Contains(reason, error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_slow_loss_is_refused_before_a_run_that_would_take_days() =>
        Assert.Equal(
            "PrecisionTooLow",
            Assert
                .Throws<ClosureException>(() =>
                    Simulator.Run(
                        SystemBuilder.BuiltIn(parameters: new Dictionary<string, double> { ["epsilon"] = 1e-6 }),
                        Single
                    )
                )
                .ErrorId
        );

    [Fact]
    public void A_model_may_come_to_rest()
    {
        ModelRun run = Simulator.Run(
            ReducedModel.FromEquations("slow x, z; x' = 0.7 - x; z' = -2*z"),
            Single with
            {
                Duration = 1600,
                TimeStep = 0.01,
                SampleInterval = 1,
                SpinUp = 0,
            }
        );
        Assert.All(run.FinalState, state => Assert.Equal(0.7, state[0] + state[1], 1e-5));
    }

    [Fact]
    public void Exponents_refuse_it() =>
        Assert.Equal(
            "PrecisionTooLow",
            Assert.Throws<ClosureException>(() => Lyapunov.Measure(Of(Pair), settings: Single)).ErrorId
        );

    [Fact]
    public void An_experiment_uses_it_for_its_full_frozen_and_reduced_runs_and_a_test_of_the_step_does_not()
    {
        ClosureExperiment done = ClosureExperiment.Run(
            Of(Pair),
            new() { Closures = [new(ClosureKind.Fdt, NoiseKind.White)], Run = Single with { Duration = 2000 } }
        );
        Assert.All(
            [done.FullRun.Settings, done.ResponseOperator!.Settings.Run, done.ReducedRuns[0].Settings],
            settings => Assert.Equal(Precision.Single, settings.Precision)
        );
        var test = TimeStepTest.Of(done.FullRun);
        Assert.Equal((Precision.Single, Precision.Double), (test.Precision, test.HalfStepRun.Settings.Precision));
    }

    private static TwoScaleSystem Of(string system) =>
        system.Contains(';', StringComparison.Ordinal)
            ? SystemBuilder.FromEquations(system)
            : SystemBuilder.BuiltIn(system);
}
