using ClosureAdapters.Drawing;
using ClosureCore.Reports.Drawing;
using SkiaSharp;

namespace ClosureCore.Tests.Reports;

/// <summary>Reads the rendered picture back, at places worked out from the data.</summary>
public class FigurePixelTests
{
    private static readonly SKColor Blue = SKColor.Parse("#0072B2"),
        Vermilion = SKColor.Parse("#D55E00"),
        Missing = SKColor.Parse("#A0A0A0");
    private static readonly SKColor Lowest = SKColor.Parse("#440154"),
        Highest = SKColor.Parse("#FDE725");
    private static readonly CellAxis Cells = new("", 1, 2);

    [Fact]
    public void A_name_keeps_its_colour_in_every_panel()
    {
        static Series Level(string name, double y) => new(name, [0, 1], [y, y]);
        using var picture = new Picture(
            new CurvePanel("", "", "", [Level("a", 0), Level("b", 1)]),
            new CurvePanel("", "", "", [Level("b", 0), Level("a", 1)])
        );

        // Linear axes have a margin of 5% of the range at each end.
        AssertNear(Blue, picture.At(0.005, 0.05 / 1.1));
        AssertNear(Vermilion, picture.At(0.005, 1.05 / 1.1));
        AssertNear(Vermilion, picture.At(0.005, 0.05 / 1.1, panel: 1));
        AssertNear(Blue, picture.At(0.005, 1.05 / 1.1, panel: 1));
    }

    [Fact]
    public void A_reference_is_black_with_a_gap_for_a_missing_value_and_a_band_drawn_once()
    {
        var series = new Series("a", [0, 1, 2, 3, 4], [0, 0, double.NaN, 0, 0])
        {
            Reference = true,
            Lower = [-1, -1, -1, -1, -1],
            Upper = [1, 1, 1, 1, 1],
        };
        using var picture = new Picture(new CurvePanel("", "", "", [series]));

        AssertNear(SKColors.Black, picture.At(0.1, 0.5));
        Assert.True(picture.At(0.4, 0.5).Red > 150);
        AssertNear(new SKColor(209, 209, 209), picture.At(0.1, 0.6));
    }

    [Theory]
    [InlineData(false, 0.25, 0.75)]
    [InlineData(true, 0.75, 0.25)]
    public void Cells_lie_where_their_row_and_column_say(bool downward, double firstRow, double secondRow)
    {
        using var picture = new Picture(
            new HeatMapPanel(
                "",
                new[,]
                {
                    { 1, 5 },
                    { double.NaN, double.PositiveInfinity },
                },
                Cells,
                Cells
            )
            {
                RowsDownward = downward,
            }
        );

        AssertNear(Lowest, picture.At(0.25, firstRow));
        AssertNear(Highest, picture.At(0.75, firstRow));
        AssertNear(Missing, picture.At(0.25, secondRow));
        AssertNear(Missing, picture.At(0.75, secondRow));
    }

    [Fact]
    public void A_map_with_no_values_is_all_grey()
    {
        using var picture = new Picture(
            new HeatMapPanel(
                "",
                new[,]
                {
                    { double.NaN },
                },
                Cells,
                Cells
            )
        );

        AssertNear(Missing, picture.At(0.5, 0.5));
    }

    [Fact]
    public void A_diverging_map_is_white_at_zero_and_matches_its_bar()
    {
        using var picture = new Picture(
            new HeatMapPanel(
                "",
                new double[,]
                {
                    { -1, 0, 4 },
                },
                new CellAxis("", 1, 3),
                Cells
            )
            {
                Diverging = true,
            }
        );

        AssertNear(SKColors.White, picture.At(0.5, 0.5));
        AssertNear(picture.At(1, 3.0 / 8, shift: 16), picture.At(0.1, 0.5));
        Assert.True(picture.At(0.1, 0.5) is var negative && negative.Blue > negative.Red + 30);
    }

    [Fact]
    public void Cells_finer_than_a_pixel_are_averaged()
    {
        var stripes = new double[1, 120_000];
        for (int i = 0; i < stripes.Length; i++)
        {
            stripes[0, i] = i < 60_000 && i % 2 == 0 ? -1 : 1;
        }

        using var picture = new Picture(new HeatMapPanel("", stripes, Cells, Cells) { Diverging = true });

        AssertNear(SKColors.White, picture.At(0.25, 0.5));
        AssertNear(SKColor.Parse("#6E0A20"), picture.At(0.75, 0.5));
    }

    [Fact]
    public void Points_and_floors_share_a_logarithmic_axis()
    {
        using var picture = new Picture(
            new PointPanel("", "", ["p", "q"], [new("a", [0.1, 1])]) { Floors = [0.01, 0.1] }
        );

        AssertNear(Blue, picture.At(0.25, 0.5));
        AssertNear(SKColor.Parse("#E0E0E0"), picture.At(0.75, 0.47));
        AssertNear(SKColors.White, picture.At(0.75, 0.53));
    }

    [Fact]
    public void A_long_legend_wraps_above_the_panels()
    {
        static CurvePanel Empty(Func<int, string> name) =>
            new("", "", "", [.. Enumerable.Range(0, 30).Select(i => new Series(name(i), [0.0], [double.NaN]))]);
        using Picture bare = new(Empty(_ => "")),
            crowded = new(Empty(i => $"A rather long name {i}"));

        Assert.True(crowded.Frames[0].Top > bare.Frames[0].Top + 100);
        Assert.Equal(bare.Inside(), crowded.Inside());
    }

    [Fact]
    public void Greek_letters_have_glyphs_of_their_own()
    {
        string[] titles = ["", "Σ", "ε", "λ", "\uFFFD"];
        var panel = new CurvePanel("", "", "", [new("", [0, 1], [0, 1])]);
        Assert.Distinct(
            titles.Select(title => Convert.ToBase64String(FigureRenderer.ToPng(new Figure("x" + title, 1, [panel]))))
        );
    }

    private static void AssertNear(SKColor expected, SKColor actual) =>
        Assert.True(
            Math.Abs(expected.Red - actual.Red)
                + Math.Abs(expected.Green - actual.Green)
                + Math.Abs(expected.Blue - actual.Blue)
                <= 12,
            $"Expected {expected}, found {actual}."
        );

    private sealed class Picture(params Panel[] panels) : IDisposable
    {
        private const int Zoom = FigureRenderer.ScreenDpi / 96;
        private readonly SKBitmap _bitmap = SKBitmap.Decode(FigureRenderer.ToPng(new Figure("", 2, panels)));

        public SKRect[] Frames { get; } = [.. FigureLayout.Of(new Figure("", 2, panels)).Frames];

        public SKColor At(double x, double y, int panel = 0, int shift = 0) =>
            _bitmap.GetPixel(
                (int)(Zoom * (Frames[panel].Left + (x * Frames[panel].Width) + shift)),
                (int)(Zoom * (Frames[panel].Bottom - (y * Frames[panel].Height)))
            );

        public SKColor[] Inside() => [.. Enumerable.Range(0, 40_000).Select(i => At(i % 200 / 200.0, i / 200 / 200.0))];

        public void Dispose() => _bitmap.Dispose();
    }
}
