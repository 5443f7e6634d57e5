using System.Numerics;
using ClosureCore.Closures;
using ClosureCore.Equations;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Statistics;
using ClosureCore.Systems;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using static ClosureCore.Tests.Sampling;

namespace ClosureCore.Tests.Simulation;

/// <summary>The exponential scheme, and the choice of it.</summary>
public sealed class StiffTests
{
    private const string Slaved = "slow x, v; fast y; x' = v; v' = -x + (1 - y)*v; y' = 10000*(x^2 - y); start x = 2";

    [Theory]
    [InlineData(0.0, 0.0)]
    [InlineData(-1e-3, 2e-3)]
    [InlineData(0.7, -3.0)]
    [InlineData(-40.0, 25.0)]
    [InlineData(-1e6, 0.0)]
    public void The_functions_of_a_rotation_are_those_of_its_complex_number(double re, double im)
    {
        var z = new Complex(re, im);
        Matrix<double>[] phi = LinearFlow.Of(Matrix<double>.Build.DenseOfRowMajor(2, 2, [re, -im, im, re])).Phi;
        Assert.All(Enumerable.Range(0, 4), k =>
        {
            Complex Series(IEnumerable<int> powers, int shift) =>
                powers
                    .Select(n =>
                        (n == 0 ? 1 : Complex.Pow(z, n)) / MathNet.Numerics.SpecialFunctions.Factorial(n + shift)
                    )
                    .Aggregate(Complex.Zero, Complex.Add);
            Complex exact =
                z.Magnitude < 1
                    ? Series(Enumerable.Range(0, 20), k)
                    : (Complex.Exp(z) - Series(Enumerable.Range(0, k), 0)) / Complex.Pow(z, k);
            Assert.InRange((new Complex(phi[k][0, 0], phi[k][1, 0]) - exact).Magnitude, 0, 1e-12 * exact.Magnitude);
        });
    }

    [Theory]
    [InlineData(1e-310, 0)]
    [InlineData(0.5, 0.5)]
    public void The_radius_of_a_matrix_does_not_depend_on_its_units(double value, double radius) =>
        Assert.Equal(
            radius,
            LinearFlow.Radius(Matrix<double>.Build.DenseOfRowMajor(2, 2, [0, value * 10, -value / 10, 0])),
            0.001
        );

    [Fact]
    public void The_order_is_four_on_an_equation_with_a_known_solution()
    {
        // With w = 1/z, z' = a z - z^2 becomes w' = -a w + 1.
        ReducedModel model = ReducedModel.FromEquations("slow z; complex z; z' = (1 + 3*im)*z - z^2");
        (Complex a, Complex start) = (new(1, 3), new(0.5, 0.2));
        Complex exact = 1 / ((1 / a) + (((1 / start) - (1 / a)) * Complex.Exp(-a)));
        double Error(double step) =>
            End(model, [start.Real, start.Imaginary], step) is [var re, var im]
                ? (new Complex(re, im) - exact).Magnitude
                : 0;
        Assert.InRange(Math.Log2(Error(1.0 / 32) / Error(1.0 / 64)), 3.9, 4.1);
    }

    [Fact]
    public void A_stiff_variable_follows_a_forcing_at_steps_of_thousands_of_its_times()
    {
        // The solution is y = sin t, at any rate.
        ReducedModel model = ReducedModel.FromEquations("slow y; time t; y' = -1e5*(y - sin(t)) + cos(t)");
        Assert.Equal(Math.Sin(1), End(model, [0], 0.125)[0], 1e-7);
    }

    [Fact]
    public void Diffusion_on_a_grid_is_exact_at_any_step()
    {
        ReducedModel model = ReducedModel.FromEquations("slow u[40]; u[i]' = 50*(u[i-1] - 2*u[i] + u[i+1])");
        double[] wave = [.. Enumerable.Range(0, 40).Select(i => Math.Cos(Math.Tau * i / 40))];
        double decay = Math.Exp(100 * (Math.Cos(Math.Tau / 40) - 1));
        Assert.Equal(
            wave.Select(u => decay * u),
            End(model, [.. wave.Select((u, i) => u + (i % 2) - 0.5)], 1),
            (a, b) => Math.Abs(a - b) < 1e-12
        );
    }

    [Fact]
    public void A_shared_noise_has_its_exact_covariance_at_a_step_that_resolves_one_variable_only()
    {
        // Var x = 1/2, Var y = 30^2/(2 * 900), and Cov = 30/(1 + 900).
        ReducedModel model = ReducedModel.FromEquations("slow x, y; wiener w; x' = -x + w; y' = -900*y + 30*w");
        Trajectory run = Simulator.Run(model, Exponential(0.5) with { Duration = 200_000, SpinUp = 20 }).Slow;
        IEnumerable<double> Products(string a, string b) =>
            Enumerable
                .Range(0, run.Members)
                .Select(member => run.GetSeries(a, member).Zip(run.GetSeries(b, member), (p, q) => p * q).Mean());
        AssertCentredOn(0.5, Products("x", "x"));
        AssertCentredOn(0.5, Products("y", "y"));
        AssertCentredOn(30.0 / 901, Products("x", "y"));
    }

    [Fact]
    public void Noise_in_a_nonlinear_equation_has_weak_order_two()
    {
        // The density is exp(-x^2 - x^4/2), whose variance is found by quadrature.
        double[] grid = [.. Enumerable.Range(-400, 801).Select(i => i / 100.0)];
        double Weight(double x) => Math.Exp(-(x * x) - (Math.Pow(x, 4) / 2));
        double exact = grid.Sum(x => x * x * Weight(x)) / grid.Sum(Weight);
        ReducedModel model = ReducedModel.FromEquations("slow x; x' = -x - x^3; noise x = 1");

        // A first-order error would be about the step times the variance: ten times this bias.
        const double Step = 0.1;
        AssertCentredOn(
            exact,
            Enumerable
                .Range(1, 8)
                .Select(seed =>
                    Simulator
                        .Run(model, Exponential(Step) with { Duration = 100_000, SpinUp = 20, Seed = seed })
                        .SlowVariance
                ),
            bias: Step * Step * exact
        );
    }

    [Fact]
    public void A_stiff_system_gets_the_scheme_by_itself_and_its_settings_repeat_the_run()
    {
        TwoScaleSystem system = SystemBuilder.FromEquations(Slaved);
        ModelRun run = Simulator.Run(system, new RunSettings { Duration = 1600 });
        Assert.Equal(IntegrationScheme.Exponential, run.Settings.Scheme);
        Assert.InRange(run.Settings.TimeStep!.Value, 1e-3, 1);
        Assert.Equal(run.FinalState, Simulator.Run(system, run.Settings).FinalState);
        Assert.Equal(
            run.FinalState,
            Simulator.Run(system, run.Settings with { Scheme = null, ThreadCount = 1 }).FinalState
        );
        Assert.Equal(IntegrationScheme.Exponential, Simulator.Continue(run).Settings.Scheme);

        // The limit is van der Pol's cycle, of amplitude 2.0086.
        Assert.Equal(2.0086, run.Slow.GetSeries("x").Max(), 0.003);
    }

    [Fact]
    public void A_step_that_the_explicit_scheme_can_take_stays_explicit()
    {
        TwoScaleSystem system = SystemBuilder.FromEquations(Slaved);
        var settings = new RunSettings
        {
            Duration = 48,
            SpinUp = 0,
            TimeStep = 2e-4,
            SampleInterval = 0.1,
        };
        ModelRun run = Simulator.Run(system, settings);
        Assert.Equal(IntegrationScheme.RungeKutta, run.Settings.Scheme);
        AssertWarns(run.Warnings, "or with -Scheme Exponential");
        Assert.InRange(
            Simulator
                .Run(system, settings with { TimeStep = null, Scheme = IntegrationScheme.RungeKutta })
                .Settings.TimeStep!.Value,
            1e-5,
            1e-4
        );
    }

    [Theory]
    [InlineData("slow x; fast y; x' = -x + 30*y; y' = -900*y; noise y = 30")]
    [InlineData("slow x; fast y; x' = -x + y^2; y' = -900*y; noise y = 30*sqrt(1 + x^2/100)")]
    public void The_default_run_is_right_where_a_quick_noise_drives_the_slow_variable(string equations)
    {
        // In the first, Var x = 900/(2 * 900 * 901) * 900. In the second, the mean m solves m = (1 + m^2/100)/2.
        TwoScaleSystem system = SystemBuilder.FromEquations(equations);
        ModelRun[] runs =
        [
            .. Enumerable
                .Range(1, 6)
                .Select(seed =>
                    Simulator.Run(
                        system,
                        new RunSettings
                        {
                            Duration = 320,
                            SpinUp = 10,
                            Seed = seed,
                        }
                    )
                ),
        ];
        bool isLinear = equations.Contains("30*y", StringComparison.Ordinal);
        Assert.Equal(isLinear ? IntegrationScheme.Exponential : IntegrationScheme.RungeKutta, runs[0].Settings.Scheme);
        AssertCentredOn(
            isLinear ? 450.0 / 901 : 0.5013,
            runs.Select(run => isLinear ? run.SlowVariance : run.SlowMean),
            bias: 0.002
        );
    }

    [Fact]
    public void A_step_does_not_pass_over_a_noise_that_acts_through_a_product()
    {
        TwoScaleSystem system = SystemBuilder.FromEquations(
            "slow x; fast y; x' = -x + 30*y*(1 + x^2/10)^0.5; y' = -900*y; noise y = 30"
        );
        Assert.Equal(
            IntegrationScheme.RungeKutta,
            Simulator.Run(system, new RunSettings { Duration = 16, SpinUp = 1 }).Settings.Scheme
        );
    }

    [Theory]
    [InlineData("slow x; x' = -x; noise x = 1 + x^2", "not additive")]
    [InlineData("slow u[300]; u[i]' = u[i-1] - 2*u[i] + u[i+1]", "more than 256")]
    public void A_model_that_the_scheme_cannot_run_is_refused(string equations, string reason) =>
        AssertRefused("SchemeUnavailable", reason, () =>
            Simulator.Run(ReducedModel.FromEquations(equations), Exponential(0.1))
        );

    [Fact]
    [Trait("Length", "Long")]
    public void Kuramoto_Sivashinsky_needs_no_shorter_step_with_96_modes()
    {
        TwoScaleSystem system = SystemBuilder.BuiltIn(
            "KuramotoSivashinsky",
            new Dictionary<string, double> { ["L"] = 96 }
        );
        Assert.InRange(
            Simulator.Run(system, new RunSettings { Duration = 1600, SpinUp = 100 }).Settings.TimeStep!.Value,
            0.05,
            0.5
        );
    }

    [Fact]
    [Trait("Length", "Long")]
    public void Both_schemes_give_Kuramoto_Sivashinsky_one_climate()
    {
        TwoScaleSystem system = SystemBuilder.BuiltIn("KuramotoSivashinsky");
        var settings = new RunSettings
        {
            Duration = 8000,
            SpinUp = 200,
            SampleInterval = 0.2,
        };
        ModelRun quick = Simulator.Run(system, settings with { Duration = 80_000 }),
            plain = Simulator.Run(system, settings with { TimeStep = 0.004, Seed = 2 });
        Assert.Equal(
            [IntegrationScheme.Exponential, IntegrationScheme.RungeKutta],
            [quick.Settings.Scheme, plain.Settings.Scheme]
        );
        Assert.NotEqual(
            Verdict.Differs,
            new Comparer([plain], new StatisticsSettings { MaxLag = 50 }, ErrorNorm.Relative)
                .Judge(quick, new())[0]
                .OverallVerdict
        );
    }

    private static RunSettings Exponential(double step) =>
        new()
        {
            TimeStep = step,
            SampleInterval = step,
            Scheme = IntegrationScheme.Exponential,
        };

    private static double[] End(DynamicalModel model, double[] start, double step) =>
        Simulator.Run(model, Exponential(step) with { Duration = 1, InitialState = [start] }).FinalState[0];
}
