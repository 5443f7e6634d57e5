using ClosureCore.Equations;
using ClosureCore.Foundation;
using ClosureCore.Pilot;
using ClosureCore.Simulation;
using ClosureCore.Systems;
using ClosureCore.Tests.Symbolic;

namespace ClosureCore.Tests.Pilot;

/// <summary>Runs with no settings, on systems whose answers are known.</summary>
public class PilotTests
{
    /// <summary>
    /// The variance is the exact one. A run of 10,000 correlation times finds it to about 1.5 %, and one cut to 2,000
    /// to about 3 %.
    /// </summary>
    [Theory]
    [InlineData("slow x; fast y; x' = y - x; y' = -20*y; noise y = 20", 10.0 / 21, 0.06)]
    [InlineData(
        "slow x; fast y; x' = (1e5 - x)/3600 + 0.1*y; y' = -y/60; noise y = 1",
        0.01 * 30 * 3600 / ((1.0 / 3600) + (1.0 / 60)),
        0.06
    )]
    [InlineData("slow x; fast y; x' = 1e-3*y - 1e9*x; y' = -2e10*y; noise y = 2e5", 1e-6 / 1e9 / 2.1e10, 0.06)]
    [InlineData("slow x; fast y; x' = -y; y' = 300*(x - y); noise x = 1", 0.5, 0.06)]
    [InlineData("slow x; fast p, q; x' = p^2 - x; p' = q - 20*p; q' = -30*q; noise x = 1", 0.5, 0.06)]
    // The densities are exp(-2 V / sigma^2): a quartic well that is very stiff where members start, a double well, and
    // a kink.
    [InlineData("slow x; fast y; x' = -1e8*x^3; y' = -y; noise x = 1e-4*sqrt(0.5)", 0.337989e-8, 0.06)]
    [InlineData("slow x; fast y; x' = x - x^3; y' = -y; noise x = sqrt(0.5)", 0.832745, 0.02)]
    [InlineData("slow x; fast y; x' = -sign(x); y' = -y; noise x = 1", 0.5, 0.12)]
    // With y of unit variance, sin(4 y) has the correlation exp(-16) sinh(16 exp(-10 s)).
    [InlineData("slow x; fast y; x' = sin(4*y) - x; y' = -10*y; noise y = sqrt(20)", 0.003327, 0.06)]
    // A forcing that nothing restores must keep its amplitude, which starts within a per cent of one.
    [InlineData("slow c, s; fast y; c' = -3*s; s' = 3*c; y' = c - y; start c = 1, s = 0", 0.5, 0.01)]
    public void Defaults_give_the_exact_variance(string text, double variance, double tolerance)
    {
        ModelRun run = Simulator.Run(SystemBuilder.FromEquations(text));
        Assert.Equal(1, run.SlowVariance / variance, tolerance);
        Assert.Empty(run.Warnings);
    }

    /// <summary>Both log n (Gompertz) and the mean of n (logistic) follow a linear law.</summary>
    [Theory]
    [InlineData("n*(1 - n + y)", 1)]
    [InlineData("n*(y - log(n))", 1.0217)]
    public void Variables_that_must_be_positive_need_no_start(string growth, double mean)
    {
        TwoScaleSystem system = SystemBuilder.FromEquations($"slow n; fast y; n' = {growth}; y' = -20*y; noise y = 6");
        ModelRun run = Simulator.Run(system);
        Assert.Equal(mean, run.SlowMean, 4 * 0.3 / Math.Sqrt(run.Settings.Duration!.Value));
        Assert.Equal(
            run.FinalState,
            Simulator.Run(SystemBuilder.FromEquations(system.Equations), run.Settings).FinalState
        );
    }

    [Fact]
    public void The_users_state_serves_when_no_random_start_does()
    {
        TwoScaleSystem system = SystemBuilder.FromEquations(
            "slow x; fast y; x' = -log(x + y - 99); y' = -y; noise x = 0.1"
        );
        Plain.Refused("TendencyNotFinite", "Add 'start' lines", () => Simulator.Run(system));
        Assert.Equal(
            100,
            Simulator
                .Run(
                    system,
                    new RunSettings
                    {
                        InitialState =
                        [
                            [100, 0],
                        ],
                    }
                )
                .SlowMean,
            0.02
        );
    }

    [Fact]
    public void Unstable_equations_are_not_blamed_on_the_step() =>
        Plain.Refused("BlowUp", "the step is not the cause", () =>
            Simulator.Run(SystemBuilder.FromEquations("slow x; fast y; x' = 1 + x^2; y' = -y"))
        );

    [Fact]
    public void Rounding_at_rest_is_neither_error_nor_motion()
    {
        PilotRun pilot = PilotRun.Of(
            SystemBuilder.FromEquations(
                "slow z; fast y; y' = 30*(7700.7 - y); z' = 10*(7700.7 - y) - 20*z + 0.1*y - 770.07"
            ),
            new WorkMonitor()
        );
        Assert.InRange(pilot.TimeStep * 30, 0.2, 0.8);
        Assert.InRange(pilot.Length / pilot.TimeStep, 1, 1e5);
    }

    [Fact]
    public void A_wide_range_of_time_scales_shortens_the_run_and_thins_its_samples()
    {
        RunDefaults run = new PilotRun(
            1e-3,
            new TimeScales(0.1, 1000, 3000, true),
            1e5,
            new(new double[3], [], [], []),
            [],
            2
        ).Run;
        Assert.Equal(new RunDefaults(1e-3, 0.2, 20_000, 2e6), run);
    }

    [Theory]
    [InlineData("Lorenz96")]
    [InlineData("RescaledLorenz96")]
    public void The_Lorenz_files_get_nearly_the_built_in_defaults(string name)
    {
        RunDefaults known = SystemBuilder.BuiltIn(name).Defaults.Full!,
            found = PilotRun.Of(SystemBuilder.FromEquations(BuiltInSystems.TextOf(name)), new WorkMonitor()).Run;
        Assert.All([found.TimeStep / known.TimeStep, found.Duration / known.Duration], ratio =>
            Assert.InRange(ratio, 0.5, 2)
        );
        Assert.All([found.SampleInterval / known.SampleInterval, found.SpinUp / known.SpinUp], ratio =>
            Assert.InRange(ratio, 0.5, 5)
        );
    }

    [Theory]
    [InlineData(
        "slow x; fast p, q, r; x' = r - x; p' = 100*(q - p); q' = 10*((28 + x/20)*p - q - p*r); r' = 10*(p*q - 8/3*r)"
    )]
    [InlineData("slow u, v; fast y; u' = v; v' = 5*(1 - u^2)*v - y; y' = 50*(u - y)")]
    [InlineData("slow x[6]; fast y; x[i]' = x[i-1]*(x[i+1] - x[i-2]) - x[i] + 10 + y; y' = -y")]
    public void Half_the_default_step_gives_the_same_statistics(string text)
    {
        TwoScaleSystem system = SystemBuilder.FromEquations(text);
        ModelRun run = Simulator.Run(system),
            finer = Simulator.Run(system, run.Settings with { TimeStep = run.Settings.TimeStep / 2, Seed = 2 });
        foreach (Func<double, double> moment in (Func<double, double>[])[x => x, x => Math.Pow(x - run.SlowMean, 2)])
        {
            (double Mean, double SquaredError) Estimate(ModelRun of)
            {
                double[] members =
                [
                    .. Enumerable
                        .Range(0, of.Slow.Members)
                        .Select(member => of.Slow.GetSeries(0, member).Average(moment)),
                ];
                return (
                    members.Average(),
                    members.Average(value => Math.Pow(value - members.Average(), 2)) / (members.Length - 1)
                );
            }

            Assert.Equal(
                Estimate(finer).Mean,
                Estimate(run).Mean,
                4 * Math.Sqrt(Estimate(run).SquaredError + Estimate(finer).SquaredError)
            );
        }
    }

    [Fact]
    public void A_step_longer_than_the_default_is_told_and_a_blow_up_advises_the_default()
    {
        TwoScaleSystem system = SystemBuilder.FromEquations("slow x; fast y; x' = y - x; y' = -50*y; noise y = 50");
        ModelRun own = Simulator.Run(
            system,
            new RunSettings { Duration = 1600, Scheme = IntegrationScheme.RungeKutta }
        );
        string advice = Message.Of($"-TimeStep {own.Settings.TimeStep}");

        // The variance of y is 25, and this step is stable.
        ModelRun coarse = Simulator.Run(
            system,
            new RunSettings
            {
                Duration = 16_000,
                SpinUp = 10,
                TimeStep = 0.05,
                SampleInterval = 0.1,
            }
        );
        Assert.InRange(coarse.FastVariance!.Value, 50, double.MaxValue);
        Sampling.AssertWarns(coarse.Warnings, advice);
        Plain.Refused("BlowUp", advice, () =>
            Simulator.Run(system, new RunSettings { TimeStep = 0.1, Scheme = IntegrationScheme.RungeKutta })
        );
        Assert.Empty(Simulator.Run(system, own.Settings).Warnings);
    }
}
