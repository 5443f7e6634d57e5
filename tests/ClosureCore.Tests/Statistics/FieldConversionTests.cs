using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Statistics;
using ClosureCore.Storage;
using MathNet.Numerics.LinearAlgebra;
using static ClosureCore.Tests.Sampling;
using static ClosureCore.Tests.SimulatedField;
using static ClosureCore.Tests.Symbolic.Plain;

namespace ClosureCore.Tests.Statistics;

public class FieldConversionTests
{
    private static readonly TrajectoryConversion Usual = new()
    {
        RemoveCycle = 12,
        RemoveTrend = true,
        Modes = 3,
        Weight = ModeWeight.Area,
    };

    private static readonly TrajectoryConversion Restore = new() { Restore = true };

    [Fact]
    public void Weighted_modes_are_those_of_a_dense_decomposition()
    {
        Trajectory field = Of(1);
        Matrix<double> values = CreateMatrix.Dense(Names.Length, 240, field.Values()).Transpose(),
            regressors = CreateMatrix.Dense(240, 13, (k, term) => term == 12 ? k
                : k % 12 == term ? 1.0
                : 0),
            weighted = (values - (regressors * regressors.QR().Solve(values))).MapIndexed(
                (_, i, x) => x * Math.Sqrt(Areas[i] / Areas.Average())
            );
        var svd = weighted.Svd();
        Trajectory components = Usual.Of(field);
        foreach ((int k, PrincipalMode mode) in components.Modes.Index())
        {
            Assert.Equal(svd.S[k] * svd.S[k] / svd.S.DotProduct(svd.S), mode.ExplainedVariance, 1e-10);
            Vector<double> pattern = svd.VT.Row(k) * Math.Sign(svd.VT.Row(k).MaxBy(Math.Abs));
            Close([.. pattern], mode.Pattern, 1e-8);
            Close([.. weighted * pattern], components.GetSeries($"pc[{k + 1}]"), 1e-8);
        }
    }

    // White noise has the closest eigenvalues, and so is the hardest case for the iteration.
    [Theory]
    [InlineData(300, 700)]
    [InlineData(700, 300)]
    public void Iterated_modes_of_white_noise_are_exact_and_do_not_depend_on_the_threads(int samples, int width)
    {
        RandomStream random = RandomStream.For(width, "noise");
        double[] values = [.. Enumerable.Range(0, samples * width).Select(_ => random.NextNormal())];
        var data = Trajectory.FromSamples([.. Enumerable.Range(1, width).Select(i => $"x[{i}]")], 1, values);
        Matrix<double> rows = CreateMatrix.Dense(width, samples, values).Transpose();
        Vector<double> mean = rows.ColumnSums() / samples;
        rows = rows.MapIndexed((_, i, x) => x - mean[i]);
        Matrix<double> products =
            samples < width ? rows.TransposeAndMultiply(rows) : rows.TransposeThisAndMultiply(rows);
        double[] exact =
        [
            .. products
                .Evd(Symmetricity.Symmetric)
                .EigenValues.Select(x => x.Real / products.Trace())
                .OrderDescending()
                .Take(6),
        ];
        Trajectory With(int threads) =>
            Workers.Within(threads, new(), () => new TrajectoryConversion { Modes = 6 }.Of(data));
        Trajectory components = With(1);
        Close(exact, [.. components.Modes.Select(mode => mode.ExplainedVariance)], 1e-8);
        Close(
            exact,
            [.. components.Names.Select(name => components.GetSeries(name).Sum(x => x * x) / products.Trace())],
            1e-8
        );
        Assert.Equal(components.Values(), With(3).Values());
    }

    [Fact]
    public void A_record_of_rank_two_may_pass_two_thousand_on_both_sides()
    {
        const int Size = 2100;
        double[] values =
        [
            .. from k in Enumerable.Range(0, Size)
            from i in Enumerable.Range(0, Size)
            select (2 * double.CosPi(2.0 * k / Size)) + (double.SinPi(2.0 * k / Size) * (i % 2 == 0 ? 1 : -1)),
        ];
        var data = Trajectory.FromSamples([.. Enumerable.Range(1, Size).Select(i => $"x[{i}]")], 1, values);
        Close(
            [0.8, 0.2],
            [
                .. new TrajectoryConversion { Modes = 2 }
                    .Of(data)
                    .Modes.Select(mode => mode.ExplainedVariance),
            ],
            1e-10
        );
        AssertRefused("TooManyModes", "only 2", () => new TrajectoryConversion { Modes = 3 }.Of(data));
    }

    [Fact]
    public void Two_restorations_give_back_the_field_with_its_grid_after_saving()
    {
        using var folder = new ScratchFolder();
        Trajectory field = Of(2);
        ResultFile.Save([(Usual with { Modes = Names.Length }).Of(field)], folder.PathOf("a.nc"));
        var loaded = (Trajectory)ResultFile.Load(folder.PathOf("a.nc"))[0];
        Trajectory anomalies = Restore.Of(new TrajectoryPart { Skip = 17 }.Of(loaded)),
            whole = Restore.Of(anomalies);
        Close(
            new TrajectoryPart { Skip = 17 }
                .Of(field)
                .Values(),
            whole.Values(),
            1e-12
        );
        Assert.Equal(field.GetMask("t"), anomalies.GetMask("t"));
        Assert.Equal(field.Units, whole.Units);
        AssertRefused("InvalidSetting", "nothing to restore", () => Restore.Of(whole));
    }

    [Fact]
    public void A_base_period_is_a_fit_to_that_part_which_is_applied_to_the_rest()
    {
        Trajectory field = Of(3),
            based = (Usual with { BasePeriod = ["1993", "2004-06"] }).Of(field),
            part = Usual.Of(new TrajectoryPart { Skip = 36, First = 138 }.Of(field)),
            early = Dated(Trajectory.FromSamples(Names, 1, field.Values()[(5 * Names.Length)..]), 1990, 6, [Sphere]);
        List<string> warnings = [];
        Close(
            based.Values()[15..],
            new TrajectoryConversion { Like = part }
                .Of(early, null, warnings.Add)
                .Values(),
            1e-9
        );
        Assert.Empty(warnings);
        _ = (Usual with { BasePeriod = ["1981", "2000"] }).Of(field, null, warnings.Add);
        AssertWarns(warnings, "base period is shorter");
        AssertRefused("EmptyWindow", "1990-01-01 to 2009-12-01", () =>
            (Usual with { BasePeriod = ["1950", "1960"] }).Of(field)
        );
    }

    [Fact]
    public void New_data_must_be_what_the_conversion_was_made_from()
    {
        Trajectory field = Of(4);
        var like = new TrajectoryConversion { Like = Usual.Of(field) };
        FieldGrid flipped = new("t", new("y", [0, 20, 45, 60, 90], "degrees_north"), Sphere.Coordinates[1]);
        AssertRefused("VariablesDiffer", "other coordinates", () => like.Of(Dated(field, 1990, 1, [flipped])));
        AssertRefused("VariablesDiffer", "lacks t[1,1]", () =>
            like.Of(new TrajectoryPart { Latitude = [0, 60] }.Of(field))
        );
        AssertRefused("VariablesDiffer", "degC", () =>
            like.Of(field.With(field.Metadata with { Units = [.. Names.Select(_ => "degC")] }))
        );
        AssertRefused("TimesDiffer", "-Resample", () => like.Of(new TrajectoryPart { Every = 2 }.Of(field)));
        Trajectory anomalies = (Usual with { Modes = null, Weight = null }).Of(field);
        Close(like.Like.Values(), like.Of(anomalies).Values(), 1e-9);
        List<string> warnings = [];
        _ = like.Of(Dated(anomalies, 1990, 1, [Sphere]), null, warnings.Add);
        AssertWarns(warnings, "anomalies already");
    }

    [Fact]
    public void Latitudes_draw_a_warning_unless_a_weight_is_chosen()
    {
        List<string> warnings = [];
        _ = (Usual with { Weight = ModeWeight.None }).Of(Of(5), null, warnings.Add);
        Assert.Empty(warnings);
        Assert.Null((Usual with { Weight = null }).Of(Of(5), null, warnings.Add).Modes[0].Weights);
        AssertWarns(warnings, "-Weight Area");
        AssertRefused("NoGrid", "no area", () => Usual.Of(Dated(Of(5), 1990, 1)));
    }

    [Theory]
    [InlineData(165, -150)]
    [InlineData(165, 210)]
    [InlineData(-195, -150)]
    public void A_box_and_its_mean_may_cross_the_date_line(double west, double east)
    {
        Trajectory field = Of(6, 3),
            box = new TrajectoryPart { Latitude = [60, 20], Longitude = [west, east] }.Of(field);
        int[] inside = [.. Enumerable.Range(0, Names.Length).Where(i => Points[i] is (>= 1 and <= 3, >= 1 and <= 4))];
        Assert.Equal(inside.Select(i => Names[i]), box.Names);
        Assert.Equal(30 - inside.Length, box.GetMask("t").Count(masked => masked));
        double[] means =
        [
            .. Enumerable
                .Range(0, 3)
                .Select(k => inside.Sum(i => Areas[i] * field.GetState(k)[i]) / inside.Sum(i => Areas[i])),
        ];
        Trajectory derived = Derive(field, FormattableString.Invariant($"areamean(t, 20, 60, {west}, {east})"));
        Close(means, derived.Values());
        Close(means, Derive(box, "areamean(t)").Values());
        Assert.Equal(["K"], derived.Units);
        AssertRefused("EmptyBox", "lon 150 to -135", () => new TrajectoryPart { Longitude = [0, 90] }.Of(field));
    }

    [Fact]
    public void Coordinates_may_be_in_radians_and_in_any_order()
    {
        FieldGrid grid = new("u", new("longitude", [0, Math.PI], "radians"), new("latitude", [0, Math.PI / 3], "rad"));
        Trajectory field = Dated(
            Trajectory.FromSamples(["u[1,1]", "u[1,2]", "u[2,1]", "u[2,2]"], 1, [1, 4, 100, 100]),
            2000,
            1,
            [grid]
        );
        // The cells reach from -30 to 30 and from 30 to 90 degrees, so their areas are as 2 to 1.
        Close([2], Derive(field, "areamean(u, -90, 90, 350, 10)").Values());
    }

    [Fact]
    public void A_running_mean_ends_at_its_sample_and_gaps_stay_gaps()
    {
        Trajectory data = Dated(Trajectory.FromSamples(["u", "v"], 1, [3, 4, 6, 8, 5, 12, 8, 15]), 2000, 11),
            mean = Derive(data, "runmean(sqrt(u^2 + v^2), 3)");
        Close([28.0 / 3, 40.0 / 3], mean.Values());
        Assert.Equal("2001-01-01", mean.StartDate);
        var gappy = Trajectory.FromSegments(["u", "v"], new TrajectorySegment([0, 1, 3], [1, null, null, 2, 3, 4]));
        Assert.Equal([2, null, 6], Derive(gappy, "2*max(u, 0)").GetValues("z"));
        AssertRefused("InvalidSetting", "whole expression", () => Derive(data, "runmean(u, 2) - v"));
        AssertRefused("InvalidSetting", "whole expression", () => Derive(data, "runmean(u, 2) - runmean(v, 2)"));
        AssertRefused("NotFinite", "sample 1", () => Derive(data, "log(u - 4)"));
        AssertRefused("InvalidSetting", "-Restore", () => Derive(Usual.Of(Of(7)), "areamean(t)"));
    }

    [Fact]
    public void Records_are_joined_by_their_dates()
    {
        static Trajectory Months(string name, int year, int month, params double[] values) =>
            Dated(Trajectory.FromSamples([name], 1, values), year, month);
        List<string> warnings = [];
        Trajectory beside = TrajectoryJoin.Of(
            [Months("a", 1999, 11, 1, 2, 3, 4), Months("b", 2000, 1, 5, 6, 7)],
            warnings.Add
        );
        Assert.Equal([3, 5, 4, 6], beside.Values());
        Assert.Equal("2000-01-01", beside.StartDate);
        AssertWarns(warnings, "2000-01-01 to 2000-02-01");

        Trajectory along = TrajectoryJoin.Of([Months("a", 2000, 2, 5, 6), Months("a", 1999, 11, 1, 2)], warnings.Add);
        Assert.Equal([1, 2, null, 5, 6], along.GetValues("a"));
        Assert.Equal("1999-11-01", along.StartDate);
        AssertWarns(warnings, "1 of the 5 times");

        AssertRefused("TimesDiffer", "overlap", () =>
            TrajectoryJoin.Of([Months("a", 2000, 1, 1, 2), Months("a", 2000, 2, 3, 4)])
        );
        AssertRefused("TimesDiffer", "share no time", () =>
            TrajectoryJoin.Of([Months("a", 2000, 1, 1, 2), Months("b", 2001, 1, 3, 4)])
        );
        AssertRefused("TimesDiffer", "does not say when", () =>
            TrajectoryJoin.Of([Months("a", 2000, 1, 1, 2), Trajectory.FromSamples(["b"], 1, [1, 2])])
        );
        AssertRefused("VariablesDiffer", "some of their variables", () =>
            TrajectoryJoin.Of([beside, Months("a", 2001, 1, 3, 4)])
        );
    }

    [Fact]
    public void Plain_times_must_share_a_grid_and_parts_of_a_field_join_to_the_whole()
    {
        static Trajectory At(string name, params double[] times) =>
            Trajectory.FromSegments([name], new TrajectorySegment(times, [.. times.Cast<double?>()]));
        Trajectory joined = TrajectoryJoin.Of([At("a", 1.5, 2), At("a", 0.5, 1)]);
        Assert.Equal([0.5, 1, 1.5, 2], joined.GetTimes());
        Assert.Equal(joined.GetTimes(), joined.Values());
        AssertRefused("TimesDiffer", "do not fall on", () => TrajectoryJoin.Of([At("a", 0, 1, 2), At("b", 0.5, 1.5)]));

        Trajectory components = Usual.Of(Of(8)),
            again = TrajectoryJoin.Of([
                new TrajectoryPart { Skip = 100 }.Of(components),
                new TrajectoryPart { First = 100 }.Of(components),
            ]);
        Assert.Equal(Restore.Of(Restore.Of(components)).Values(), Restore.Of(Restore.Of(again)).Values());
    }

    private static Trajectory Derive(Trajectory data, string text) =>
        new TrajectoryConversion { Derive = [new("z", text)] }.Of(data);
}
