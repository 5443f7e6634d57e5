using ClosureCore.Closures;
using ClosureCore.Equations;
using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Systems;
using ClosureCore.Tests.Symbolic;
using Xunit.Abstractions;
using static ClosureCore.Tests.Sampling;

namespace ClosureCore.Tests.Simulation;

/// <summary>Equations with time, declared noises and noise that depends on the state, against exact answers.</summary>
public class StochasticTests(ITestOutputHelper output)
{
    // For dx = -x dt + (E x + g) dW the moment equations close. Stratonovich's reading adds the drift E (E x + g)/2.
    [Theory]
    [InlineData("noise x = 0.4*x + 1", 0, 1 / 1.84)]
    [InlineData("wiener w; x' += (0.4*x + 1)*w", 0, 1 / 1.84)]
    [InlineData("wiener w stratonovich; x' += 0.4*x*w + w", 0.2 / 0.92, 1 / (0.92 * 0.92 * 1.68))]
    public void Correlated_additive_and_multiplicative_noise_has_its_exact_moments(
        string noise,
        double mean,
        double variance
    )
    {
        DynamicalModel[] models =
        [
            ReducedModel.FromEquations($"slow x; x' = -x; {noise}"),
            SystemBuilder.FromEquations($"slow x; fast y; y' = -y; x' = -x; {noise}"),
        ];
        foreach (DynamicalModel model in models)
        {
            ModelRun[] runs =
            [
                .. Enumerable
                    .Range(1, 16)
                    .Select(seed => Simulator.Run(model, new() { Seed = seed, Duration = 50_000 })),
            ];
            output.WriteLine(
                $"step {runs[0].Settings.TimeStep}: {runs.Average(run => run.SlowMean)}, {runs.Average(run => run.SlowVariance)}"
            );

            // The step's own bias, about 0.1 %, is a small part of this sampling error.
            AssertCentredOn(mean, runs.Select(run => run.SlowMean));
            AssertCentredOn(variance, runs.Select(run => run.SlowVariance));
            Assert.Equal(-2, model.GetTendency([2, .. new double[model.Dynamics.Count - 1]])[0]);
        }
    }

    // The exact path follows from W, which is integrated beside x. Taking it away leaves little sampling error.
    [Theory]
    [InlineData("wiener w; x' = -x + x*w")]
    [InlineData("wiener w stratonovich; x' = sqrt(1 + x^2)*w")]
    public void Noise_that_depends_on_the_state_has_weak_order_two(string equation)
    {
        ReducedModel model = ReducedModel.FromEquations($"slow x, W; {equation}; W' = w");
        double Exact(double w) =>
            equation.Contains("sqrt", StringComparison.Ordinal) ? Math.Sinh(w + Math.Asinh(1)) : Math.Exp(w - 1.5);
        (double Mean, double Error) Bias(int steps)
        {
            double[] errors =
            [
                .. model
                    .Dynamics.Advance(
                        [.. Enumerable.Repeat<double[]>([1, 0], 400_000)],
                        1.0 / steps,
                        steps,
                        RandomStream.For(1, "order")
                    )
                    .Select(end => end[0] - Exact(end[1])),
            ];
            output.WriteLine($"step {1.0 / steps}: {errors.Average()}");
            return (errors.Average(), Math.Sqrt(errors.Average(error => error * error) / errors.Length));
        }

        ((double coarse, double coarseError), (double fine, double fineError)) = (Bias(16), Bias(64));

        // The next order adds a share of about the step to each.
        double tolerance =
            (4 * (Math.Abs(coarseError / coarse) + Math.Abs(fineError / fine)) / Math.Log(4)) + (2.0 / 16);
        Assert.InRange(tolerance, 0, 0.25);
        Assert.Equal(2, Math.Log(coarse / fine) / Math.Log(4), tolerance);
    }

    [Fact]
    public void One_step_has_the_variance_of_the_area_between_two_noises()
    {
        // The integral of V dW over a unit of time has the variance 1/2. A straight path gives 1/4.
        ReducedModel model = ReducedModel.FromEquations("slow x, y; wiener v, w; x' = v; y' = x*w");
        AssertCentredOn(
            0.5,
            model
                .Dynamics.Advance([.. Enumerable.Repeat(new double[2], 40_000)], 1, 1, RandomStream.For(1, "area"))
                .Select(end => end[1] * end[1])
        );
    }

    [Fact]
    public void The_Ito_correction_has_the_terms_between_variables()
    {
        // In Itô's sense y is a martingale; in Stratonovich's it would gain t/2.
        ReducedModel model = ReducedModel.FromEquations("slow x, y; wiener w; x' = w; y' = x*w");
        AssertCentredOn(
            0,
            model
                .Dynamics.Advance([.. Enumerable.Repeat(new double[2], 4000)], 0.1, 10, RandomStream.For(1, "ito"))
                .Select(end => end[1])
        );
    }

    [Fact]
    public void A_shared_noise_keeps_what_it_conserves_and_a_root_may_reach_zero()
    {
        // The Cox-Ingersoll-Ross process has the mean 0.2, and with this noise it keeps touching zero.
        ReducedModel model = ReducedModel.FromEquations(
            "slow a, b; wiener w; let flow = 0.2 - a + sqrt(max(a, 0))*w; a' = flow; b' = -flow"
        );
        ModelRun run = Simulator.Run(
            model,
            new()
            {
                InitialState =
                [
                    [0.0, 1.0],
                ],
                Duration = 40_000,
                TimeStep = 0.002,
                SampleInterval = 0.5,
            }
        );
        Assert.All(run.FinalState, end => Assert.Equal(1, end.Sum(), 1e-9));
        Assert.InRange(run.SlowMoments.Least[0], -0.01, 1e-4);
        Assert.Equal(0.2, run.SlowMoments.Mean[0], 0.002 + (4 * Math.Sqrt(0.2 / 40_000)));
    }

    [Fact]
    public void Strong_noise_shortens_the_default_step_where_the_drift_is_slow()
    {
        // A random rotation keeps the radius, which the drift alone would let a step of 10 destroy.
        ReducedModel model = ReducedModel.FromEquations(
            "slow a, b; wiener w stratonovich; let pull = 0.005*(1 - a^2 - b^2); a' = pull*a - 2*b*w; b' = pull*b + 2*a*w"
        );
        Assert.InRange(Simulator.Run(model, new() { Duration = 160 }).Settings.TimeStep!.Value, 0, 0.05 / 4);
    }

    [Theory]
    [InlineData(1, 2, 0.1)]
    [InlineData(0.05, 40, 0.002)]
    public void A_periodic_forcing_gives_its_exact_amplitude_and_phase(
        double damping,
        double frequency,
        double longestStep
    )
    {
        string text = Message.Of($"time t; slow x; x' = -{damping}*x + 3*sin({frequency}*t)");
        foreach (
            DynamicalModel model in new DynamicalModel[]
            {
                ReducedModel.FromEquations(text),
                SystemBuilder.FromEquations(text + "; fast y; y' = -y"),
            }
        )
        {
            Trajectory series = Simulator
                .Run(
                    model,
                    new()
                    {
                        Members = 1,
                        Duration = 50,
                        SpinUp = 20.3 / damping,
                        SampleInterval = 0.1,
                        TimeStep = longestStep / 10,
                    }
                )
                .Slow;
            double amplitude = 3 / double.Hypot(damping, frequency),
                lag = Math.Atan2(frequency, damping);
            double[] exact =
            [
                .. Enumerable
                    .Range(1, series.SampleCount)
                    .Select(k => amplitude * Math.Sin((frequency * 0.1 * k) - lag)),
            ];
            Plain.Close(exact, series.GetSeries("x"), 1e-7);

            // The default step resolves the forcing, however slow the damping is.
            Trajectory byDefault = Simulator
                .Run(
                    model,
                    new()
                    {
                        Members = 1,
                        Duration = 50,
                        SpinUp = 20.3 / damping,
                        SampleInterval = 0.1,
                    }
                )
                .Slow;
            Plain.Close(exact, byDefault.GetSeries("x"), 1e-3);
        }
    }

    [Fact]
    public void A_continued_run_goes_on_in_time_with_the_same_bits()
    {
        ReducedModel model = ReducedModel.FromEquations(
            "time s; slow x; hidden m; x' = m - x; m' = cos(s) - m; noise m = 0.1*x*sin(s)"
        );
        var settings = new RunSettings
        {
            Members = 3,
            Duration = 21,
            TimeStep = 0.01,
            SampleInterval = 0.1,
            SpinUp = 1.3,
        };
        ModelRun second = Simulator.Continue(Simulator.Run(model, settings));
        Assert.Equal(Simulator.Run(model, settings with { Duration = 42 }).FinalState, second.FinalState);
        Assert.Equal(7.1, second.Slow.Start);
    }

    [Fact]
    public void Data_is_checked_and_fitted_at_its_own_times()
    {
        TwoScaleSystem system = SystemBuilder.FromEquations(
            "time t; slow x; fast y; x' = 5*sin(t) - x + y; y' = 50*(0.5*x - y)"
        );
        ModelRun run = Simulator.Run(
            system,
            new()
            {
                Members = 1,
                Duration = 100,
                SampleInterval = 0.01,
                SpinUp = 20,
            },
            keepFast: true
        );
        using var folder = new ScratchFolder();
        ModelRun Import(double shift) =>
            Simulator.FromData(
                system,
                ClosureCore.Storage.TrajectoryFile.Read([
                    folder.Write(
                        string.Concat(
                            Enumerable
                                .Range(100, 9000)
                                .Select(k =>
                                    Message.Of(
                                        $"{(0.01 * (k + 1)) + shift:F2},{run.Slow.GetState(k)[0]:R},{run.Fast!.GetState(k)[0]:R}\n"
                                    )
                                )
                                .Prepend("time,x,y\n")
                        )
                    ),
                ])
            );
        Assert.Empty(Import(0).Warnings);
        AssertWarns(Import(2).Warnings, "does not obey");
        ReducedModel model = new ClosureCore.Experiments.Reducer(Import(0)).Make(
            new(ClosureKind.Polynomial) { Degree = 1, FiniteDifference = true }
        );
        Assert.Equal(0.5, model.Coefficients![1], 0.02);
    }

    [Fact]
    public void A_blow_up_is_retried_at_half_the_step_until_too_much_work_is_lost()
    {
        static double[] Tried(double shareDone, double stableStep)
        {
            List<double> steps = [];
            _ = Record.Exception(() => StepRetry.Run(1, new(), step =>
                {
                    steps.Add(step);
                    return step <= stableStep
                        ? step
                        : throw new ClosureException(FailureKind.InvalidResult, Ensemble.BlowUpId, "")
                        {
                            ShareDone = shareDone,
                        };
                }));
            return [.. steps];
        }

        Assert.Equal([1, 0.5, 0.25, 0.125], Tried(1e-3, 0.2));
        Assert.Equal([1, 0.5, 0.25], Tried(1, 0));
        Assert.Equal(1.0 / 256, Tried(1e-3, 0)[^1]);
    }
}
