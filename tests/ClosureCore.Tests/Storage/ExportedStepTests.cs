using ClosureCore.Closures;
using ClosureCore.Equations;
using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Storage;
using ClosureCore.Storage.Code;

namespace ClosureCore.Tests.Storage;

/// <summary>Which step and which parameters exported code has. The interop tests compile it and check its numbers.</summary>
public sealed class ExportedStepTests : ImportTest
{
    private const string Stiff =
        "parameter k = 400, s = 20, c = 1; slow x; hidden y; x' = y - c*x^3; y' = k*(x/2 - y); noise x = 0.5, y = s";

    [Theory]
    [InlineData("slow x; x' = x - x^3; noise x = 0.7", "m_runge_kutta(")]
    [InlineData(Stiff, "m_half_decay(")]
    public void The_step_and_the_scheme_are_those_of_a_default_run(string equations, string routine)
    {
        var model = ReducedModel.FromEquations(equations);
        double step = Simulator.Run(model, new RunSettings()).Settings.TimeStep!.Value;
        string code = Export(model);
        Assert.Contains(Message.Of($"m_time_step = {step:R}"), code, StringComparison.Ordinal);
        Assert.Contains(routine, code, StringComparison.Ordinal);
        Assert.Empty(Warnings);
    }

    [Fact]
    public void A_long_step_comes_with_the_short_one_and_draws_no_warning_when_it_is_given()
    {
        var model = ReducedModel.FromEquations("slow x; x' = x - x^3; noise x = 0.7");
        double step = Simulator.Run(model).Settings.TimeStep!.Value,
            accurate =
                Simulator
                    .Run(
                        model,
                        new()
                        {
                            InitialState =
                            [
                                [1],
                            ],
                            Duration = 160,
                        }
                    )
                    .Settings.TimeStep!.Value;
        Assert.Contains(Message.Of($"Take {accurate} for forecasts"), Export(model), StringComparison.Ordinal);
        Assert.DoesNotContain("for forecasts", Export(model, step), StringComparison.Ordinal);
        Assert.Empty(Warnings);
    }

    [Fact]
    public void A_step_longer_than_the_default_is_taken_with_a_warning()
    {
        string code = Export(ReducedModel.FromEquations("slow x; x' = x - x^3; noise x = 0.7"), 4);
        Assert.Contains("m_time_step = 4.0;", code, StringComparison.Ordinal);
        Assert.Contains("times the default", Assert.Single(Warnings), StringComparison.Ordinal);
        Assert.Contains("Warning: A step of 4", code, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("input F; slow x; x' = F - x")]
    [InlineData("slow x; x' = 1 + x^2")]
    public void A_model_without_a_default_run_has_a_step_only_of_a_given_length(string equations)
    {
        var model = ReducedModel.FromEquations(equations);
        string code = Export(model);
        Assert.Contains("void m_tendency(", code, StringComparison.Ordinal);
        Assert.DoesNotContain("m_step", code, StringComparison.Ordinal);
        Assert.Contains("-TimeStep", Assert.Single(Warnings), StringComparison.Ordinal);
        Assert.Contains("void m_step(", Export(model, 0.001), StringComparison.Ordinal);
    }

    [Fact]
    public void A_step_that_cannot_be_written_is_refused()
    {
        var model = ReducedModel.FromEquations("slow x; x' = -x; noise x = x");
        Refused("SchemeUnavailable", "not additive", () => Export(model, null, IntegrationScheme.Exponential));
        Refused("InvalidSetting", "TimeStep", () => Export(model, -1));
        Refused("InvalidSetting", "no step", () => ModelSource.SaveWithStep(model, Folder.PathOf("m.tex"), 0.1));
    }

    [Theory]
    [InlineData("parameter a = 8/3, b = 2*a, c = 1; slow x; x' = b - x", "a", "b Derived, c Unused")]
    [InlineData("parameter N = 4, a = 1; slow x[N]; x[i]' = a - x[i]/N", "a", "N Structural")]
    [InlineData("parameter s = 0, a = 0; slow x; x' = a - x; noise x = s", "a", "s Form")]
    [InlineData("parameter s = 1, g = 0; slow x; x' = -x; noise x = s + g*x", "s", "g Form")]
    [InlineData("parameter A = 0; time t; slow x; x' = A*sin(t) - x", "", "A Form")]
    [InlineData("parameter e = 1, s = 1; slow x; x' = 3 - x; noise x = s*sqrt(x - e); start x = 3", "s", "e Form")]
    [InlineData("parameter p = 1; slow x; x' = sqrt(1 - p) - x", "p", "")]
    [InlineData("parameter m = 1e9; slow x; x' = m^2 - x*m; start x = m", "m", "")]
    public void A_parameter_is_a_variable_only_where_that_does_what_setting_it_does(
        string equations,
        string variables,
        string others
    ) => Assert.Equal((variables, others), Choice(ReducedModel.FromEquations(equations)));

    [Theory]
    [InlineData(IntegrationScheme.RungeKutta, "k, s, c", "")]
    [InlineData(IntegrationScheme.Exponential, "c", "k Linear, s Linear")]
    public void The_exponential_scheme_fixes_its_linear_terms_and_its_noise(
        IntegrationScheme scheme,
        string variables,
        string others
    ) => Assert.Equal((variables, others), Choice(ReducedModel.FromEquations(Stiff), scheme));

    // With m open, the cube is multiplied out, and its term m^3 would join the resolved part.
    [Fact]
    public void A_parameter_that_moves_a_term_into_the_resolved_part_is_fixed() =>
        Assert.Equal(
            ("a", "m Form"),
            Choice(
                ReducedModel.FromEquations(
                    "x' += 0.5",
                    SystemBuilder.FromEquations(
                        "parameter a = 1, m = 0; slow x; fast y; x' = a - x + (y - m)^3; y' = -y"
                    )
                )
            )
        );

    [Fact]
    public void The_opening_comment_names_each_parameter_and_its_limits()
    {
        string code = Export(
            ReducedModel.FromEquations(
                "x[i]' += 0.5",
                SystemBuilder.FromEquations(
                    "parameter K = 2, F = 1, f = 2, λ = 3; slow x[K]; fast y; x[i]' = F - f*x[i] + λ*(1 + y); y' = -y"
                )
            ),
            0.01
        );
        Assert.All(
            (string[])
                [
                    "m_param_F: F\n",
                    "m_param_f_2: f\n",
                    "m_param_u03BB: <U+03BB>. It also acts on the coupling",
                    "sizes or indices: K.",
                ],
            line => Assert.Contains(line, code, StringComparison.Ordinal)
        );
    }

    private static (string Variables, string Others) Choice(
        ReducedModel model,
        IntegrationScheme scheme = IntegrationScheme.RungeKutta
    )
    {
        var monitor = new WorkMonitor();
        var run = ExportedRun.Of(model, new() { TimeStep = 0.001, Scheme = scheme }, [], monitor);
        var parameters = new ExportedParameters(model, run, monitor);
        return (
            string.Join(", ", parameters.Scalars),
            string.Join(", ", parameters.Fixed.Select(one => $"{one.Key} {one.Value}"))
        );
    }

    private string Export(ReducedModel model, double? step = null, IntegrationScheme? scheme = null)
    {
        Warnings.AddRange(ModelSource.SaveWithStep(model, Folder.PathOf("m.c"), step, scheme, overwrite: true));
        return File.ReadAllText(Folder.PathOf("m.c"));
    }
}
