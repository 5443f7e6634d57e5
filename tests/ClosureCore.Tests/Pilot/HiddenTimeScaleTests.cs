using ClosureCore.Closures;
using ClosureCore.Simulation;
using static ClosureCore.Tests.Sampling;

namespace ClosureCore.Tests.Pilot;

/// <summary>Time scales that the slow variables' correlations do not show.</summary>
public class HiddenTimeScaleTests
{
    [Theory]
    [InlineData("x' = -x/100; noise x = 0.1*cos(2*pi*t)", 0.25)]
    [InlineData("x' = -x/100 + 3*sin(2*pi*t); noise x = 0.1", 0.5 + (9 / (8 * Math.PI * Math.PI)))]
    [Trait("Length", "Long")]
    public void Defaults_resolve_a_forcing_that_is_much_faster_than_the_variable(string equations, double variance)
    {
        ReducedModel model = ReducedModel.FromEquations($"slow x; time t; {equations}");
        ModelRun[] runs =
        [
            .. Enumerable
                .Range(0, 8)
                .Select(seed => Simulator.Run(model, new RunSettings { Duration = 80_000, Seed = seed })),
        ];
        AssertCentredOn(0, runs.Select(run => run.SlowMean));
        AssertCentredOn(variance, runs.Select(run => run.SlowVariance));
    }

    [Fact]
    public void Members_that_see_part_of_a_cycle_say_so()
    {
        ReducedModel model = ReducedModel.FromEquations("slow x; time t; x' = -x + 0.1*sin(2*pi*t/365); noise x = 1");
        AssertWarns(Simulator.Run(model, new RunSettings { Duration = 10_000 }).Warnings, "a multiple of 5840");
        Assert.Empty(Simulator.Run(model, new RunSettings { Duration = 5840 }).Warnings);
    }

    [Theory]
    [InlineData("slow T; T' = (3e5 - T)/2000; noise T = 1; start T = 0", "its mean")]
    [InlineData(
        "slow T, v; T' = v; v' = -T - v/1000; noise v = 1e-7; start T = 1e-3, v = 1e-9",
        "its standard deviation"
    )]
    public void The_spin_up_that_a_drifting_run_names_is_enough(string equations, string statistic)
    {
        ReducedModel model = ReducedModel.FromEquations(equations);
        var settings = new RunSettings
        {
            Duration = 64_000,
            SpinUp = 100,
            TimeStep = 0.1,
            SampleInterval = 2,
        };
        string warning = Assert.Single(Simulator.Run(model, settings).Warnings, text =>
            text.Contains("drifting", StringComparison.Ordinal)
        );
        Assert.Contains(statistic, warning, StringComparison.Ordinal);
        double advised = double.Parse(
            warning.Split("-SpinUp ")[1].Split(',')[0],
            System.Globalization.CultureInfo.InvariantCulture
        );
        Assert.InRange(advised, 20_000, 100_000);
        Assert.DoesNotContain(Simulator.Run(model, settings with { SpinUp = advised }).Warnings, text =>
            text.Contains("drifting", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void Units_far_from_one_need_no_start_lines()
    {
        const string Driven =
            "parameter a = 1, b = 1; slow x; fast p, q, r; x' = -0.2*x + a*(0.1*p/b + 0.002*(p/b)^2); p' = 10*(q - p); q' = p*(28 + x/a - r/b) - q; r' = p*q/b - 8/3*r";
        double Mean(double a, double b, int seed) =>
            Simulator
                .Run(
                    ClosureCore.Equations.SystemBuilder.FromEquations(
                        Driven.Replace(
                            "a = 1, b = 1",
                            FormattableString.Invariant($"a = {a}, b = {b}"),
                            StringComparison.Ordinal
                        )
                    ),
                    new RunSettings
                    {
                        Duration = 1600,
                        SpinUp = 100,
                        TimeStep = 0.02,
                        SampleInterval = 0.5,
                        Seed = seed,
                    }
                )
                .SlowMean / a;
        AssertCentredOn(0, Enumerable.Range(1, 6).Select(seed => Mean(1e-6, 1e5, seed) - Mean(1, 1, seed)));
    }

    [Fact]
    public void A_run_that_is_still_on_its_way_says_so()
    {
        const string Memory =
            "slow T; hidden m; T' = 290 - T + 0.5*(m - T); m' = (T - m)/50; noise T = 1; start T = 290";
        var settings = new RunSettings { Duration = 5000, SpinUp = 100 };
        AssertWarns(Simulator.Run(ReducedModel.FromEquations(Memory), settings).Warnings, "T is still drifting");
        Assert.Empty(Simulator.Run(ReducedModel.FromEquations($"{Memory}, m = 290"), settings).Warnings);
    }
}
