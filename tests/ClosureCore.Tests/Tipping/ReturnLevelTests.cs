using ClosureCore.Closures;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Tipping;
using MathNet.Numerics.Distributions;
using static ClosureCore.Tests.Sampling;
using static ClosureCore.Tests.Tipping.Diffusions;

namespace ClosureCore.Tests.Tipping;

public class ReturnLevelTests
{
    private static readonly ReducedModel Red = Of("slow x; x' = -x; noise x = sqrt(2)");
    private static readonly RareEventSettings Small = new()
    {
        Run = new() { Members = 128 },
        Repeats = 16,
    };

    [Theory]
    [InlineData(-0.3)]
    [InlineData(0)]
    [InlineData(0.25)]
    public void A_fit_has_the_law_of_its_maxima_and_intervals_that_cover(double shape)
    {
        double Quantile(double share) =>
            1e5 + (300 * (shape == 0 ? -Math.Log(-Math.Log(share)) : (Math.Pow(-Math.Log(share), -shape) - 1) / shape));
        ExtremeValueFit[] fits =
        [
            .. Enumerable
                .Range(0, 100)
                .Select(seed =>
                {
                    RandomStream random = RandomStream.For(seed, "maxima");
                    return new ExtremeValueFit([
                        .. Enumerable.Range(0, 60).Select(_ => Quantile(random.NextUniform())),
                    ]);
                }),
        ];

        // The estimate of the shape has a bias of the order of one over the number of maxima.
        AssertCentredOn(shape, fits.Select(fit => fit.Shape), bias: 1.0 / 60);
        Assert.All((double[])[0.5, 0.01], chance =>
            Assert.InRange(
                fits.Select(fit => fit.At(chance))
                    .Count(at => at.Lower < Quantile(1 - chance) && Quantile(1 - chance) < at.Upper),
                86,
                100
            )
        );
        Assert.InRange(fits.Count(fit => fit.Misfit > 1.1), 0, 5);
    }

    [Fact]
    public void A_dated_record_has_calendar_years_and_leaves_out_those_with_gaps()
    {
        // The largest value of each year comes on its last day, and the record starts in March. One year is mostly missing.
        Calendar calendar = Calendar.Gregorian;
        double first = calendar.DayOf(1990, 3, 1);
        double Peak(int year) => 10 - Math.Log(-Math.Log(((7 * year % 31) + 0.5) / 31));
        double[] values = new double[(int)(calendar.DayOf(2020, 2, 1) - first)];
        Array.ForEach([.. Enumerable.Range(1990, 30)], year =>
            values[(int)(calendar.DayOf(year, 12, 31) - first)] = Peak(year)
        );
        values.AsSpan((int)(calendar.DayOf(2000, 2, 1) - first), 200).Fill(double.NaN);
        var record = new Trajectory(
            "Daily",
            ["h (m)"],
            SampleTimes.Even(1, values.Length, 1),
            new MemorySamples([values], 1),
            mayHaveGaps: true
        )
        {
            Dates = new(calendar, first, 1, IsMonthly: false),
            TimeUnit = "days",
        };

        ReturnLevel level = ReturnLevels.Fit(record, new("h (m)", [10]))[0];
        Assert.Equal(("years", 1.0), (level.TimeUnit, level.Block));
        Assert.Equal(
            Enumerable.Range(1990, 30).Except([2000]).Select(Peak).OrderDescending(),
            level.Maxima.Select(one => one.Level)
        );
        Assert.Equal(
            level.Location!.Value
                + (level.Scale!.Value * (Math.Pow(-Math.Log(0.9), -level.Shape!.Value) - 1) / level.Shape.Value),
            level.Level,
            1e-6
        );
        AssertWarns(level.Warnings, "left out: 1");
        Assert.Equal(
            level.Level,
            ReturnLevels.Fit(record, new("\"h (m)\"", [3652.425]) { TimeUnit = "days" })[0].Level,
            1e-6
        );
        AssertRefused("InvalidSetting", "longer than a block", () => ReturnLevels.Fit(record, new("h (m)", [0.5])));
    }

    [Fact]
    public void A_fit_to_independent_samples_has_their_quantiles() =>
        AssertCentredOn(
            Normal.InvCDF(0, 1, Math.Exp(-1 / 1000.0)),
            Enumerable
                .Range(0, 12)
                .Select(seed => ReturnLevels.Fit(Gaussian(seed, 2, 10_000, interval: 20), new("z1", [20_000]))[0].Level)
        );

    [Fact]
    public void A_fit_says_when_its_assumptions_fail()
    {
        double[] noise = Gaussian(1, 1, 20_000).GetSeries("z1");
        IReadOnlyList<string> Warnings(Func<double, int, double> change, double period = 500, double? block = 20) =>
            ReturnLevels
                .Fit(
                    Trajectory.FromSamples(["x"], 0.1, [.. noise.Select(change)]),
                    new("x", [period]) { Block = block }
                )[0]
                .Warnings;

        Assert.Empty(Warnings((x, _) => x));
        AssertWarns(Warnings((x, k) => x + (k / 1e4)), "trend");
        AssertWarns(Warnings((x, k) => x + Math.Cos(k * Math.PI / 2000)), "correlated");
        AssertWarns(Warnings((x, _) => x > 2.3 ? x + 10 : x), "do not follow");
        AssertWarns(Warnings((x, _) => x, period: 1e6), "rests on the fitted tail");
        AssertRefused("RunTooShort", "shorter -Block", () => Warnings((x, _) => x, block: 400));
        AssertRefused("RunTooShort", "1 different", () => Warnings((_, _) => 1));
    }

    [Fact]
    public void Splitting_finds_the_continuous_maximum_of_any_increasing_function()
    {
        ReturnLevel Level(string of) => ReturnLevels.Measure(Red, new(of, [RedTime(5)]), Small)[0];
        ReturnLevel plain = Level("x");

        AssertNear(5, plain);
        Assert.Equal(plain.Level, Math.Log(Level("exp(2*x)").Level) / 2, 1e-9);
    }

    [Fact]
    public void Splitting_finds_a_heavy_tail() =>
        AssertNear(
            16,
            ReturnLevels.Measure(
                Of("slow x; x' = 2 - x; noise x = sqrt(2*x); start x = 2"),
                new("x", [PassageTime(x => 2 - x, x => Math.Sqrt(2 * x), 1e-4, 2, 16)]),
                Small
            )[0]
        );

    [Fact]
    public void A_sample_interval_gives_the_levels_of_those_samples()
    {
        // Samples five correlation times apart are independent, so the chance of each is the interval over the period.
        RareEventSettings settings = new()
        {
            Run = new() { SampleInterval = 5, TimeStep = 0.1 },
            Repeats = 16,
        };
        AssertNear(Normal.InvCDF(0, 1, Math.Exp(-5 / 500.0)), ReturnLevels.Measure(Red, new("x", [500]), settings)[0]);
    }

    [Fact]
    public void Levels_at_a_bound_are_flagged()
    {
        ReturnLevel level = ReturnLevels.Measure(Red, new("min(x, 1)", [1e4]), Small)[0];

        Assert.Equal(1, level.Level);
        AssertWarns(level.Warnings, "at its bound");
    }

    [Fact]
    public void The_levels_do_not_depend_on_the_threads()
    {
        LevelPoint[] Found(int threads) =>
            ReturnLevels
                .Measure(Red, new("x", [1e3]), Small with { Run = Small.Run with { ThreadCount = threads } })[0]
                .Curve;
        Assert.Equal(Found(1), Found(3));
    }

    [Fact]
    [Trait("Length", "Long")]
    public void Red_noise_has_its_return_times_out_to_seven_standard_deviations()
    {
        double[] levels = [3, 4, 5, 6, 7];
        IReadOnlyList<ReturnLevel> found = ReturnLevels.Measure(Red, new("x", Array.ConvertAll(levels, RedTime)));

        Assert.All(found, one => Assert.InRange(one.Period / RedTime(one.Level), 1 / 1.2, 1.2));
        Assert.Empty(found[0].Warnings);
    }

    private static double RedTime(double level) => PassageTime(x => -x, _ => Math.Sqrt(2), -8, 0, level);

    /// <summary>Within twice the half-width of its interval, which must itself be narrow.</summary>
    private static void AssertNear(double exact, ReturnLevel found)
    {
        double width = found.Upper!.Value - found.Lower!.Value;
        Assert.InRange(width / exact, 1e-4, 0.3);
        Assert.Equal(exact, found.Level, width);
    }
}
