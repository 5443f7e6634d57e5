using ClosureCore.Closures;
using ClosureCore.Equations;
using ClosureCore.Experiments;
using ClosureCore.Simulation;
using ClosureCore.Storage;
using ClosureCore.Systems;
using static ClosureCore.Tests.Sampling;

namespace ClosureCore.Tests.Closures;

public class RangeTests
{
    // The fast variable follows b x + b², so the averaged closure term is a (b x + b²). The time c is a parameter that nothing follows.
    private static readonly TwoScaleSystem Linear = SystemBuilder.FromEquations(
        """
        parameter a = 1, b = -0.5, c = 1, F = 0, twice = 2*b
        slow x; fast y; separation 0.01
        x' = F - 2*x + a*y; noise x = 1
        y' = 100*c*(0.5*twice*x + b^2 - y)
        start x = 0, y = 0
        """
    );
    private static readonly TwoScaleSystem Enzyme = SystemBuilder.FromEquations(
        "parameter K = 1; slow s; fast c; separation 0.01; s' = -s + (s + K - 0.5)*c; c' = 100*(s - (s + K)*c); start s = 1, c = 0"
    );
    private static readonly RunSettings Short = new()
    {
        Duration = 320,
        SpinUp = 2,
        SampleInterval = 0.04,
        TimeStep = 0.004,
    };
    private static readonly ValueRange[] Box = [new("a", 0.5, 1.5), new("B", -1, 0.5)];
    private static readonly Lazy<ReducedModel> OverBox = new(() =>
        new Reducer(Simulator.Run(Linear, Short)).Make(new(ClosureKind.Regression) { Over = Box, Degree = 2 })
    );

    [Fact]
    public void A_closure_over_ranges_has_the_averaged_term_at_values_between() => AssertExact(OverBox.Value, 0.03);

    [Theory]
    [Trait("Length", "Long")]
    [InlineData(ClosureKind.Averaged, 0.001)]
    [InlineData(ClosureKind.Auto, 0.15)]
    [InlineData(ClosureKind.Memory, 0.15)]
    public void So_has_each_closure_that_takes_ranges(ClosureKind closure, double tolerance) =>
        AssertExact(new Reducer(Linear).Make(new(closure) { Over = Box }), tolerance);

    [Fact]
    public void It_follows_its_parameters_after_saving_as_text_and_in_an_experiment()
    {
        using var folder = new ScratchFolder();
        ResultFile.Save([OverBox.Value], folder.PathOf("model.nc"));
        var loaded = (ReducedModel)ResultFile.Load(folder.PathOf("model.nc"))[0];
        Dictionary<string, double> values = At(1.3, 0.2);
        double wanted = OverBox.Value.WithParameters(values).GetTendency([0.4])[0];
        ReducedModel[] copies =
        [
            loaded.WithParameters(values),
            ReducedModel.FromEquations(loaded.Equations).WithParameters(values),
            new Reducer(SystemBuilder.WithParameters(Linear, values)).Make(loaded.AsWritten()),
        ];
        Assert.Equal([new("a", 0.5, 1.5), new("b", -1, 0.5)], loaded.Over);
        Assert.All(copies, copy => Assert.Equal(wanted, copy.GetTendency([0.4])[0], 1e-9));
        Assert.All(copies, copy => Assert.Empty(copy.Warnings.Except(loaded.Warnings)));
    }

    [Theory]
    [InlineData("b", 0.8, "made for b from -1 to 0.5, and is used at 0.8")]
    [InlineData("c", 2, "made at c = 1, and is used at 2. That changes the fast equations")]
    public void It_warns_outside_its_ranges_and_of_a_parameter_that_it_cannot_see(
        string name,
        double value,
        string mention
    )
    {
        Dictionary<string, double> change = new() { [name] = value, ["a"] = 0.7 };
        AssertWarns(OverBox.Value.WithParameters(change).Warnings, mention);
        AssertWarns(
            new Reducer(SystemBuilder.WithParameters(Linear, change)).Make(OverBox.Value.AsWritten()).Warnings,
            mention
        );
    }

    [Fact]
    public void A_closure_of_one_climate_warns_beside_another_system_unless_only_the_resolved_part_differs()
    {
        ClosureSettings written = new Reducer(Simulator.Run(Linear, Short))
            .Make(new(ClosureKind.ZeroOrder))
            .AsWritten();
        IReadOnlyList<string> Beside(string name) =>
            new Reducer(SystemBuilder.WithParameters(Linear, new Dictionary<string, double> { [name] = 0.3 }))
                .Make(written)
                .Warnings;
        AssertWarns(Beside("a"), "That changes the coupling");
        Assert.Empty(Beside("F"));
    }

    [Fact]
    public void Runs_of_unlike_lengths_and_intervals_make_one_model_that_follows_what_differs()
    {
        ModelRun Run(double a, double b, int k) =>
            Simulator.Run(
                SystemBuilder.WithParameters(Linear, At(a, b)),
                Short with
                {
                    Duration = 160 * (1 + (k % 2)),
                    SampleInterval = k == 2 ? 0.02 : 0.04,
                    Seed = k,
                }
            );
        ModelRun[] runs = [Run(0.5, -1, 0), Run(1.5, -0.25, 1), Run(0.5, 0.5, 2), Run(1, -1, 3)];
        ReducedModel model = Reducer.Together(runs).Make(new(ClosureKind.Regression) { Degree = 2 });
        Assert.Equal([new("a", 0.5, 1.5), new("b", -1, 0.5)], model.Over);
        Assert.Equal(-1, model.Parameters["b"]);
        Assert.All(runs, run =>
        {
            (double a, double b) = (run.System!.Parameters["a"], run.System.Parameters["b"]);
            Assert.Equal(a * ((b * 0.3) + (b * b)), model.WithParameters(At(a, b)).GetClosureTerm([0.3])[0], 0.03);
        });
        AssertWarns(
            Reducer.Together(runs[..2]).Make(new(ClosureKind.Regression) { Degree = 1 }).Warnings,
            "cannot tell their effects apart"
        );
        AssertRefused("InvalidSetting", "differ in a and b", () => Reducer.Together(runs).Make(new(ClosureKind.Fdt)));
        AssertRefused("RecordsDiffer", "-System", () => Reducer.Together([runs[0].Slow, runs[3].Slow], null));
    }

    [Fact]
    public void Records_without_a_system_are_fitted_as_the_members_of_one()
    {
        Trajectory whole = Gaussian(1, 4, 1500).Select([0], ["x"]);
        Trajectory[] parts =
        [
            new TrajectoryPart { Members = [1] }.Of(whole),
            new TrajectoryPart { Members = [2, 3, 4] }.Of(whole),
        ];
        var linear = new ClosureSettings(ClosureKind.Empirical) { Degree = 1 };
        Assert.Equal(
            new Reducer(whole).Make(linear).GetTendency([1])[0],
            Reducer.Together(parts, null).Make(linear).GetTendency([1])[0],
            1e-9
        );
    }

    [Theory]
    [InlineData(ClosureKind.Averaged, 3)]
    [InlineData(ClosureKind.Averaged, null)]
    [InlineData(ClosureKind.Auto, null)]
    public void A_system_that_comes_to_rest_has_the_law_of_Michaelis_and_Menten_along_its_way_or_over_a_range(
        ClosureKind closure,
        int? most
    )
    {
        ReducedModel model = new Reducer(Enzyme).Make(
            new(closure) { Over = most is null ? null : [new("s", 0, most.Value)] }
        );
        Assert.All(Enumerable.Range(1, 10).Select(k => 0.1 * k * (most ?? 1)), s =>
            Assert.Equal(1, model.GetTendency([s])[0] / (-0.5 * s / (s + 1)), 0.02)
        );
        Assert.DoesNotContain(
            Simulator
                .Run(
                    model,
                    new RunSettings
                    {
                        SpinUp = 0,
                        Duration = 1600,
                        SampleInterval = 0.5,
                    }
                )
                .Warnings,
            warning => warning.Contains("full model does not", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void A_model_without_a_full_run_starts_inside_its_data_whatever_the_units()
    {
        TwoScaleSystem tiny = SystemBuilder.FromEquations(
            "slow x; fast y; separation 0.01; x' = 1e-7 - x + y; noise x = 1e-8; y' = -100*(y + 0.5*x); start x = 1e-7, y = 1e-9"
        );
        ReducedModel model = new Reducer(tiny).Make(new(ClosureKind.Averaged) { Degree = 1 });
        Assert.All(Enumerable.Range(0, 16), k =>
            Assert.InRange(model.DrawStart(k, ClosureCore.Numerics.RandomStream.For(k, "test"))[0], 3e-8, 1.1e-7)
        );
    }

    // The white-noise limit has the variance s²/2, at a mean that moves by a hundred standard deviations.
    [Theory]
    [Trait("Length", "Long")]
    [InlineData(ClosureKind.Regression, NoiseKind.White)]
    [InlineData(ClosureKind.Memory, NoiseKind.Fitted)]
    public void The_noise_follows_a_parameter_although_it_is_small_beside_the_shift_of_the_climate(
        ClosureKind closure,
        NoiseKind noise
    )
    {
        TwoScaleSystem system = SystemBuilder.FromEquations(
            "parameter F = 0, s = 1; slow x; fast y; separation 0.02; x' = F - x + y; y' = -50*y; noise y = 50*s"
        );
        ReducedModel model = new Reducer(system).Make(
            new(closure, noise) { Over = [new("F", 0, 70), new("s", 0.5, 1.5)] }
        );
        Assert.All((double[])[0.6, 1.4], s =>
        {
            ModelRun run = Simulator.Run(
                model.WithParameters(new Dictionary<string, double> { ["F"] = 50, ["s"] = s }),
                new RunSettings { Duration = 32_000 }
            );
            Assert.Equal(50, run.SlowMean, 0.1);
            Assert.Equal(1, run.SlowVariance / (s * s / 2), 0.1);
        });
    }

    [Fact]
    public void A_value_at_which_a_closed_term_becomes_resolved_is_refused_and_not_counted_twice()
    {
        TwoScaleSystem system = SystemBuilder.FromEquations(
            "parameter p = 0.5; slow x; fast y; separation 0.01; x' = exp(p*y) - x; noise x = 0.3; y' = 100*(1 - y); start x = 1"
        );
        ReducedModel model = new Reducer(system).Make(new(ClosureKind.Averaged) { Over = [new("p", 0, 1)] });
        ReducedModel With(double p) => model.WithParameters(new Dictionary<string, double> { ["p"] = p });
        AssertRefused("SplitChanged", "counted twice", () => With(0));
        Assert.Equal(0, With(1e-9).GetTendency([1])[0], 0.001);
        Assert.Equal(Math.E - 1, With(1).GetTendency([1])[0], 0.001);
    }

    [Fact]
    public void Data_are_not_passed_over_for_runs_over_a_range() =>
        AssertRefused("InvalidSetting", "would not use these samples", () =>
            new Reducer(Simulator.FromData(Linear, Simulator.Run(Linear, Short).Slow)).Make(
                new(ClosureKind.Memory) { Over = Box }
            )
        );

    [Fact]
    public void Rounding_residue_is_never_fitted() => AssertRefused("AtRest", "-Over", () => new Reducer(
                Simulator.Run(
                    Enzyme,
                    new RunSettings
                    {
                        SpinUp = 100,
                        Duration = 1600,
                        SampleInterval = 1,
                        TimeStep = 0.01,
                    }
                )
            ).Make(new(ClosureKind.Polynomial)));

    [Theory]
    [InlineData(ClosureKind.Regression, "q", 0, 1, "UnknownParameter", "no parameter or slow variable 'q'")]
    [InlineData(ClosureKind.Regression, "a", 1, 1, "InvalidSetting", "the lower first")]
    [InlineData(ClosureKind.Regression, "a", 0, double.NaN, "InvalidSetting", "finite")]
    [InlineData(ClosureKind.Regression, "x", 0, 1, "InvalidSetting", "Use -Closure Averaged")]
    [InlineData(ClosureKind.Fdt, "a", 0, 1, "InvalidSetting", "-Over is for")]
    public void A_range_that_cannot_be_covered_is_refused(
        ClosureKind closure,
        string name,
        double least,
        double most,
        string id,
        string mention
    ) => AssertRefused(id, mention, () => new Reducer(Linear).Make(new(closure) { Over = [new(name, least, most)] }));

    [Fact]
    public void A_size_has_no_range() =>
        AssertRefused("SizeChanged", "number of variables", () =>
            new Reducer(SystemBuilder.BuiltIn("Lorenz96")).Make(new(ClosureKind.Memory) { Over = [new("K", 8, 10)] })
        );

    [Fact]
    public void The_design_has_every_corner_and_fills_the_box_evenly()
    {
        double[][] points =
        [
            .. Enumerable.Range(0, 404).Select(k => SpaceFillingDesign.Point([new("a", 0, 1), new("b", 0, 1)], k)),
        ];
        Assert.Equal(
            4,
            points[..8].Where(point => point.All(double.IsInteger)).DistinctBy(point => (point[0], point[1])).Count()
        );

        // Independent points would put 25 ± 5 into each cell.
        Assert.All(
            points
                .Where(point => !point.All(double.IsInteger))
                .CountBy(point => ((int)(4 * point[0]), (int)(4 * point[1]))),
            cell => Assert.InRange(cell.Value, 21, 29)
        );
    }

    private static Dictionary<string, double> At(double a, double b) => new() { ["a"] = a, ["b"] = b };

    /// <summary>The lag of y behind x changes the term by a few times the separation.</summary>
    private static void AssertExact(ReducedModel model, double tolerance) =>
        Assert.All(
            from a in (double[])[0.6, 1.4]
            from b in (double[])[-0.9, -0.2, 0.4]
            from x in (double[])[-0.3, 0.6]
            select (a, b, x),
            at =>
                Assert.Equal(
                    at.a * ((at.b * at.x) + (at.b * at.b)),
                    model.WithParameters(At(at.a, at.b)).GetClosureTerm([at.x])[0],
                    tolerance
                )
        );
}
