using ClosureAdapters.Drawing;
using ClosureCore.Closures;
using ClosureCore.Reports;
using ClosureCore.Simulation;
using ClosureCore.Statistics;
using MathNet.Numerics.Distributions;
using static ClosureCore.Tests.Reports.Figures;
using static ClosureCore.Tests.Statistics.KnownModels;

namespace ClosureCore.Tests.Reports;

public class RunFiguresTests
{
    private static readonly double[] Count = [.. Enumerable.Range(0, 48).Select(k => (double)k)];

    // Four years of months from January 2000, whose value is their number.
    private static readonly Trajectory Months = new("Months", ["a"], 1, 48, 1, new MemorySamples([Count], 1))
    {
        Dates = new Timeline(Calendar.Gregorian, Calendar.Gregorian.DayOf(2000, 1, 1), 1, IsMonthly: true),
        TimeUnit = "months",
        Units = ["m/s"],
    };

    [Fact]
    public void The_spectrum_of_an_autoregression_is_the_exact_one_whatever_its_mean()
    {
        const double Phi = 0.8,
            Interval = 0.25;
        Trajectory record = Record(["x"], Interval, 3000, (random, last) =>
            [20 + (Phi * (last[0] == 0 ? 100 : last[0])) + Normal.Sample(random, 0, 1)]
        );

        Series power = Of(PlotKind.Spectrum, record).Curve(0);

        AssertCovers(power, f => 2 * Interval / (1 + (Phi * Phi) - (2 * Phi * Math.Cos(Math.Tau * f * Interval))), 0.6);
        Assert.InRange(power.X[^1], 0.95 / (2 * Interval), 1 / (2 * Interval));
    }

    [Fact]
    public void The_tails_of_an_exponential_law_fall_on_its_line()
    {
        Trajectory record = Record(["x"], 1, 4000, (random, _) => [Exponential.Sample(random, 2)]);

        Figure figure = Of(PlotKind.Tails, record);

        // A bin holds the mean of the density over its width.
        double half = figure.Curve(0).X[1] - figure.Curve(0).X[0];
        AssertCovers(figure.Curve(0), x => 2 * Math.Exp(-2 * x) * Math.Sinh(half) / half, 0.3, x => x < 3);
        Assert.True(((CurvePanel)figure.Panels[0]).LogY);
    }

    [Fact]
    public void A_joint_density_is_that_of_a_correlated_Gaussian_on_the_axes_that_were_named()
    {
        Trajectory record = Record(["u", "idle", "v"], 1, 8000, (random, _) =>
        {
            double v = Normal.Sample(random, 5, 1);
            return [(2 * v) + Normal.Sample(random, 0, 3), 0, v];
        });

        var map = (HeatMapPanel)
            Of(new PlotSettings { Kind = PlotKind.JointDensity, Variables = ["v", "u"] }, record).Panels[0];

        object?[][] cells = [.. FigureTable.Of(new Figure("", 1, [map])).Rows];
        double area = (map.X.Last - map.X.First) * (map.Y.Last - map.Y.First) / (63 * 63),
            samples = 16 * 8000;
        (double Seen, double Expected)[] counts =
        [
            .. from cell in cells
            let v = (double)cell[6]!
            let expected = samples * area * Normal.PDF(5, 1, v) * Normal.PDF(2 * v, 3, (double)cell[7]!)
            where expected > 20
            select (samples * area * (double)cell[10]!, expected),
        ];
        Assert.Equal(("v", "u"), (map.X.Label, map.Y.Label));
        Assert.InRange(counts.Average(one => Math.Pow(one.Seen - one.Expected, 2) / one.Expected), 0.8, 1.2);
        Assert.Equal(1, area * map.Values.Cast<double>().Sum(), 1e-9);
    }

    [Fact]
    public void A_portrait_has_the_member_and_window_that_were_asked_for()
    {
        Trajectory record = Record(["a", "b"], 0.1, 50, (random, _) => [random.NextDouble(), random.NextDouble()]);

        Series path = Of(
                new PlotSettings
                {
                    Kind = PlotKind.PhasePortrait,
                    Members = [3],
                    From = "0.3",
                    To = "0.7",
                },
                record
            )
            .Curve(0);

        Assert.Equal(record.GetSeries("a", 2)[2..7], path.X);
        Assert.Equal(record.GetSeries("b", 2)[2..7], path.Y);
    }

    [Fact]
    public void A_lone_variable_is_drawn_against_itself_as_much_later_as_its_axis_says()
    {
        Figure figure = Of(PlotKind.PhasePortrait, Months);

        double delay = Assert.Single(figure.Curve(0).Y.Zip(figure.Curve(0).X, (later, now) => later - now).Distinct());
        Assert.Equal($"a, {delay} months later (m/s)", ((CurvePanel)figure.Panels[0]).YLabel);
    }

    [Theory]
    [InlineData("2001", "2001", 12, 23)]
    [InlineData("2000-03", "2000-5", 2, 4)]
    [InlineData("2000-03-02", "2000-06-01", 3, 5)]
    [InlineData("1990", null, 0, 47)]
    public void A_window_of_dates_counts_to_the_end_of_the_last(string from, string? to, int first, int last) =>
        Assert.Equal(Count[first..(last + 1)], Of(new PlotSettings { From = from, To = to }, Months).Curve(0).Y);

    [Fact]
    public void Dates_give_the_axis_and_refuse_what_is_no_date()
    {
        Assert.Equal(2001.5, Of(PlotKind.Series, Months).Curve(0).X[18], 1e-9);
        var part = (CurvePanel)Of(new PlotSettings { From = "2003-07" }, Months).Panels[0];
        Assert.Equal(
            ("Months since July 2003", 5, "2003-12-01"),
            (part.XLabel, part.Series[0].X[^1], part.Series[0].Dates![^1])
        );
        AssertRefused("InvalidSetting", () => Of(new PlotSettings { From = "2001-02-30" }, Months));
        AssertRefused("InvalidSetting", () => Of(new PlotSettings { From = "12.5" }, Months));
    }

    [Fact]
    public void A_long_series_keeps_its_spike()
    {
        var values = new double[100_000];
        values[54_321] = -7;

        Series curve = Of(new PlotSettings { To = "1e5" }, Trajectory.FromSamples(["x"], 1, values)).Curve(0);

        Assert.InRange(curve.X.Count, 1000, 4000);
        Assert.Equal((54_322, -7), curve.X.Zip(curve.Y).MinBy(point => point.Second));
    }

    [Fact]
    public void A_plume_has_the_mean_and_quantiles_of_a_relaxing_process_and_the_record_beyond_its_start()
    {
        ReducedModel model = ReducedModel.FromEquations("slow a; a' = -0.1*a; noise a = 2");
        ModelRun forecast = Forecasts.Run(
            model,
            new TrajectoryPart { First = 31 }.Of(Months),
            10,
            new RunSettings { Members = 4000, TimeStep = 0.25 }
        );

        Figure figure = Of(new PlotSettings { Reference = Months }, forecast);

        (Series truth, Series plume) = (figure.Curve(0), figure.Curve(0, 1));
        (double mean, double spread) = (30 / Math.E, Math.Sqrt(20 * (1 - Math.Exp(-2))));
        Assert.Equal((10, "2003-05-01"), (plume.X[^1], plume.Dates![^1]));
        Assert.Equal(mean, plume.Y[^1], 4 * spread / Math.Sqrt(4000));
        Assert.Equal(mean - (1.645 * spread), plume.Lower![^1], 9 * spread / Math.Sqrt(4000));
        Assert.Equal(mean + (1.645 * spread), plume.Upper![^1], 9 * spread / Math.Sqrt(4000));
        Assert.Equal(truth.X.Select(lead => lead + 30), truth.Y);
        Assert.Equal(10, truth.X[^1]);
        Assert.Equal(
            [(0, "2002-07"), (6, "2003-01"), (12, "2003-07")],
            ((CurvePanel)figure.Panels[0]).DateTicks!(0, 10, 2)!
        );
    }

    [Fact]
    public void Ranks_are_relative_to_a_reliable_ensemble_however_many_share_a_bar()
    {
        ForecastSkill Skill(double[] shares) =>
            new(
                "m",
                "r",
                null,
                "x",
                new() { SampleInterval = 1 },
                new([
                    [0.0],
                ]),
                new([
                    [0.0],
                ]),
                null,
                1,
                8,
                []
            )
            {
                RankHistogram = shares,
            };

        Figure figure = Of(
            PlotKind.RankHistogram,
            Skill([0.5, 0.25, 0.25]),
            Skill([.. Enumerable.Repeat(0.01, 100)]),
            Skill([.. new double[99], 1])
        );

        Assert.Equal([1.5, 0.75, 0.75], figure.Curve(0).Y);
        Assert.All(figure.Curve(0, 1).Y, level => Assert.Equal(1, level, 1e-12));
        Assert.Equal([.. new double[20], 21], figure.Curve(0, 2).Y);
    }
}
