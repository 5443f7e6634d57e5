using ClosureCore.Equations;
using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Systems;
using ClosureCore.Tests.Symbolic;

namespace ClosureCore.Tests.Systems;

/// <summary>The built-in models against the formulas of arXiv:1203.4252, section 3, and of Lorenz (1996).</summary>
public class LorenzTests
{
    public static TheoryData<int, int> Sizes { get; } =
        new()
        {
            { 4, 1 },
            { 4, 2 },
            { 5, 1 },
            { 5, 3 },
            { 7, 5 },
            { 20, 4 },
            { 8, 32 },
            { 6, 67 },
        };

    [Theory]
    [MemberData(nameof(Sizes))]
    public void The_rescaled_model_follows_the_paper(int cells, int cellSize)
    {
        Dictionary<string, double> p = Rescaled(cells, cellSize);
        CheckBothWays("RescaledLorenz96", p, cells, cellSize, (x, y) =>
            (
                i =>
                    (x(i - 1) * (x(i + 1) - x(i - 2)))
                    + (((p["meanX"] * (x(i + 1) - x(i - 2))) - x(i)) / p["stdX"])
                    + ((p["Fx"] - p["meanX"]) / Math.Pow(p["stdX"], 2))
                    - (
                        p["lambdaY"]
                        / cellSize
                        * Enumerable
                            .Range(0, cellSize)
                            .Sum(j =>
                                ((p["a"] + (p["b"] * x(i))) * y(i, j))
                                + ((p["c"] + (p["d"] * x(i))) * ((y(i, j) * y(i, j)) - 1))
                            )
                    ),
                (i, j) =>
                    (
                        (
                            (y(i, j + 1) * (y(i, j - 1) - y(i, j + 2)))
                            + (((p["meanY"] * (y(i, j - 1) - y(i, j + 2))) - y(i, j)) / p["stdY"])
                            + ((p["Fy"] - p["meanY"]) / Math.Pow(p["stdY"], 2))
                        ) / p["epsilon"]
                    )
                    + (
                        p["lambdaX"]
                        / p["epsilon"]
                        * (
                            ((p["a"] + (p["c"] * y(i, j))) * x(i))
                            + ((p["b"] + (p["d"] * y(i, j))) * ((x(i) * x(i)) - 1))
                        )
                    )
            )
        );
    }

    [Theory]
    [MemberData(nameof(Sizes))]
    public void The_classic_model_follows_Lorenz(int cells, int cellSize)
    {
        const double F = 17,
            H = 0.9,
            B = 7,
            C = 4;
        CheckBothWays(
            "Lorenz96",
            new()
            {
                ["K"] = cells,
                ["J"] = cellSize,
                ["F"] = F,
                ["h"] = H,
                ["b"] = B,
                ["c"] = C,
            },
            cells,
            cellSize,
            (x, y) =>
                (
                    i =>
                        (-x(i - 1) * (x(i - 2) - x(i + 1)))
                        - x(i)
                        + F
                        - (H * C / B * Enumerable.Range(0, cellSize).Sum(j => y(i, j))),
                    (i, j) => (-C * B * y(i, j + 1) * (y(i, j + 2) - y(i, j - 1))) - (C * y(i, j)) + (H * C / B * x(i))
                )
        );
    }

    [Theory]
    [MemberData(nameof(Sizes))]
    public void The_coupling_conserves_energy_once_both_offsets_are_removed(int cells, int cellSize)
    {
        Dictionary<string, double> p = Rescaled(cells, cellSize);
        double[] state = Plain.State(cells * (cellSize + 1));
        double[] coupled = SystemBuilder.BuiltIn(parameters: p).GetTendency(state),
            free = SystemBuilder
                .BuiltIn(parameters: new Dictionary<string, double>(p) { ["lambdaX"] = 0, ["lambdaY"] = 0 })
                .GetTendency(state);
        double Power(bool withOffsets) =>
            state
                .Index()
                .Sum(entry =>
                {
                    (int k, double value) = entry;
                    double offset =
                        k < cells
                            ? p["lambdaY"] * (p["c"] + (p["d"] * value))
                            : -p["lambdaX"] / p["epsilon"] * (p["b"] + (p["d"] * value));
                    return (k < cells ? p["lambdaX"] / p["epsilon"] : p["lambdaY"] / cellSize)
                        * value
                        * (coupled[k] - free[k] - (withOffsets ? 0 : offset));
                });

        Assert.Equal(0, Power(withOffsets: false), 1e-11);
        Assert.NotEqual(0, Power(withOffsets: true), 0.01);
    }

    /// <summary>The expected values come from an independent implementation in C.</summary>
    [Theory]
    [InlineData(6, 20, 2.016, 2.834)]
    [InlineData(8, 80, 2.342, 3.640)]
    [InlineData(12, 80, 2.776, 5.060)]
    [InlineData(16, 80, 3.085, 6.312)]
    public void The_rescaling_is_measured(double forcing, int size, double mean, double deviation)
    {
        (double Mean, double Deviation) found = LorenzClimate.Of(forcing, size, new WorkMonitor());

        // Four standard errors of the difference of two estimates, each good to about 0.001.
        Assert.Equal(mean, found.Mean, 0.006);
        Assert.Equal(deviation, found.Deviation, 0.006);
        Assert.Equal(
            1,
            ((found.Mean * found.Mean) + (found.Deviation * found.Deviation)) / (forcing * found.Mean),
            0.001
        );
    }

    [Fact]
    public void Uncoupled_rescaled_rings_have_zero_mean_and_unit_variance()
    {
        TwoScaleSystem system = SystemBuilder.BuiltIn(
            parameters: new Dictionary<string, double>
            {
                ["lambdaX"] = 0,
                ["lambdaY"] = 0,
                ["epsilon"] = 1,
            }
        );
        ModelRun run = Simulator.Run(
            system,
            new RunSettings
            {
                Duration = 40_000,
                SampleInterval = 1,
                TimeStep = 0.05,
            }
        );

        // 20 variables over 40,000 units, with a correlation time near 2, leave standard errors near 0.003.
        Assert.Equal(
            [0, 1, 0, 1],
            [run.SlowMean, run.SlowVariance, run.FastMean!.Value, run.FastVariance!.Value],
            (a, b) => Math.Abs(a - b) < 0.012
        );
    }

    [Theory]
    [InlineData("RescaledLorenz96", "Nx", 3, "InvalidSetting", "stencil")]
    [InlineData("Lorenz96", "K", 3, "InvalidSetting", "stencil")]
    [InlineData("Lorenz96", "J", 0, "InvalidSetting", "at least 1")]
    [InlineData("Lorenz96", "J", 2.5, "InvalidSetting", "whole number")]
    [InlineData("Lorenz96", "K", 1e300, "EquationsTooLarge", "limit is 100000")]
    [InlineData("Lorenz96", "b", 0, "InvalidSetting", "above zero")]
    [InlineData("Lorenz96", "F", double.NaN, "InvalidSetting", "finite")]
    [InlineData("RescaledLorenz96", "epsilon", -1, "InvalidSetting", "above zero")]
    [InlineData("RescaledLorenz96", "a", double.PositiveInfinity, "InvalidSetting", "finite")]
    [InlineData("RescaledLorenz96", "stdX", 0, "InvalidSetting", "above zero")]
    [InlineData("RescaledLorenz96", "Fx", 0.5, "InvalidSetting", "comes to rest")]
    [InlineData("RescaledLorenz96", "Fx", 1e6, "InvalidSetting", "Give them both")]
    [InlineData("RescaledLorenz96", "epsilom", 1, "UnknownParameter", "Did you mean 'epsilon'?")]
    [InlineData("Lorenz69", "K", 8, "UnknownSystem", "Did you mean 'Lorenz96'?")]
    public void Bad_parameters_are_refused(string name, string key, double value, string id, string part) =>
        Plain.Refused(id, part, () => SystemBuilder.BuiltIn(name, new Dictionary<string, double> { [key] = value }));

    private static Dictionary<string, double> Rescaled(int cells, int cellSize) =>
        "Nx J Fx Fy epsilon lambdaX lambdaY a b c d meanX stdX meanY stdY"
            .Split()
            .Zip([cells, cellSize, 7, 11, 0.02, 0.35, 0.25, 0.9, -0.8, 0.3, -0.4, 2.1, 2.9, 2.7, 4.8])
            .ToDictionary();

    private static void CheckBothWays(
        string name,
        Dictionary<string, double> parameters,
        int cells,
        int cellSize,
        Func<Func<int, double>, Func<int, int, double>, (Func<int, double> Slow, Func<int, int, double> Fast)> naive
    )
    {
        int ring = cells * cellSize;
        double[] state = Plain.State(cells + ring);
        (Func<int, double> slow, Func<int, int, double> fast) = naive(
            i => state[(i + cells) % cells],
            (i, j) => state[cells + (((i * cellSize) + j + ring) % ring)]
        );
        double[] slowRates = [.. Enumerable.Range(0, cells).Select(slow)],
            fastRates = [.. Enumerable.Range(0, ring).Select(k => fast(k / cellSize, k % cellSize))];
        TwoScaleSystem[] systems =
        [
            SystemBuilder.BuiltIn(name, parameters),
            SystemBuilder.FromEquations(BuiltInSystems.TextOf(name), parameters),
        ];
        foreach (TwoScaleSystem system in systems)
        {
            Plain.Close(slowRates, system.GetTendency(state)[..cells]);
            Plain.Close(fastRates, system.GetTendency(state)[cells..]);
            Assert.Equal((cells, cells), (system.SymmetryOrder, system.Coupling.Symmetry.State.Order));
        }

        Plain.Close(systems[0].Dynamics.Advance([state], 1e-3, 5)[0], systems[1].Dynamics.Advance([state], 1e-3, 5)[0]);
    }
}
