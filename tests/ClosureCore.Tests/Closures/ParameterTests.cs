using ClosureCore.Closures;
using ClosureCore.Equations;
using ClosureCore.Experiments;
using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Storage;
using ClosureCore.Systems;
using static ClosureCore.Tests.Sampling;

namespace ClosureCore.Tests.Closures;

public class ParameterTests
{
    private static readonly TwoScaleSystem System = SystemBuilder.FromEquations(
        "parameter F = 1, k = 2, half = F/2, w1 = 0.5\nslow x\nfast y\nx' = F + half - x + y\ny' = -20*y - 10*k*x*w1\nnoise y = 20"
    );
    private static readonly Reducer Fits = new(Simulator.Run(System, new RunSettings { Duration = 800 }));

    public static TheoryData<ClosureKind, NoiseKind> Fitted =>
        new()
        {
            { ClosureKind.Polynomial, NoiseKind.AR1 },
            { ClosureKind.Regression, NoiseKind.White },
            { ClosureKind.Memory, NoiseKind.Fitted },
        };

    private static ReducedModel Line => Fits.Make(new(ClosureKind.Polynomial) { Degree = 1 });

    [Fact]
    public void A_parameter_of_the_system_moves_the_resolved_part_and_those_that_depend_on_it()
    {
        ReducedModel forced = With(Line, ("f", 3));
        Assert.Equal(3, forced.GetTendency([0.5])[0] - Line.GetTendency([0.5])[0], 1e-12);
        Assert.Equal((3, 1.5, 1), (forced.Parameters["F"], forced.Parameters["half"], Line.Parameters["F"]));
        Assert.Equal(Line.Coefficients, forced.Coefficients);
        Assert.Equal(Line.Warnings, forced.Warnings);
    }

    [Fact]
    public void A_parameter_that_the_closure_cannot_see_draws_a_warning() =>
        AssertWarns(With(Line, ("k", 3)).Warnings, "acts only through the fast equations");

    [Fact]
    public void The_weights_of_a_polynomial_are_its_coefficients_under_names_that_are_free()
    {
        Assert.Equal([("w_1", "1"), ("w_2", "x")], Line.Estimates.Select(weight => (weight.Term, weight.Feature)));
        Assert.Equal(Line.Coefficients, Line.Estimates.Select(weight => weight.Value));
        ReducedModel changed = With(Line, ("w_1", 0.25), ("w_2", -3));
        Assert.Equal(0.25 - 1.5, changed.GetClosureTerm([0.5])[0], 1e-12);
        Assert.Null(changed.Coefficients);
    }

    [Fact]
    public void A_text_takes_new_values_into_its_declarations()
    {
        ReducedModel model = With(
            ReducedModel.FromEquations("parameter a = (1 + 1) + 1, b = 2*a # Rates.\nslow x\nx' = b - a*x"),
            ("a", -4)
        );
        Assert.Equal(-8 + 4, model.GetTendency([1])[0]);
        Assert.StartsWith("parameter a = -4, b = 2*a # Rates.", model.Equations, StringComparison.Ordinal);
    }

    [Fact]
    public void Bad_values_are_refused_by_name()
    {
        AssertRefused("UnknownParameter", "'G'", () => With(Line, ("G", 1)));
        AssertRefused("InvalidSetting", "finite", () => With(Line, ("w_1", double.NaN)));
        AssertRefused("DuplicateParameter", "F", () => With(Line, ("F", 2), ("f", 3)));
        AssertRefused("SizeChanged", "K", () =>
            With(ReducedModel.FromEquations("x[i]' += -x[i]", SystemBuilder.BuiltIn("Lorenz96")), ("K", 10))
        );
    }

    [Theory]
    [MemberData(nameof(Fitted))]
    public void Each_member_with_its_own_parameters_takes_the_path_of_a_model_at_those_values(
        ClosureKind closure,
        NoiseKind noise
    ) => AssertMembersFollow(Fits.Make(new(closure, noise) { Degree = 1 }), "F", "w_1", "noise_factor");

    [Fact]
    public void So_does_each_member_of_a_written_model_that_reads_the_time() =>
        AssertMembersFollow(
            ReducedModel.FromEquations(
                "parameter a = 0.7\ntime t\nx' += a*sin(F*t)\nnoise x = a*sqrt(1 + x^2)",
                System
            ),
            "a",
            "F"
        );

    [Theory]
    [MemberData(nameof(Fitted))]
    public void A_saved_model_keeps_its_weights_as_parameters(ClosureKind closure, NoiseKind noise)
    {
        using var folder = new ScratchFolder();
        ReducedModel model = With(Fits.Make(new(closure, noise) { Degree = 1 }), ("F", 2));
        ResultFile.Save([model], folder.PathOf("model.nc"));
        var loaded = (ReducedModel)ResultFile.Load(folder.PathOf("model.nc"))[0];
        Assert.Equal(
            With(model, ("w_1", 0.1), ("noise_factor", 2)).Equations,
            With(loaded, ("w_1", 0.1), ("noise_factor", 2)).Equations
        );
    }

    private static ReducedModel With(ReducedModel model, params (string, double)[] values) =>
        model.WithParameters(values.ToDictionary());

    private static void AssertMembersFollow(ReducedModel model, params string[] names)
    {
        const int Members = 5;
        double[] ValuesOf(int member) =>
            [.. names.Select((name, k) => model.Parameters[name] + (0.1 * member * (k + 1)))];
        double[][] Ends(VectorField dynamics, Func<int, double[]> parameters)
        {
            var ensemble = new Ensemble(
                "",
                dynamics,
                new Schedule(0.01, 50, 0, 50, Members, 1),
                (_, _) => model.Complete([1], "x"),
                1
            )
            {
                Purpose = "test",
                Parameters = parameters,
            };
            ensemble.Play("", 1, new WorkMonitor(), batch => new Recorder(batch, Lanes.Width, [], 0));
            return ensemble.Final;
        }

        double[][] together = Ends(ModelParameters.Open(model, names, new WorkMonitor()), ValuesOf);
        for (int member = 0; member < Members; member++)
        {
            Assert.Equal(
                Ends(With(model, [.. names.Zip(ValuesOf(member))]).Dynamics, _ => [])[member][0],
                together[member][0],
                1e-10
            );
        }
    }
}
