using ClosureCore.Closures;
using ClosureCore.Closures.Empirical;
using ClosureCore.Dynamics;
using ClosureCore.Equations;
using ClosureCore.Experiments;
using ClosureCore.Simulation;
using ClosureCore.Statistics;
using static ClosureCore.Tests.Closures.Records;
using static ClosureCore.Tests.Observing;
using static ClosureCore.Tests.Sampling;

namespace ClosureCore.Tests.Closures;

/// <summary>Empirical and Memory on records with errors of measurement, gaps and uneven times.</summary>
public class ImperfectRecordTests
{
    private const string Wells = "slow x; x' = x - x^3; noise x = 0.55";

    [Theory]
    [InlineData(0.15, 0, 1)]
    [InlineData(0.5, 0, 1)]
    [InlineData(0, 1 / 3.0, 1)]
    [InlineData(0.3, 0, 0.2)]
    public void The_mode_and_the_errors_of_an_oscillator_are_found(double error, double missing, double kept)
    {
        ReducedModel model = Fit(
            Of(Oscillator, (int)(3000 / kept), kept, steps: 2).Measured(error, 1, missing, kept),
            degree: 1
        );
        LinearMode mode = Assert.Single(model.Modes);

        // A complex rate of decay λ errs by √(λ/T) in each part when the path is known, and by little more here.
        Assert.InRange(mode.DecayRateStandardError / Math.Sqrt(0.02 / 3000), 0.75, 1.4);
        Assert.Equal(0.02, mode.DecayRate, 4 * mode.DecayRateStandardError);
        Assert.Equal(Math.Tau / 55, mode.Frequency, 4 * mode.FrequencyStandardError);
        Assert.Equal(error > 0 ? ["a", "b"] : [], model.MeasurementErrors.Select(one => one.Variable));
        Assert.All(model.MeasurementErrors, one => Assert.Equal(error, one.Value, 4 * one.StandardError));
        Assert.Empty(model.Warnings);
    }

    [Fact]
    public void One_variable_in_odd_units_keeps_its_oscillation_through_a_memory_and_its_error_through_its_text()
    {
        Trajectory exact = Of(Oscillator, 5000, 1, steps: 2).Only("a");
        Trajectory record = Trajectory.FromSamples(
            ["p"],
            86_400,
            [.. exact.Measured(0.3).GetSeries("a").Select(a => 101_325 + (700 * a))]
        );
        ReducedModel model = Fit(record);
        LinearMode mode = Assert.Single(model.Modes);

        Assert.Equal(0.02 / 86_400, mode.DecayRate, 4 * mode.DecayRateStandardError);
        Assert.Equal(Math.Tau / 55 / 86_400, mode.Frequency, 4 * mode.FrequencyStandardError);
        Assert.Equal(210, model.MeasurementErrors[0].Value, 4 * model.MeasurementErrors[0].StandardError);

        // The text runs alone, and has the likelihood that the fit found in other units.
        Assert.Equal(
            model.LogLikelihood!.Value,
            DataAssimilation.Run(ReducedModel.FromEquations(model.Equations), record).LogLikelihood,
            1e-3
        );
    }

    [Fact]
    public void No_error_of_measurement_is_invented_for_clean_records() =>
        Assert.All(Enumerable.Range(1, 10), seed =>
            Assert.Empty(
                Fit(Of(Oscillator, 1000, 1, seed, 2).Measured(0, seed, seed % 2 * 0.2), degree: 1).MeasurementErrors
            )
        );

    [Fact]
    public void Quick_relaxation_within_two_wells_is_not_taken_for_an_error_by_a_linear_model() =>
        Assert.Empty(Fit(Of("slow x; x' = 2*(x - x^3); noise x = 0.7", 10_000, 0.2), degree: 1).MeasurementErrors);

    [Fact]
    public void Hindcasts_of_a_noisy_record_start_from_its_filtered_state()
    {
        Trajectory record = Of(Oscillator, 5000, 1, steps: 2).Measured(0.5);
        ForecastSkill skill = Forecasts.Measure(
            Fit(record, degree: 1),
            record,
            new()
            {
                MaxLead = 2,
                SampleInterval = 1,
                Members = 64,
                Starts = 1000,
            }
        )[0];

        // The variance p of a prediction solves the Riccati equation. From the bare sample the error would be 0.73.
        (double kept, double p) = (Math.Exp(-0.04), 1);
        p = Enumerable.Range(0, 100).Aggregate(p, (before, _) => (kept * before * 0.25 / (before + 0.25)) + 1 - kept);
        Assert.Equal(Math.Sqrt(p + 0.25), skill.Rmse[1], 4 * skill.StandardError.Rmse[1]);
    }

    [Fact]
    public void Two_wells_are_found_under_errors_of_measurement_and_gaps()
    {
        ReducedModel model = Fit(Of(Wells, 6000, 0.1).Measured(0.2, missing: 0.1));

        AssertTerms(model.DriftTerms.Where(term => term.Term is "x" or "x^3"), ("x: x", 1), ("x: x^3", -1));
        Assert.Equal(0.2, model.MeasurementErrors[0].Value, 4 * model.MeasurementErrors[0].StandardError);
        Assert.Empty(model.Warnings);
    }

    [Fact]
    public void Two_peaks_are_not_passed_over_when_a_linear_memory_predicts_as_well()
    {
        // A quick red noise is added to the wells, so that most of each change has nothing to do with them.
        const string Equations =
            "slow c; hidden x, e; c' = x - x^3 + 0.55*u - 8*e + 1.2*v; x' = x - x^3 + 0.55*u; e' = -8*e + 1.2*v; wiener u, v; start c = 1, x = c";
        Trajectory record = Of(Equations, 6000, 0.2, steps: 20);
        double Trough(Trajectory data) => Peaks.Trough(Values(data), 0, 1);

        AssertWarns(Fit(record, degree: 1).Warnings, "more than one peak");
        Assert.InRange(Trough(Simulator.Run(Fit(record), new() { Duration = 20_000 }).Slow), Trough(record) / 4, 1);
    }

    [Fact]
    public void The_trough_of_two_Gaussians_is_that_of_their_smoothed_density()
    {
        var random = ClosureCore.Numerics.RandomStream.For(1, "peaks");
        double width = double.Hypot(0.4, 1 / 6.0);
        double Density(double x) =>
            (
                MathNet.Numerics.Distributions.Normal.PDF(1, width, x)
                + MathNet.Numerics.Distributions.Normal.PDF(-1, width, x)
            ) / 2;

        Assert.Equal(
            Enumerable.Range(-1000, 2000).Sum(k => Density(1) - Density(k / 1000.0)) / 1000,
            Peaks.Trough(
                Enumerable.Range(0, 200_000).Select(k => (2 * (k % 2)) - 1 + (0.4 * random.NextNormal())),
                0,
                1
            ),
            0.01
        );
        Assert.InRange(Peaks.Trough(Enumerable.Range(0, 200_000).Select(_ => random.NextNormal()), 0, 1), 0, 1e-3);
    }

    [Fact]
    public void Too_many_variables_for_a_likelihood_use_the_stretches_between_gaps_and_refuse_uneven_times()
    {
        Trajectory exact = Of("slow x[7]; x[i]' = -x[i]; noise x[i] = 1", 4000, 0.2, steps: 2);
        ReducedModel model = Fit(exact.Measured(0, missing: 0.01), degree: 1);

        AssertWarns(model.Warnings, "only the stretches between its gaps");
        AssertCentredOn(
            -1,
            model.DriftTerms.Where(term => term.Term == term.Variable).Select(term => term.Value),
            bias: 0.02
        );
        AssertRefused("IrregularRecord", "-Resample", () => Fit(exact.Measured(0, kept: 0.5)));
    }

    [Fact]
    [Trait("Length", "Long")]
    public void Memory_learns_Lorenz_96_from_a_noisy_record_with_gaps_nearly_as_well_as_from_a_clean_one()
    {
        var system = SystemBuilder.BuiltIn("Lorenz96");
        Trajectory exact = Simulator
            .Run(
                system,
                new()
                {
                    Duration = 400,
                    Members = 1,
                    SampleInterval = 0.05,
                }
            )
            .Slow;
        ModelRun truth = Simulator.Run(system, new() { Duration = 400, Seed = 2 });
        ReducedModel Learnt(Trajectory record) => Reducer.FromRecord(system, record).Make(new(ClosureKind.Memory));
        double Crps(ReducedModel model) =>
            Forecasts.Measure(model, truth, new() { MaxLead = 1, SampleInterval = 1 })[0].Crps[1];
        (ReducedModel clean, ReducedModel noisy) = (Learnt(exact), Learnt(exact.Measured(0.3, missing: 0.1)));

        Assert.Empty(clean.MeasurementErrors);
        Assert.Equal(0.3, noisy.MeasurementErrors[0].Value, 0.015);
        Assert.InRange(Crps(noisy) / Crps(clean), 0.9, 1.25);
    }

    [Fact]
    public void Memory_finds_a_drift_at_uneven_times_and_other_closures_name_the_remedy()
    {
        // The fast variable has the mean -2 x, and acts as a white noise of size 0.5.
        var system = SystemBuilder.FromEquations("slow x; fast y; x' = x + y; y' = -1000*(y + 2*x); noise y = 500");
        Trajectory record = Simulator
            .Run(
                system,
                new()
                {
                    Duration = 1000,
                    Members = 1,
                    SampleInterval = 0.02,
                    TimeStep = 2e-4,
                    SpinUp = 5,
                }
            )
            .Slow.Measured(0.02, kept: 0.5);
        Reducer reducer = Reducer.FromRecord(system, record);

        // A thousand correlation times give a variance to 4.5 %.
        Assert.Equal(
            0.125,
            Simulator.Run(reducer.Make(new(ClosureKind.Memory)), new() { Duration = 16_000 }).SlowVariance,
            0.125 * 0.18
        );
        AssertRefused("IrregularRecord", "-Resample", () => reducer.Make(new(ClosureKind.Polynomial)));
    }
}
