using ClosureCore.Closures;
using ClosureCore.Equations;
using ClosureCore.Experiments;
using ClosureCore.Pilot;
using ClosureCore.Simulation;
using ClosureCore.Statistics;
using ClosureCore.Storage;
using ClosureCore.Systems;
using static ClosureCore.Tests.Sampling;

namespace ClosureCore.Tests.Closures;

/// <summary>Ranges and forcings where parameters are derived, set a start or a rate, or records have seasons.</summary>
public class RangeUseTests
{
    private static readonly TwoScaleSystem Derived = SystemBuilder.FromEquations(
        "parameter k = -0.5, g = 2*k; slow x; fast y; separation 0.01; x' = -x + y; noise x = 1; y' = 100*(g/2*x - y)"
    );
    private static readonly Lazy<ReducedModel> OverDerived = new(() =>
        new Reducer(Derived).Make(new(ClosureKind.Averaged) { Over = [new("g", -2, 0)], Degree = 1 })
    );

    [Fact]
    public void A_closure_follows_a_derived_parameter_whose_parent_is_forced()
    {
        ReducedModel driven = Driving.Apply(OverDerived.Value, Table("t,k", "0,-0.9", "50,0.1"), [], new());
        Assert.Equal(-0.9, driven.GetClosureTerm([1], 0)[0], 0.01);
        Assert.Equal(-0.4, driven.GetClosureTerm([1], 25)[0], 0.01);
        AssertWarns(driven.Warnings, "is used at values from -1.8 to 0.2");
    }

    [Fact]
    public void A_case_that_lists_a_derived_value_draws_no_warning_inside_the_range()
    {
        ReducedModel model = new Reducer(Derived).Make(
            new(ClosureKind.Averaged) { Over = [new("k", -1, 0)], Degree = 1 }
        );
        TwoScaleSystem listed = SystemBuilder.WithParameters(
            Derived,
            new Dictionary<string, double> { ["k"] = -0.9, ["g"] = -1.8 }
        );
        Assert.Empty(new Reducer(listed).Make(model.AsWritten()).Warnings);
    }

    [Fact]
    public void Forecasts_of_a_run_with_other_parameters_say_so()
    {
        ModelRun other = Simulator.Run(
            SystemBuilder.WithParameters(Derived, new Dictionary<string, double> { ["k"] = -0.1 }),
            new RunSettings
            {
                Duration = 160,
                SampleInterval = 0.1,
                TimeStep = 0.01,
                SpinUp = 1,
            }
        );
        AssertWarns(
            Forecasts.Measure(OverDerived.Value, other, new() { MaxLead = 0.5, Starts = 16 })[0].Warnings,
            "forecasts with k = -0.5"
        );
    }

    [Fact]
    public void A_parameter_that_sets_a_conserved_total_is_followed()
    {
        TwoScaleSystem system = SystemBuilder.FromEquations(
            "parameter M = 1; slow a, b; fast y; separation 0.1; a' = b - a + y; b' = a - b - y; y' = -10*(a + y); noise y = 3; start a = M, b = 0"
        );
        ModelRun run = Simulator.Run(
            system,
            new RunSettings
            {
                Duration = 320,
                SampleInterval = 0.1,
                TimeStep = 0.02,
                SpinUp = 5,
            }
        );
        ReducedModel model = new Reducer(run).Make(new(ClosureKind.Regression) { Over = [new("M", 1, 5)], Degree = 1 });
        Assert.InRange(model.Terms.TrainingRange!.Most[1], 3.3, 5);
        ModelRun large = Simulator.Run(
            model.WithParameters(new Dictionary<string, double> { ["M"] = 5 }),
            new RunSettings { Duration = 16, SampleInterval = 0.1 }
        );
        Assert.Equal(2.5, large.SlowMean, 0.05);
    }

    [Fact]
    public void A_forcing_that_makes_a_model_stiff_shortens_its_step()
    {
        TwoScaleSystem system = SystemBuilder.FromEquations(
            "parameter tau = 0.1; slow x; fast y; x' = 6 - x + y; y' = (-0.5*x - y)/tau; noise y = 0.01/tau"
        );
        ModelRun run = Simulator.Run(
            Driving.Apply(system, Table("t,tau", "0,0.1", "20,0.002"), [], new()),
            new RunSettings { Members = 2 }
        );
        Assert.Equal(4, run.FinalState[0][0], 0.05);
    }

    [Fact]
    public void A_parameter_that_rises_by_one_in_a_short_table_is_no_row_count() =>
        Assert.Equal(["F", "k"], Table("t,F,k", "0,0,-1", "100,3,0").Names);

    [Fact]
    public void Records_with_seasons_must_begin_at_one_phase()
    {
        Trajectory noise = Gaussian(1, 1, 240).Select([0], ["x"]);
        Trajectory From(int year, int month) =>
            Table([
                "date,x",
                .. noise
                    .GetSeries("x")
                    .Select(
                        (x, k) =>
                            FormattableString.Invariant($"{new DateOnly(year, month, 1).AddMonths(k):yyyy-MM-dd},{x}")
                    ),
            ]);
        var seasonal = new ClosureSettings(ClosureKind.Empirical) { Degree = 1, Period = 12 };
        Assert.NotNull(Reducer.Together([From(1950, 1), From(1990, 1)], null).Make(seasonal).Terms.Record!.Dates);
        AssertRefused("RecordsDiffer", "different phases", () =>
            Reducer.Together([From(1950, 1), From(1990, 7)], null).Make(seasonal)
        );
    }

    private static Trajectory Table(params string[] lines)
    {
        using var folder = new ScratchFolder();
        File.WriteAllLines(folder.PathOf("table.csv"), lines);
        return TrajectoryFile.Read([folder.PathOf("table.csv")]);
    }
}
