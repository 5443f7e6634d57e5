using ClosureCore.Equations;
using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Systems;
using ClosureCore.Tests.Symbolic;

namespace ClosureCore.Tests.Simulation;

public class SimulatorTests
{
    private static readonly Dictionary<string, TwoScaleSystem> Models = new()
    {
        ["chaotic"] = SystemBuilder.BuiltIn("Lorenz96", new Dictionary<string, double> { ["J"] = 5 }),
        ["noisy"] = SystemBuilder.FromEquations(
            "slow x; fast y; x' = exp(y) - x^3; y' = sin(x) - 9*y; noise x = 1, y = 2"
        ),

        // Only the members that start far out blow up at this step, and so start again.
        ["restarted"] = SystemBuilder.FromEquations("slow x; fast y; x' = y - 1e4*x^3; y' = -9*y; noise y = 2"),
    };

    private static readonly RunSettings Short = new()
    {
        Members = 20,
        Duration = 20,
        TimeStep = 0.002,
        SampleInterval = 0.1,
        SpinUp = 0.5,
    };

    public static TheoryData<string> Names { get; } = [.. Models.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void The_bits_depend_on_the_seed_but_not_on_the_threads(string name)
    {
        ModelRun one = Simulator.Run(Models[name], Short with { ThreadCount = 1 }),
            two = Simulator.Run(Models[name], Short with { ThreadCount = 2 });
        Assert.Equal(one.FinalState, two.FinalState);
        Assert.Equal(
            (one.SlowMean, one.SlowVariance, one.FastMean, one.FastVariance),
            (two.SlowMean, two.SlowVariance, two.FastMean, two.FastVariance)
        );
        Assert.Equal(one.FinalState, Simulator.Run(Models[name], one.Settings).FinalState);
        Assert.Equal(
            40,
            one.FinalState.Concat(Simulator.Run(Models[name], Short with { Seed = 2 }).FinalState)
                .Select(state => state[0])
                .Distinct()
                .Count()
        );
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_members_path_does_not_depend_on_the_other_members(string name) =>
        Assert.Equal(
            Simulator.Run(Models[name], Short).FinalState[..11],
            Simulator.Run(Models[name], Short with { Members = 11, Duration = 11 }).FinalState
        );

    [Theory]
    [MemberData(nameof(Names))]
    public void A_continued_run_is_the_rest_of_a_longer_one(string name)
    {
        ModelRun whole = Simulator.Run(Models[name], Short with { Duration = 60 }),
            rest = Simulator.Continue(Simulator.Continue(Simulator.Run(Models[name], Short)));
        Assert.Equal(whole.FinalState, rest.FinalState);
        Assert.Equal(whole.Slow.GetSeries(0, 19)[20..], rest.Slow.GetSeries(0, 19));
        Plain.Refused("InvalidSetting", "keeps its 20 members", () =>
            Simulator.Continue(rest, new RunSettings { Members = 3 })
        );
    }

    [Fact]
    public void Samples_fall_at_their_times_and_moments_are_those_of_the_samples()
    {
        TwoScaleSystem clock = SystemBuilder.FromEquations("slow x; fast y; x' = 1; y' = -2");
        ModelRun run = Simulator.Run(
            clock,
            new RunSettings
            {
                InitialState =
                [
                    [0, 0],
                    [10, 0],
                ],
                SpinUp = 1,
                Duration = 3.5,
                TimeStep = 0.25,
                SampleInterval = 0.5,
            },
            keepFast: true
        );
        Plain.Close([11.5, 12, 12.5], run.Slow.GetSeries("x", 1));
        Plain.Close([-3, -4, -5], run.Fast!.GetSeries("y"));
        Plain.Close([2.75, -5.5], run.FinalState[0]);
        Plain.Close(
            [7, 25 + (1.0 / 6), -4, 2.0 / 3],
            [run.SlowMean, run.SlowVariance, run.FastMean!.Value, run.FastVariance!.Value]
        );
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void A_blow_up_names_the_first_member_its_time_and_a_step_to_try(int threads)
    {
        // x = 1/(1/x0 - t).
        double[][] starts = [.. Enumerable.Range(0, 20).Select(member => new[] { member == 17 ? 0.5 : 0.1, 0 })];
        Plain.Refused("BlowUp", "member 18 by time 2.1, with a step of 0.01. Try -TimeStep 0.005", () => Simulator.Run(
                SystemBuilder.FromEquations("slow x; fast y; x' = x^2; y' = 0"),
                new RunSettings
                {
                    InitialState = starts,
                    TimeStep = 0.01,
                    SampleInterval = 0.1,
                    Duration = 1e5,
                    ThreadCount = threads,
                }
            ));
    }

    [Theory]
    [InlineData("-x", "-1000*y")]
    [InlineData("1 + x^2", "-y")]
    [InlineData("sqrt(-1 - x^2)", "-y")]
    public void A_second_start_does_not_hide_a_bad_step_or_bad_equations(string slow, string fast) =>
        Plain.Refused("BlowUp", "of the spin-up", () => Simulator.Run(
                SystemBuilder.FromEquations($"slow x; fast y; x' = {slow}; y' = {fast}"),
                new RunSettings
                {
                    TimeStep = 0.01,
                    Scheme = IntegrationScheme.RungeKutta,
                    SampleInterval = 1,
                    Duration = 160,
                    SpinUp = 10,
                }
            ));

    [Fact]
    public void Settings_that_cannot_be_used_are_refused()
    {
        static void Refused(string id, string part, RunSettings settings) =>
            Plain.Refused(id, part, () => Simulator.Run(Models["noisy"], settings));
        foreach (double bad in (double[])[0, -1, double.NaN, double.PositiveInfinity])
        {
            Refused("InvalidSetting", "Duration is", Short with { Duration = bad });
            Refused("InvalidSetting", "TimeStep is", Short with { TimeStep = bad });
            Refused("InvalidSetting", "SampleInterval is", Short with { SampleInterval = bad });
            Refused("InvalidSetting", "SpinUp is", Short with { SpinUp = bad - 0.5 });
        }

        Refused("InvalidSetting", "Members is 0", Short with { Members = 0 });
        Refused("InvalidSetting", "ThreadCount is 0", Short with { ThreadCount = 0 });
        Refused("InvalidSetting", "not a whole number of steps", Short with { TimeStep = 0.03 });
        Refused("InvalidSetting", "not a whole number of steps", Short with { TimeStep = 0.2 });
        Refused("RunTooShort", "total over 20 members", Short with { Duration = 1 });
        Refused("TooManySteps", "raise TimeStep", Short with { TimeStep = 1e-300 });
        Refused("TooLargeForMemory", "Lower -Duration", Short with { Duration = 1e10, SampleInterval = 0.002 });
        Refused(
            "InvalidState",
            "the 1 slow variables, then the 1 fast ones",
            Short with
            {
                InitialState =
                [
                    [1],
                ],
            }
        );
        Refused(
            "InvalidState",
            "Value 2",
            Short with
            {
                InitialState =
                [
                    [1, double.NaN],
                ],
            }
        );
        Refused(
            "InvalidState",
            "2 states for 20 members",
            Short with
            {
                InitialState =
                [
                    [1, 1],
                    [2, 2],
                ],
            }
        );
    }

    [Theory]
    [InlineData("slow x; fast y; x' = x - x^3 + y; y' = -y; noise y = 0.05", "disagree about x")]
    [InlineData("slow x; fast y; x' = x - x^3 + y; y' = -y", "come to rest between -1 and 1")]
    [InlineData(
        "slow x[2]; fast y; x[i]' = x[i] - x[i]^3 + y; y' = -y; noise y = 0.05; start x[i] = (-1)^i",
        "treat x[1] and x[2] alike"
    )]
    [InlineData("slow x[2]; fast y; x[i]' = y - x[i]; y' = -y; noise y = 0.05; start x[i] = (-1)^i", null)]
    public void A_run_that_does_not_sample_one_climate_says_so(string text, string? part) =>
        Assert.Equal(
            part is null ? [] : [true],
            Simulator
                .Run(
                    SystemBuilder.FromEquations(text),
                    new RunSettings
                    {
                        TimeStep = 0.1,
                        SampleInterval = 1,
                        Duration = 6400,
                        SpinUp = 20,
                    }
                )
                .Warnings.Select(warning => warning.Contains(part ?? warning, StringComparison.Ordinal))
        );

    [Fact]
    public void Cancelling_stops_a_run() =>
        Assert.ThrowsAny<OperationCanceledException>(() =>
        {
            using var stop = new CancellationTokenSource(50);
            Simulator.Run(Models["noisy"], Short with { SpinUp = 1e8 }, monitor: new WorkMonitor(stop.Token));
        });
}
