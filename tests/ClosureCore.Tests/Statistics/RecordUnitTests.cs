using ClosureCore.Closures;
using ClosureCore.Experiments;
using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Statistics;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Tests.Statistics;

/// <summary>Cycles, angles and comparisons of imported records, in their own calendars and units.</summary>
public sealed class RecordUnitTests : ImportTest
{
    private static readonly DateTime First = new(1950, 1, 1);

    [Theory]
    [InlineData(1, 365, 7305)]
    [InlineData(7, 52, 1040)]
    public void A_cycle_of_about_a_year_follows_the_calendar(int days, double period, int count)
    {
        Trajectory data = Import(
            Table("date,T", count, i =>
                $"{First.AddDays(days * i):yyyy-MM-dd},{12 * double.CosPi(2 * days * i / 365.2425)}"
            ),
            new() { SampleInterval = 1 }
        );
        Assert.InRange(Convert(data, period).Max(Math.Abs), 0, 1e-6);
        Assert.Empty(Warnings);
    }

    [Fact]
    public void The_seasons_of_a_model_follow_it_too()
    {
        double[] noise = Red(520);
        Trajectory data = Import(
            Table("date,x", noise.Length, i => $"{First.AddDays(7 * i):yyyy-MM-dd},{noise[i]}"),
            new() { SampleInterval = 1 }
        );
        ReducedModel model = new Reducer(data).Make(
            new(ClosureKind.Empirical)
            {
                Period = 52,
                Degree = 1,
                Noise = NoiseKind.None,
            }
        );
        Assert.Equal(365.2425 / 7, model.Settings.Period!.Value, 1e-9);
    }

    [Theory]
    [InlineData(1980, 1 / 12.0, 12, 12, "-RemoveCycle 1.")]
    [InlineData(0, 2, 12, 12, "-RemoveCycle 24.")]
    [InlineData(0, 7, 364, 365.25 / 7, "-RemoveCycle 365.25.")]
    [InlineData(0, 1, 12, 12, null)]
    public void A_cycle_that_remains_is_named(double start, double step, double period, double samples, string? advice)
    {
        double[] noise = Red(1500);
        Convert(
            Import(
                Table("time,T", noise.Length, i =>
                    $"{start + (i * step):F6},{(8 * double.CosPi(2 * i / samples)) + noise[i]}"
                )
            ),
            period
        );
        Assert.Equal(advice, Warnings.SingleOrDefault()?.Split("give ")[^1]);
    }

    [Theory]
    [InlineData(Math.Tau, -0.5, 0.45, 0.03)]
    [InlineData(360, 0, 0.02, 0.03)]
    [InlineData(360, 0, 0.02, 0.25)]
    public void An_angle_that_wraps_is_named_and_unwrapped(double turn, double least, double mean, double spread)
    {
        double[] angle = [.. Red(400).Select(x => turn * (mean + (spread * x)))];
        Trajectory data = Import(
            Table("time,phi", angle.Length, i => $"{i},{angle[i] - (turn * Math.Floor((angle[i] / turn) - least))}")
        );
        Warned("-Unwrap 'phi'");
        Assert.Equal(
            angle,
            new TrajectoryConversion { Unwrap = ["phi"] }
                .Of(data)
                .GetSeries("phi"),
            (a, b) => Math.Abs(a - b) < 1e-9
        );
        var random = new Random(1);
        Warnings.Clear();
        Import(Table("time,u", 400, i => $"{i},{turn * (least + random.NextDouble())}"));
        Assert.Empty(Warnings);
    }

    [Theory]
    [InlineData("hours", 24, "K", 1)]
    [InlineData("d", 1, "mK", 1000)]
    [InlineData("min", 1440, "kelvin", 1)]
    [InlineData("seconds since 2000-01-01", 86_400, "millikelvin", 1000)]
    public void Records_are_compared_in_the_units_of_the_reference(string time, double step, string unit, double scale)
    {
        (Trajectory model, Trajectory reference) = (
            Record(time, step, unit, scale),
            Record("days since 2000-01-01", 1, "K", 1)
        );
        foreach (object other in (object[])[reference, Climate.Measure(reference)[0]])
        {
            StatisticsComparison comparison = Compare(model, other);
            Assert.InRange(comparison.Autocorrelation + Math.Abs(comparison.VarianceRatio - 1), 0, 1e-9);
            Assert.Empty(comparison.ModelStatistics.Warnings);
        }
    }

    [Fact]
    public void Units_that_cannot_be_converted_are_named()
    {
        Trajectory reference = Record("days", 1, "K", 1);
        Sampling.AssertWarns(Compare(Record("days", 1, "degC", 1), reference).ModelStatistics.Warnings, "in degC in");
        Refused("UnitsDiffer", "hours", () =>
            Compare(Climate.Measure(Record("hours", 1, "K", 1))[0], Climate.Measure(reference)[0])
        );
        Assert.Equal(
            [1e-3, 1, 1, null, null],
            ((string[])["mm/day|m day-1", "hPa|mbar", "W m**-2|W/m2", "km2|m2", "mm/day|mm/s"]).Select(pair =>
                UnitConversion.Factor(pair.Split('|')[0], pair.Split('|')[1])
            )
        );
    }

    [Fact]
    public void Every_sample_of_unequal_runs_is_measured_converted_and_fitted()
    {
        double[] x = Red(2160);
        double[][] runs = [x[..60], x[60..660], x[660..]];
        Trajectory Data(Func<double, int, double> value) =>
            Trajectory.FromSegments(
                ["x"],
                [
                    .. runs.Select(run => new TrajectorySegment(
                        [.. run.Select((_, k) => (double)k)],
                        [.. run.Select((one, k) => (double?)value(one, k))]
                    )),
                ]
            );
        Trajectory data = Data((one, _) => one);
        SlowStatistics measured = Climate.Measure(data)[0];
        double mean = x.Average(),
            variance = x.Average(one => Math.Pow(one - mean, 2)),
            next = runs.SelectMany(run => run.Zip(run[1..], (a, b) => (a - mean) * (b - mean))).Average() / variance;
        Assert.Equal(
            [2160, mean, variance, next],
            [measured.Origin.Duration, measured.Mean, measured.Variance, measured.Autocorrelation[1]],
            (a, b) => Math.Abs(a - b) < 1e-9
        );

        double[] byPhase = [.. Enumerable.Range(0, 4).Select(phase => x.Where((_, k) => k % 4 == phase).Average())];
        Trajectory anomalies = new TrajectoryConversion { RemoveCycle = 4, Modes = 1 }.Of(
            Data((one, k) => one + (k % 4))
        );
        Assert.Equal(x.Select((one, k) => one - byPhase[k % 4]), Values(anomalies), (a, b) => Math.Abs(a - b) < 1e-9);

        ReducedModel model = new Reducer(data).Make(new(ClosureKind.Empirical) { Degree = 1 });
        Assert.Equal(Math.Log(next), model.DriftTerms.Single(term => term.Term == "x").Value, 0.005);
        Assert.Empty(model.Warnings);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(40, 40)]
    [InlineData(40, 3)]
    public void Eigenvectors_agree_with_those_of_the_library(int size, int rank)
    {
        // A matrix of low rank with the unit matrix added has one eigenvalue many times.
        var random = new Random(size + rank);
        Matrix<double> factor = Matrix<double>.Build.Dense(size, rank, (_, _) => random.NextDouble() - 0.5),
            matrix = factor.TransposeAndMultiply(factor) + Matrix<double>.Build.DenseIdentity(size);
        var own = new SymmetricEigenproblem(matrix.ToRowArrays(), new WorkMonitor());
        Matrix<double> vectors = Matrix<double>.Build.DenseOfColumnArrays(Enumerable.Range(0, size).Select(own.Vector));
        Assert.Equal(
            matrix.Evd(Symmetricity.Symmetric).EigenValues.Select(value => value.Real),
            own.Values.Order(),
            (a, b) => Math.Abs(a - b) < 1e-12
        );
        Assert.InRange(
            (
                vectors.TransposeThisAndMultiply(matrix * vectors)
                - Matrix<double>.Build.DenseOfDiagonalArray(own.Values)
            ).FrobeniusNorm(),
            0,
            1e-12
        );
        Assert.Throws<OperationCanceledException>(() =>
            new SymmetricEigenproblem(matrix.ToRowArrays(), new WorkMonitor(new(canceled: true)))
        );
    }

    private static double[] Red(int count)
    {
        (var random, double x) = (new Random(2), 0);
        return [.. Enumerable.Range(0, count).Select(_ => x = (0.8 * x) + (2 * random.NextDouble()) - 1)];
    }

    private static StatisticsComparison Compare(object model, object reference) =>
        Assert.Single(new Comparer([reference], new(), ErrorNorm.Relative).Judge(model, new WorkMonitor()));

    private Trajectory Record(string time, double step, string unit, double scale)
    {
        double[] x = Red(600);
        return Import(Table($"time ({time}),T ({unit})", x.Length, i => $"{i * step},{x[i] * scale}"));
    }

    private double[] Convert(Trajectory data, double period) =>
        new TrajectoryConversion { RemoveCycle = period }
            .Of(data, warn: Warnings.Add)
            .GetSeries("T");
}
