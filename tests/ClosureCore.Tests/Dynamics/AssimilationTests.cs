using ClosureCore.Closures;
using ClosureCore.Dynamics;
using ClosureCore.Equations;
using ClosureCore.Experiments;
using ClosureCore.Foundation;
using ClosureCore.Simulation;
using MathNet.Numerics.LinearAlgebra;
using static ClosureCore.Tests.Closures.Records;
using static ClosureCore.Tests.Observing;
using static ClosureCore.Tests.Sampling;

namespace ClosureCore.Tests.Dynamics;

public class AssimilationTests
{
    private static readonly Trajectory Uneven = Of(Oscillator, 400, 0.5).Measured(0.3, missing: 0.3, kept: 0.15);

    private static AssimilationSettings WithError(double error) =>
        new() { ObservationError = new Dictionary<string, double> { ["*"] = error } };

    [Fact]
    public void The_exact_filter_is_Gaussian_conditioning_on_the_whole_record()
    {
        StateEstimate estimate = DataAssimilation.Run(ReducedModel.FromEquations(Oscillator), Uneven, WithError(0.3));

        double[] times = Uneven.GetTimes();
        (int Variable, double Time, double Value)[] known =
        [
            .. from i in (int[])[0, 1]
            from one in Uneven.GetValues(Uneven.Names[i]).Zip(times)
            where one.First is not null
            select (i, one.Second, one.First!.Value),
        ];
        static double Covariance(int i, double t, int j, double s) =>
            Math.Exp(-Math.Abs(t - s) / 50) * Math.Cos((Math.Tau / 55 * (t - s)) - ((i - j) * Math.PI / 2));
        Matrix<double> joint = CreateMatrix.Dense(known.Length, known.Length, (a, b) =>
            Covariance(known[a].Variable, known[a].Time, known[b].Variable, known[b].Time) + (a == b ? 0.09 : 0)
        );
        Vector<double> values = CreateVector.DenseOfEnumerable(known.Select(one => one.Value));

        Assert.True(estimate.IsExact);
        Assert.Equal(
            -0.5
                * (
                    (values * joint.Solve(values))
                    + joint.Cholesky().DeterminantLn
                    + (known.Length * Math.Log(Math.Tau))
                ),
            estimate.LogLikelihood,
            1e-7
        );
        foreach ((int k, double time) in times.Index())
        {
            Vector<double> cross = CreateVector.DenseOfEnumerable(
                known.Select(one => Covariance(1, time, one.Variable, one.Time))
            );
            Assert.Equal(cross * joint.Solve(values), estimate.Mean.GetValues("b")[k]!.Value, 1e-8);
            Assert.Equal(Math.Sqrt(1 - (cross * joint.Solve(cross))), estimate.Spread.GetValues("b")[k]!.Value, 1e-8);
        }
    }

    [Fact]
    public void The_ensemble_has_no_sampling_error_where_the_model_is_all_but_linear()
    {
        Trajectory record = Of(Oscillator, 300, 1).Measured(0.3, missing: 0.3);
        StateEstimate exact = DataAssimilation.Run(ReducedModel.FromEquations(Oscillator), record, WithError(0.3)),
            ensemble = DataAssimilation.Run(
                ReducedModel.FromEquations(Oscillator + "; a' += 1e-12*a^2"),
                record,
                WithError(0.3) with
                {
                    Inflation = 1,
                    Lag = 32,
                }
            );

        // The two begin differently, and a noise that is held through a step errs by about 1e-4.
        Assert.False(ensemble.IsExact);
        Assert.InRange(ensemble.Filtered.ErrorOf(exact.Filtered, 50), 0, 1e-4);
        Assert.InRange(ensemble.Mean.ErrorOf(exact.Mean, 50), 0, 1e-4);
        Assert.InRange(ensemble.Spread.ErrorOf(exact.Spread, 50), 0, 1e-4);
    }

    [Theory]
    [InlineData("")]
    [InlineData("+ 1e-12*x^2")]
    public void Equations_that_depend_on_time_are_followed_between_the_samples(string nonlinear)
    {
        // Without noise and with a known start, the estimate is the solution: exp(sin t), plus sin t in the second variable.
        ReducedModel model = ReducedModel.FromEquations(
            $"time t; slow x, y; x' = cos(t)*x {nonlinear}; y' = cos(t); start x = 1, y = 0; observe z = x + y error 1e-3"
        );
        double[] times = [0.3, 0.5, 1.1, 1.2, 1.6, 2.3, 2.4, 3];
        Trajectory record = Trajectory.FromSegments(
            ["z"],
            new TrajectorySegment(times, [.. times.Select(t => (double?)(Math.Exp(Math.Sin(t)) + Math.Sin(t)))])
        );
        StateEstimate estimate = DataAssimilation.Run(model, record);

        // The midpoint rule errs by h²/24 of the integral, with h = 0.05.
        Assert.Equal(
            times.Select(t => Math.Exp(Math.Sin(t))),
            estimate.Mean.GetValues("x").Select(x => x!.Value),
            (a, b) => Math.Abs(a - b) < 5e-4
        );
        Assert.All(estimate.Spread.GetValues("x"), spread => Assert.InRange(spread!.Value, 0, 1e-9));
    }

    [Fact]
    public void Lorenz_63_has_the_error_that_DAPPER_lists()
    {
        Trajectory truth = Of(Lorenz63, 8000, 0.25, steps: 25);
        StateEstimate estimate = DataAssimilation.Run(
            ReducedModel.FromEquations(Lorenz63),
            truth.Measured(Math.Sqrt(2)),
            WithError(Math.Sqrt(2)) with
            {
                Members = 10,
                Inflation = 1.02,
                TimeStep = 0.01,
            }
        );

        Assert.Equal(0.60, estimate.Filtered.ErrorOf(truth, 100), 0.06);
        Assert.InRange(estimate.Mean.ErrorOf(truth, 100), 0, 0.8 * estimate.Filtered.ErrorOf(truth, 100));
    }

    [Fact]
    public void Lorenz_96_has_the_error_that_DAPPER_lists_with_fewer_members_than_variables()
    {
        const string Equations = "slow x[40]; x[i]' = x[i-1]*(x[i+1] - x[i-2]) - x[i] + 8";
        Trajectory truth = Of(Equations, 3000, 0.05, steps: 1);
        StateEstimate estimate = DataAssimilation.Run(
            ReducedModel.FromEquations(Equations),
            truth.Measured(1),
            WithError(1) with
            {
                Members = 24,
                Inflation = 1.013,
                TimeStep = 0.05,
                Lag = 0,
            }
        );

        Assert.Equal(0.18, estimate.Filtered.ErrorOf(truth, 400), 0.018);
    }

    [Fact]
    [Trait("Length", "Long")]
    public void Memory_follows_two_scale_Lorenz_96_better_than_a_polynomial_with_red_noise()
    {
        var system = SystemBuilder.BuiltIn("Lorenz96");
        var reducer = new Reducer(Simulator.Run(system, new() { Duration = 800 }));
        Trajectory truth = Simulator
            .Run(
                system,
                new()
                {
                    Duration = 100,
                    Members = 1,
                    SampleInterval = 0.05,
                    Seed = 2,
                }
            )
            .Slow;
        double Error(ClosureSettings closure) =>
            DataAssimilation
                .Run(reducer.Make(closure), truth.Measured(1), WithError(1) with { Members = 40, Lag = 0 })
                .Filtered.ErrorOf(truth, 100);

        double memory = Error(new(ClosureKind.Memory));
        Assert.InRange(memory, 0.25, 0.32);
        Assert.InRange(Error(new(ClosureKind.Polynomial, NoiseKind.AR1)), memory, 0.4);
    }

    [Fact]
    public void The_fast_variable_of_a_system_is_estimated_with_an_honest_spread()
    {
        var system = SystemBuilder.FromEquations("slow x; fast y; x' = x - x^3 + y; y' = -4*y; noise y = 3");
        ModelRun truth = Simulator.Run(
            system,
            new()
            {
                Duration = 400,
                Members = 1,
                SampleInterval = 0.1,
                TimeStep = 0.01,
                SpinUp = 10,
            },
            keepFast: true
        );
        StateEstimate estimate = DataAssimilation.Run(system, truth.Slow.Measured(0.05), WithError(0.05));

        // About 1,500 independent errors give their mean square to 4 %.
        double[] scores =
        [
            .. truth
                .Fast!.GetSeries("y")
                .Zip(estimate.Mean.GetSeries("y"), estimate.Spread.GetSeries("y"))
                .Select(one => (one.First - one.Second) / one.Third),
        ];
        Assert.Equal(1, scores.Average(z => z * z), 0.15);
        Assert.Empty(estimate.Warnings);
        Assert.Equal(400.1, estimate.Forecast(1).Slow.Start!.Value, 1e-9);
    }

    [Fact]
    public void A_forecast_starts_from_the_distribution_at_the_end_of_an_uneven_record()
    {
        ReducedModel model = ReducedModel.FromEquations(Oscillator + "; observe a error 0.3, b error 0.3");
        StateEstimate estimate = DataAssimilation.Run(model, Uneven, new() { Members = 1024 });
        var settings = new RunSettings { Members = 1024, SampleInterval = 5 };
        double Last(Trajectory path, string name) => path.GetValues(name)[^1]!.Value;
        double decay = Math.Exp(-5.0 / 50),
            mean =
                decay
                * (
                    (Math.Cos(Math.Tau / 11) * Last(estimate.Mean, "a"))
                    - (Math.Sin(Math.Tau / 11) * Last(estimate.Mean, "b"))
                );

        foreach (
            ModelRun run in (ModelRun[])
                [estimate.Forecast(5, settings), Outlook.Run(model, Uneven, 5, settings, new WorkMonitor())]
        )
        {
            Assert.Equal(Uneven.GetTimes()[^1] + 5, run.Slow.Start!.Value, 1e-9);
            AssertCentredOn(mean, run.FinalState.Select(state => state[0]));
        }
    }

    [Fact]
    public void An_error_of_measurement_that_is_left_out_draws_warnings()
    {
        var warnings = DataAssimilation
            .Run(ReducedModel.FromEquations(Oscillator), Of(Oscillator, 500, 1).Measured(0.3))
            .Warnings;

        AssertWarns(warnings, "not white");
        AssertWarns(warnings, "spread is too small");
    }

    [Fact]
    public void What_cannot_be_filtered_is_refused_with_its_remedy()
    {
        ReducedModel lorenz = ReducedModel.FromEquations(Lorenz63);
        Trajectory x = Of(Lorenz63, 50, 0.1).Only("x");

        AssertRefused("ObservationErrorNeeded", "-ObservationError", () => DataAssimilation.Run(lorenz, x));
        AssertRefused("VariablesDiffer", "observe a = x", () => DataAssimilation.Run(lorenz, Uneven, WithError(1)));
        AssertRefused("UnknownVariable", "'q'", () =>
            DataAssimilation.Run(lorenz, x, new() { ObservationError = new Dictionary<string, double> { ["q"] = 1 } })
        );
        AssertRefused("InvalidSetting", "Inflation", () =>
            DataAssimilation.Run(lorenz, x, WithError(1) with { Inflation = double.NaN })
        );
        AssertRefused("InvalidSetting", "Members", () =>
            DataAssimilation.Run(lorenz, x, WithError(1) with { Members = 1 })
        );
        AssertRefused("BlowUp", "step", () =>
            DataAssimilation.Run(lorenz, Of(Lorenz63, 50, 1, steps: 100).Only("x"), WithError(1) with { TimeStep = 1 })
        );
        AssertRefused("TooManySteps", "unit of time", () =>
            DataAssimilation.Run(lorenz, Trajectory.FromSamples(["x"], 1e9, [1, 2, 3]), WithError(1))
        );
    }
}
