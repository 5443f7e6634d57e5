using ClosureCore.Closures;
using ClosureCore.Equations;
using ClosureCore.Experiments;
using ClosureCore.Simulation;
using ClosureCore.Statistics;

namespace ClosureCore.Tests.Pilot;

public class ConservationTests
{
    [Fact]
    [Trait("Length", "Long")]
    public void BurgersHopf_keeps_its_energy_by_default_and_a_longer_step_is_told_what_it_lost()
    {
        static double[] Energies(RunSettings settings, out ModelRun run) =>
            [
                .. (run = Simulator.Run(SystemBuilder.BuiltIn("BurgersHopf"), settings)).FinalState.Select(state =>
                    state.Sum(u => u * u)
                ),
            ];
        double[] start = Energies(
            new()
            {
                SpinUp = 0,
                Duration = 0.16,
                SampleInterval = 0.01,
            },
            out _
        );
        Assert.All(Energies(new(), out ModelRun kept).Zip(start), member =>
            Assert.InRange(member.First / member.Second, 0.995, 1)
        );
        Assert.Empty(kept.Warnings);

        double lost = Energies(new() { TimeStep = 0.02 }, out ModelRun drained)
            .Zip(start, (now, then) => 100 * (1 - (now / then)))
            .Max();
        string told = Assert.Single(drained.Warnings, warning =>
            warning.Contains("conserve", StringComparison.Ordinal)
        );
        Assert.Equal(
            lost,
            double.Parse(told.Split("by ")[1].Split('%')[0], System.Globalization.CultureInfo.InvariantCulture),
            0.2
        );
    }

    [Theory]
    [InlineData("p' = 3*(q - 290); q' = -p/3")]
    [InlineData("wiener w stratonovich; p' = 3*(q - 290)*w; q' = -p/3*w")]
    public void A_reduced_model_in_odd_units_stays_on_its_ellipse(string equations)
    {
        ModelRun run = Simulator.Run(
            ReducedModel.FromEquations($"slow p, q; {equations}; start p = 0, q = 292"),
            new RunSettings { Duration = 1600, SpinUp = 0 }
        );
        ModelRun start = Simulator.Run(
            run.Model,
            new RunSettings
            {
                Duration = 16e-6,
                TimeStep = 1e-6,
                SampleInterval = 1e-6,
                SpinUp = 0,
            }
        );
        static double Energy(double[] state) => Math.Pow(state[0] / 3, 2) + Math.Pow(state[1] - 290, 2);
        Assert.All(run.FinalState.Zip(start.FinalState), member =>
            Assert.Equal(1, Energy(member.First) / Energy(member.Second), 0.005)
        );
    }

    [Theory]
    [InlineData(1.5, Verdict.Differs)]
    [InlineData(0.05, Verdict.Consistent)]
    public void A_step_is_judged_against_its_half(double step, Verdict verdict)
    {
        var settings = new RunSettings
        {
            Duration = 192_000,
            TimeStep = step,
            SampleInterval = 1.5,
        };
        ReducedModel model = ReducedModel.FromEquations("slow x; x' = -x; noise x = 1");
        TimeStepTest[] tests =
        [
            .. Enumerable
                .Range(0, 5)
                .Select(seed => TimeStepTest.Of(Simulator.Run(model, settings with { Seed = seed }))),
        ];
        Assert.InRange(tests.Count(test => test.Verdict == verdict), 3, 5);
        Assert.Equal(step / 2, tests[0].HalfStepRun.Settings.TimeStep);
    }
}
