using ClosureCore.Closures;
using ClosureCore.Dynamics;
using ClosureCore.Equations;
using ClosureCore.Foundation;
using ClosureCore.Pilot;
using ClosureCore.Simulation;
using ClosureCore.Statistics;
using ClosureCore.Storage;
using ClosureCore.Systems;

namespace ClosureCore.Tests.Pilot;

public sealed class ForcingTests : IDisposable
{
    private const string Box =
        "input F; parameter k = 2, twice = 2*k; slow x; fast y; x' = F - twice*x/2 + y; y' = x - 20*y";

    private static readonly ReducedModel Relaxation = ReducedModel.FromEquations(
        "input F; parameter k = 0.5; slow x; x' = F - k*x"
    );
    private static readonly RunSettings FromRest = new()
    {
        InitialState =
        [
            [0],
        ],
        TimeStep = 0.02,
        SampleInterval = 0.5,
    };

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    internal static Trajectory Series(string name, double[] times, params double[] values) =>
        Trajectory.FromSegments([name], new TrajectorySegment(times, [.. values.Select(value => (double?)value)]));

    internal static T Driven<T>(T model, Trajectory forcing, List<string>? warnings = null)
        where T : DynamicalModel => Driving.Apply(model, forcing, warnings ?? [], new WorkMonitor());

    [Theory]
    [InlineData(Precision.Double, 1e-8)]
    [InlineData(Precision.Single, 1e-3)]
    public void A_relaxation_follows_a_ramp_over_its_span(Precision precision, double tolerance)
    {
        Trajectory path = Simulator
            .Run(Driven(Relaxation, Series("F", [100, 120], 0, 10)), FromRest with { Precision = precision })
            .Slow;

        Assert.Equal((100.5, 40), (path.Start, path.SampleCount));
        Assert.All(path.GetTimes().Zip(path.GetSeries("x")), at =>
            Assert.Equal(OnRamp(at.First - 100), at.Second, tolerance)
        );
        Assert.Equal([0, 10], path.Inputs!.GetSeries("F"));
    }

    [Fact]
    public void Default_steps_resolve_a_sampled_sine_and_a_narrow_pulse()
    {
        double[] times = [.. Enumerable.Range(0, 4001).Select(k => k * 0.005)];
        var settings = new RunSettings
        {
            InitialState =
            [
                [0],
            ],
        };
        double End(Trajectory forcing) => Simulator.Run(Driven(Relaxation, forcing), settings).FinalState[0][0];

        double sine = ((0.5 * Math.Sin(400)) - (20 * Math.Cos(400)) + (20 * Math.Exp(-10))) / 400.25;
        Assert.Equal(sine, End(Series("F", times, [.. times.Select(time => Math.Sin(20 * time))])), 1e-4);
        Assert.Equal(Math.Exp(-0.5 * 2.97), End(Series("F", [0, 17.02, 17.03, 17.04, 20], 0, 0, 100, 0, 0)), 1e-4);
    }

    [Fact]
    public void The_spin_up_holds_the_first_value()
    {
        ModelRun run = Simulator.Run(Driven(Relaxation, Series("F", [-5, 15], 3, 13)), FromRest with { SpinUp = 60 });
        Assert.Equal(6 + OnRamp(20), run.FinalState[0][0], 1e-8);
    }

    [Fact]
    public void A_driven_parameter_takes_along_those_that_depend_on_it()
    {
        TwoScaleSystem system = Driven(
            Driven(SystemBuilder.FromEquations(Box), Series("F", [0, 10], 0, 5)),
            Series("K", [0, 10], 1, 3)
        );

        Assert.Equal(["F", "k"], system.InputNames);
        Assert.Equal(2.5 - 2, system.GetTendency([1, 0], 5)[0], 12);
        Assert.Contains(
            "follows the forcing",
            Refusal(() => SystemBuilder.WithParameters(system, new Dictionary<string, double> { ["k"] = 1 })).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void A_continued_run_takes_the_path_of_a_longer_one()
    {
        ModelRun first = Simulator.Run(Driven(Relaxation, Series("F", [0, 10], 0, 5)), FromRest);
        ModelRun next = Simulator.Continue(
            Driving.Continuing(first, first.Model, Series("F", [10.5, 20], 5.25, 10), [], new WorkMonitor())
        );

        Assert.Equal(10.5, next.Slow.Start);
        Assert.Equal(OnRamp(20), next.FinalState[0][0], 1e-8);
    }

    [Fact]
    public void A_steady_run_ends_where_its_ramp_begins()
    {
        ReducedModel steady = ReducedModel.FromEquations("parameter F = 3; slow x; x' = F - x/2");
        ModelRun first = Simulator.Run(steady, FromRest with { Duration = 60 });
        ModelRun next = Simulator.Continue(
            Driving.Continuing(first, steady, Series("F", [1000, 1020], 3, 13), [], new WorkMonitor())
        );

        Assert.Equal(1000.5, next.Slow.Start);
        Assert.Equal(6 + OnRamp(20), next.FinalState[0][0], 1e-8);
    }

    [Fact]
    public void Dates_match_a_daily_forcing_to_a_monthly_record()
    {
        Trajectory Read(string text) => TrajectoryFile.Read([_folder.Write(text, $"{text.Length}.csv")]);
        Trajectory record = Read("date,x\n2000-01-01,5\n2000-02-01,5\n2000-03-01,0\n"),
            step = Read(
                "date,F\n"
                    + string.Concat(
                        Enumerable
                            .Range(0, 246)
                            .Select(k =>
                                Message.Of($"{new DateOnly(1999, 12, 1).AddDays(k):yyyy-MM-dd},{(k < 91 ? 0 : 1)}\n")
                            )
                    )
            );

        // The forcing is 1 from the record's last sample, on 1 March, until 2 August.
        Trajectory path = Outlook.Run(Relaxation, record, null, new RunSettings(), new WorkMonitor(), step).Slow;

        Assert.Equal(("2000-04-01", 5), (path.StartDate, path.SampleCount));
        Assert.Equal(2 * (1 - Math.Exp(-2.5)), path.GetSeries("x")[^1], 2e-3);
    }

    [Fact]
    public void What_cannot_be_run_is_refused_by_name()
    {
        ReducedModel model = Driven(Relaxation, Series("F", [0, 10], 0, 5));

        Assert.Contains(
            "The input F has no values",
            Refusal(() => Simulator.Run(Relaxation)).Message,
            StringComparison.Ordinal
        );
        Assert.Equal("UnboundInput", Refusal(() => Relaxation.GetTendency([1])).ErrorId);
        Assert.Equal("UnknownInput", Refusal(() => Driven(Relaxation, Series("G", [0, 1], 0, 1))).ErrorId);
        Assert.Equal("InvalidForcing", Refusal(() => Driven(Relaxation, Series("F", [0], 1))).ErrorId);
        Assert.Matches(
            "F from 0 to 10, but .* from 0.5 to 12",
            Refusal(() => Simulator.Run(model, FromRest with { Duration = 12 })).Message
        );
        Assert.Equal(
            "ForcingTooShort",
            Refusal(() =>
                Forecasts.Measure(
                    model,
                    Series("x", [.. Enumerable.Range(0, 50).Select(k => (double)k)], new double[50])
                )
            ).ErrorId
        );
    }

    [Fact]
    public void A_column_that_matches_nothing_is_reported()
    {
        List<string> warnings = [];
        Driven(Relaxation, Trajectory.FromSamples(["F", "aerosol"], 1, [0, 0, 1, 1]), warnings);
        Assert.Contains("aerosol", Assert.Single(warnings), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("slow input; input' = 3 - input")]
    [InlineData("parameter input = 3; slow x; x' = input - x")]
    [InlineData("slow input[1]; input[i]' = 3 - input[i]")]
    public void Input_is_a_keyword_only_where_it_declares_one(string text) =>
        Assert.Equal([2], ReducedModel.FromEquations(text).GetTendency([1]));

    [Fact]
    public void A_forced_model_is_saved_printed_and_exported()
    {
        Trajectory forcing = Trajectory.FromSamples(["F", "k"], 10, [0, 1, 5, 3]);
        ReducedModel model = Driven(
            ReducedModel.FromEquations("x' += F*x/20", SystemBuilder.FromEquations(Box)),
            forcing
        );
        ModelRun run = Simulator.Run(model, FromRest with { Duration = 4 });
        string path = _folder.PathOf("run.nc");
        ResultFile.Save([run], path);

        Assert.Equal(
            Simulator.Continue(run).FinalState,
            Simulator.Continue((ModelRun)ResultFile.Load(path)[0]).FinalState
        );
        Assert.Contains("input F, k\n", model.Equations, StringComparison.Ordinal);
        Assert.Equal(
            2.5 - 2 + 0.125,
            Driven(ReducedModel.FromEquations(model.Equations), forcing).GetTendency([1], 5)[0],
            12
        );
        string code = ModelSource.Generate(model, SourceLanguage.C, "box", new WorkMonitor());
        Assert.Contains(
            "void box_tendency(const double u[2], const double x[1], double f[1])",
            code,
            StringComparison.Ordinal
        );
        Assert.Matches(@"x\[0\] \* u\[1\]|u\[1\] \* x\[0\]", code);
    }

    /// <summary>The solution of x' = t/2 - x/2 from rest.</summary>
    private static double OnRamp(double time) => time - (2 * (1 - Math.Exp(-time / 2)));

    private static ClosureException Refusal(Func<object> action) => Assert.Throws<ClosureException>(action);
}
