using ClosureCore.Closures;
using ClosureCore.Equations;
using ClosureCore.Experiments;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Statistics;
using ClosureCore.Symbolic;
using CsCheck;

namespace ClosureCore.Tests.Kernels;

public class DomainTests
{
    // Its white-noise limit has a gamma density with mean 1.25 and variance 0.625.
    private const string SquareRoot = """
        parameter epsilon = 0.01
        slow x
        fast y
        separation epsilon
        x' = 1 - x + sqrt(x)*y/sqrt(epsilon)
        y' = -y/epsilon
        noise y = 1/sqrt(epsilon)
        start x = 1
        """;

    // The stationary densities are gamma and beta ones (Karlin and Taylor 1981, A Second Course in Stochastic Processes).
    [Theory]
    [InlineData("x' = 1 - x; noise x = 1.2*sqrt(x)", 0, 1e9, 1, 0.72, Precision.Double)]
    [InlineData("x' = 1 - x; noise x = 1.2*x^0.5; start x = 1", 0, 1e9, 1, 0.72, Precision.Single)]
    [InlineData("x' = 272 - x; noise x = sqrt(0.3*273 - 0.3*x); start x = 272", -1e9, 273, 272, 0.15, Precision.Double)]
    [InlineData("x' = 0.5*(1 - x) - x; noise x = sqrt(x*(1 - x))", 0, 1, 1 / 3.0, 1 / 18.0, Precision.Double)]
    [InlineData("x' = -1.5*x; noise x = sqrt(1 - x^2)", -1, 1, 0, 0.25, Precision.Double)]
    [InlineData(
        "x' = 1e-8 - x; noise x = sqrt(1e-8*x + 0.1*x^2); start x = 1e-8",
        0,
        1,
        1e-8,
        1.1e-16 / 1.9,
        Precision.Double
    )]
    public void A_noise_that_vanishes_at_an_edge_keeps_its_exact_climate(
        string equations,
        double least,
        double most,
        double mean,
        double variance,
        Precision precision
    )
    {
        ModelRun run = Simulator.Run(
            ReducedModel.FromEquations($"slow x; {equations}"),
            new RunSettings
            {
                Duration = 32_000,
                Members = 32,
                SpinUp = 10,
                SampleInterval = 0.5,
                TimeStep = 0.05,
                Precision = precision,
            }
        );
        Moments[] members =
        [
            .. Enumerable
                .Range(0, 32)
                .Select(member =>
                    Moments.Of([
                        .. Enumerable.Range(0, run.Slow.SampleCount).Select(at => run.Slow.GetState(at, member)),
                    ])
                ),
        ];
        Assert.InRange(run.SlowMoments.Least[0], least, most);
        Assert.InRange(run.SlowMoments.Most[0], least, most);

        // The scheme has weak order one at an edge. A fifth of the rate times the step is allowed for that.
        Sampling.AssertCentredOn(mean, members.Select(one => one.Mean[0]), 0.01 * Math.Sqrt(variance));
        Sampling.AssertCentredOn(variance, members.Select(one => one.Variance[0]), 0.01 * variance);
    }

    [Theory]
    [InlineData(IntegrationScheme.RungeKutta)]
    [InlineData(IntegrationScheme.Exponential)]
    public void A_tank_empties_by_the_law_of_Torricelli_and_stays_empty(IntegrationScheme scheme)
    {
        ModelRun run = Simulator.Run(
            ReducedModel.FromEquations("slow h, z; h' = -sqrt(h); z' = -z"),
            new RunSettings
            {
                InitialState =
                [
                    [1, 1],
                ],
                Duration = 16,
                TimeStep = 0.01,
                SampleInterval = 0.5,
                Scheme = scheme,
            }
        );
        Assert.All(Enumerable.Range(0, 8), at =>
            Assert.Equal(Math.Pow(Math.Max(0, 1 - ((at + 1) / 4.0)), 2), run.Slow.GetState(at)[0], 1e-4)
        );
        Sampling.AssertWarns(run.Warnings, "h was held at the edge of where sqrt(h) is defined");
    }

    [Theory]
    [InlineData("x' = -1; y' = log(x) - y; start x = 1", "log(x) is undefined where x = -")]
    [InlineData("x' = 1 - sqrt(x); noise x = 2; y' = -y; start x = 1", "sqrt(x) is undefined where x = -")]
    [InlineData("x' = 1; y' = asin(x/2) - y; start x = 0", "asin(0.5*x) is undefined where 0.5*x = 1")]
    [InlineData(
        "x' = (1 + x*y)^1.5 - 9*x; y' = -y; noise y = 9, x = 3; start x = 0, y = 0",
        "is undefined where x*y + 1 = -"
    )]
    [InlineData("x' = 0.1 - x; noise x = 2*sqrt(x); y' = -y; start x = 1", "sqrt(max(x, 0))")]
    public void Equations_that_leave_their_domain_fail_with_the_term_and_the_value(string equations, string mention)
    {
        var system = SystemBuilder.FromEquations($"slow x; fast y; {equations}");
        RunSettings[] ways =
        [
            new(),
            new()
            {
                TimeStep = 0.01,
                Duration = 800,
                SpinUp = 0,
                SampleInterval = 1,
            },
        ];
        Assert.All(ways, settings =>
            Assert.DoesNotContain(
                "unstable",
                Sampling.AssertRefused("BlowUp", mention, () => Simulator.Run(system, settings)).Message,
                StringComparison.Ordinal
            )
        );
    }

    [Fact]
    public void A_state_outside_the_domain_is_refused_and_not_moved()
    {
        var model = ReducedModel.FromEquations("slow x; x' = 1 - sqrt(x)");
        Sampling.AssertRefused("TendencyNotFinite", "sqrt(x) is undefined where x = -2", () => model.GetTendency([-2]));
        Sampling.AssertRefused("BlowUp", "sqrt(x) is undefined where x = -2", () => Simulator.Run(
                model,
                new RunSettings
                {
                    InitialState =
                    [
                        [-2],
                    ],
                    Duration = 1,
                    TimeStep = 0.1,
                }
            ));
    }

    [Fact]
    public void A_forecast_that_leaves_the_domain_names_the_term_and_the_value()
    {
        var truth = ReducedModel.FromEquations("slow x; x' = 5 - x; noise x = 0.3");
        var model = ReducedModel.FromEquations("slow x; x' = -9 - log(x)^2");
        ModelRun reference = Simulator.Run(
            truth,
            new RunSettings
            {
                Duration = 400,
                Members = 1,
                SampleInterval = 0.1,
            }
        );
        Sampling.AssertRefused("BlowUp", "log(x) is undefined where x = -", () =>
            Forecasts.Measure(model, reference, new() { MaxLead = 2, TimeStep = 0.05 })
        );
    }

    [Fact]
    public void Intervals_hold_the_values_of_their_expressions()
    {
        Expr x = Expr.Variable(Spaces.Slow, 0);
        Gen.Select(
                Gen.Int[0, Function.ByName.Count - 1].Select(Function.ByName.Values.ElementAt),
                Gen.Double[-3, 3],
                Gen.Double[0, 3],
                Gen.Double[0, 1]
            )
            .ForSeededCases(
                draw =>
                {
                    (Function function, double least, double width, double share) = draw;
                    Expr call = function.Arity == 1 ? function.Of(x) : function.Of(x, 1.5),
                        expr = (call * call) - (x * call / (4 + x));
                    Interval bounds = Interval.Of(_ => new(least, least + width))(expr);
                    double value = ExprWalks.Substitution(_ => least + (share * width))(expr).Value;
                    Assert.False(
                        value < bounds.Least - 1e-9 || value > bounds.Most + 1e-9,
                        $"{function.Name}: {value}, {bounds}"
                    );
                },
                400
            );
    }

    [Theory]
    [Trait("Length", "Long")]
    [InlineData(ClosureKind.Fdt)]
    [InlineData(ClosureKind.Regression)]
    [InlineData(ClosureKind.Averaged)]
    public void Closures_with_a_root_in_their_noise_have_the_gamma_density(ClosureKind closure)
    {
        ReducedModel model = new Reducer(SystemBuilder.FromEquations(SquareRoot)).Make(new(closure, NoiseKind.White));
        Moments climate = Simulator.Run(model, new RunSettings { Duration = 400_000 }).SlowMoments;
        Assert.True(climate.Least[0] >= 0);
        Assert.Equal(1.25, climate.Mean[0], 0.03 * 1.25);
        Assert.Equal(0.625, climate.Variance[0], 0.03 * 0.625);
    }
}
