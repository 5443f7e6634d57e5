using ClosureAdapters.Drawing;
using ClosureCore.Reports;
using ClosureCore.Simulation;
using ClosureCore.Statistics;
using static ClosureCore.Tests.Sampling;
using static ClosureCore.Tests.SimulatedField;

namespace ClosureCore.Tests.Reports;

public class MapTests
{
    [Fact]
    public void A_map_has_north_at_the_top_and_joins_a_box_across_the_end_of_its_grid()
    {
        FieldGrid grid = new("u", new("lon", [0, 45, 90, 135, 180, 225, 270, 315]), new("lat", [10, 0]));
        (int X, int Y)[] points =
        [
            .. from x in Enumerable.Range(1, 8) from y in Enumerable.Range(1, 2) where (x, y) != (2, 1) select (x, y),
        ];
        Trajectory field = Dated(
            Trajectory.FromSamples(
                [.. points.Select(at => $"u[{at.X},{at.Y}]")],
                1,
                [.. points.Select(at => (10.0 * at.X) + at.Y)]
            ),
            2000,
            3,
            [grid]
        );
        HeatMapPanel map = Draw(new TrajectoryPart { Longitude = [-45, 45] }.Of(field), PlotKind.Map)[0];
        Assert.Equal(
            new[,]
            {
                { 82, 12, 22 },
                { 81, 11, double.NaN },
            },
            map.Values
        );
        Assert.Equal((-45, 45, 0, 10, "March 2000"), (map.X.First, map.X.Last, map.Y.First, map.Y.Last, map.Title));
        Assert.False(map.RowsDownward);
    }

    [Fact]
    public void A_pattern_is_the_regression_of_the_field_on_its_standardised_component()
    {
        var conversion = new TrajectoryConversion { RemoveCycle = 12, RemoveTrend = true };
        Trajectory components = (conversion with { Modes = 2, Weight = ModeWeight.Area }).Of(Of(1));
        double[] series = components.GetSeries("pc[2]");
        double regression =
            series.Zip(conversion.Of(Of(1)).GetSeries("t[1,6]"), (a, b) => a * b).Average()
            / Math.Sqrt(series.Average(x => x * x));
        HeatMapPanel map = Draw(components, PlotKind.Patterns)[1];
        Assert.Equal(regression, map.Values[map.Values.GetLength(0) - 1, 5], 1e-9);
        Assert.Equal((150, 225, true), (map.X.First, map.X.Last, map.Diverging));

        // The latitudes are uneven, so each row of the picture shows the nearest.
        double Latitude(int row) => double.Lerp(map.Y.First, map.Y.Last, row / (map.Values.GetLength(0) - 1.0));
        double[] masked =
        [
            .. Enumerable
                .Range(0, map.Values.GetLength(0))
                .Where(row => double.IsNaN(map.Values[row, 2]))
                .Select(Latitude),
        ];
        Assert.Equal(52.5, masked.Min(), 0.2);
        Assert.Equal(75, masked.Max(), 0.2);
    }

    [Fact]
    public void Temperatures_have_a_plain_scale_and_what_has_no_grid_has_no_map()
    {
        Assert.False(Draw(Of(1), PlotKind.Map)[0].Diverging);
        AssertRefused("NoGrid", "no map", () => Draw(Dated(Of(1), 2000, 1), PlotKind.Map));
        AssertRefused("WrongKind", "-Modes", () => Draw(Of(1), PlotKind.Patterns));
        AssertRefused("FigureTooLarge", "-To alone", () =>
            FigureChoice.Of([Of(1)], new(new() { Kind = PlotKind.Map, From = "1995" }))
        );
    }

    [Fact]
    public void A_value_within_rounding_of_the_end_of_the_scale_has_its_colour()
    {
        static byte[] Picture(double value) =>
            ClosureCore.Reports.Drawing.FigureRenderer.ToPng(
                new(
                    "",
                    1,
                    [
                        new HeatMapPanel(
                            "",
                            new[,]
                            {
                                { value, 0 },
                            },
                            new("x", 0, 1),
                            new("y", 0, 0)
                        )
                        {
                            Diverging = true,
                            SharedScale = [-1, 1],
                        },
                    ]
                ),
                50,
                []
            );
        Assert.Equal(Picture(1), Picture(1 - 2e-16));
    }

    private static HeatMapPanel[] Draw(object result, PlotKind kind) =>
        [.. FigureChoice.Of([result], new(new() { Kind = kind })).Panels.Cast<HeatMapPanel>()];
}
