using ClosureCore.Equations;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Pilot;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;
using ClosureCore.Tests.Symbolic;

namespace ClosureCore.Tests.Simulation;

/// <summary>The Runge-Kutta step and its noise, against exact answers.</summary>
public class IntegratorTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void One_step_is_the_textbook_Runge_Kutta_step(bool builtIn)
    {
        const double H = 0.002;
        var sizes = new Dictionary<string, double> { ["K"] = 5, ["J"] = 3 };
        TwoScaleSystem system = builtIn
            ? SystemBuilder.BuiltIn("Lorenz96", sizes)
            : SystemBuilder.FromEquations(BuiltInSystems.TextOf("Lorenz96"), sizes);
        double[] u = Plain.State(20);
        double[] Slope(double reach, double[] k) =>
            system.GetTendency([.. u.Zip(k, (value, rate) => value + (reach * rate))]);
        double[] k1 = system.GetTendency(u),
            k2 = Slope(H / 2, k1),
            k3 = Slope(H / 2, k2),
            k4 = Slope(H, k3);
        Plain.Close(
            [.. u.Select((value, i) => value + (H / 6 * (k1[i] + (2 * k2[i]) + (2 * k3[i]) + k4[i])))],
            End(system, u, H, H),
            1e-14
        );
    }

    [Fact]
    public void The_error_falls_at_fourth_order()
    {
        // From (1, 1), y = 1/(1 + t) and x = exp(t/(1 + t)).
        TwoScaleSystem system = SystemBuilder.FromEquations("slow x; fast y; x' = x*y^2; y' = -y^2");
        double Error(double step) => End(system, [1, 1], step, 2)[0] - Math.Exp(2.0 / 3);
        Assert.Equal(4, Math.Log2(Error(0.02) / Error(0.01)), 0.1);
    }

    [Fact]
    public void An_Ornstein_Uhlenbeck_process_has_its_variance_and_its_memory()
    {
        const double Duration = 200_000;
        ModelRun run = Run("slow x; fast y; x' = -x; y' = -2*y; noise x = 3, y = 1", 0.1, Duration);
        Assert.Equal(4.5, run.SlowVariance, 4 * 4.5 * Math.Sqrt(2 / Duration));
        Assert.Equal(0.25, run.FastVariance!.Value, 4 * 0.25 * Math.Sqrt(1.5 / Duration));
        Assert.Equal(Math.Exp(-1), SeriesMemory.Of(run.Slow, 0, 1)!.Correlation[1], 4 / Math.Sqrt(Duration));
    }

    [Fact]
    public void The_bias_of_the_variance_falls_at_second_order()
    {
        // The step is linear in the noise, so the variance follows from the mean square of single steps from zero.
        VectorField dynamics = SystemBuilder.FromEquations("slow x; fast y; x' = 0; y' = -y; noise y = 1").Dynamics;
        double[][] Step(VectorField of, double step) =>
            of.Advance([.. Enumerable.Repeat(new double[2], 200_000)], step, 1, RandomStream.For(1, "test"));
        double increments = Step(SystemBuilder.FromEquations("slow x; fast y; x' = 0; y' = 0; noise y = 1").Dynamics, 1)
            .Average(state => state[1] * state[1]);
        double Bias(double step) =>
            (
                2
                * Step(dynamics, step).Average(state => state[1] * state[1])
                / increments
                / (
                    1
                    - Math.Pow(
                        dynamics.Advance(
                            [
                                [0, 1],
                            ],
                            step,
                            1
                        )[0][1],
                        2
                    )
                )
            ) - 1;

        // Dividing by the increments' own mean square leaves a sampling error of 0.0015 times the step.
        Assert.All([0.8, 0.4, 0.2], step =>
            Assert.InRange(Math.Abs(Bias(step)), 0, (step * step / 12) + (0.005 * step))
        );
    }

    [Fact]
    public void A_square_that_a_slow_equation_reads_has_no_first_order_bias()
    {
        // Noise that is merely held through the step would give 0.92.
        const double Duration = 400_000;
        Assert.Equal(
            1,
            Run("slow x; fast y; x' = y^2 - x; y' = -y; noise y = sqrt(2)", 0.25, Duration).SlowMean,
            (0.25 * 0.25 / 6) + (4 * Math.Sqrt(2 / Duration))
        );
    }

    [Fact]
    public void Each_source_and_each_member_has_noise_of_its_own()
    {
        const int Members = 2000,
            Sources = 70;
        TwoScaleSystem system = SystemBuilder.FromEquations(
            $"slow x; fast y[{Sources}]; x' = y[1]*y[2] + y[1]*y[65]; y[i]' = 0; noise y[i] = 1"
        );
        double[][] ends = Simulator
            .Run(
                system,
                new RunSettings
                {
                    InitialState = [new double[Sources + 1]],
                    Members = Members,
                    Duration = Members,
                    TimeStep = 1,
                    SampleInterval = 1,
                }
            )
            .FinalState;
        Assert.Equal(Members * Sources, ends.SelectMany(end => end.Skip(1)).Distinct().Count());
        Assert.Equal(0, ends.Average(end => end[0]), 4 / Math.Sqrt(Members));
    }

    [Fact]
    public void Noise_with_a_factor_is_read_in_Stratonovichs_sense_and_held_values_reach_every_stage()
    {
        // x' = x dW gives log x = W, and y' is the held value.
        var (x, noise, held) = (Expr.Variable(Spaces.Slow, 0), Input(0), Input(1));
        var dynamics = new VectorField(["x", "w", "y"], 3, () => [x * noise, noise, held])
        {
            NoiseTimes = [0],
            HeldCount = 1,
        };
        var ensemble = new Ensemble(
            "",
            dynamics,
            new Schedule(0.001, 1000, 0, 1000, 64, 1),
            (_, _) => [1, 0, 0, 0, 7],
            1
        )
        {
            Purpose = "test",
        };
        ensemble.Excerpt("", [0], 1, 1, new());

        // Itô's reading would be off by a half.
        Assert.Equal(0, ensemble.Final.Average(end => Math.Log(end[0]) - end[1]), 0.02);
        Assert.All(ensemble.Final, end => Assert.Equal(7, end[2], 1e-10));

        static Expr Input(int index) => Expr.Variable(Spaces.Input, index);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Steps_allocate_nothing(bool builtIn)
    {
        TwoScaleSystem system = builtIn
            ? SystemBuilder.BuiltIn("Lorenz96")
            : SystemBuilder.FromEquations("slow x; fast y; x' = sin(y) - x; y' = x - y; noise y = 1");
        long Allocated(int steps)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            Simulator.Run(
                system,
                new RunSettings
                {
                    Members = 1,
                    ThreadCount = 1,
                    TimeStep = 0.001,
                    SampleInterval = steps * 0.001,
                    Duration = steps * 0.002,
                    SpinUp = steps * 0.001,
                }
            );
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        // Caches that other tests share may grow during one run. What the steps allocate would show in every run.
        Allocated(10_000);
        Assert.Contains(Enumerable.Range(0, 3), _ => Allocated(100_000) - Allocated(10_000) < 5000);
    }

    private static ModelRun Run(string text, double step, double duration) =>
        Simulator.Run(
            SystemBuilder.FromEquations(text),
            new RunSettings
            {
                TimeStep = step,
                SampleInterval = 1,
                Duration = duration,
                SpinUp = 20,
            }
        );

    private static double[] End(TwoScaleSystem system, double[] start, double step, double time) =>
        Simulator
            .Run(
                system,
                new RunSettings
                {
                    InitialState = [start],
                    TimeStep = step,
                    SampleInterval = time,
                    Duration = time,
                }
            )
            .FinalState[0];
}
