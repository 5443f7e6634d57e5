using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using System.Xml.Linq;
using ClosureAdapters.Drawing;
using ClosureCore.Closures;
using ClosureCore.Equations;
using ClosureCore.Experiments;
using ClosureCore.Reports;
using ClosureCore.Reports.Drawing;
using ClosureCore.Reports.Pages;
using ClosureCore.Simulation;
using ClosureCore.Statistics;
using ClosureCore.Storage;
using SkiaSharp;
using static ClosureCore.Tests.Reports.Figures;
using static ClosureCore.Tests.Statistics.KnownModels;

namespace ClosureCore.Tests.Reports;

public class JournalFigureTests
{
    private static readonly Lazy<ClosureExperiment> Experiment = new(() =>
        ClosureExperiment.Run(
            SystemBuilder.FromEquations(
                "slow u, v; fast y; u' = y - u; v' = u - 2*v; y' = -10*y - u; noise y = 10, u = 0.1"
            ),
            new ExperimentSettings { Run = Brief(320, 0.01) }
        )
    );

    private static Figure Sized(double width, double? height = null) =>
        Of(PlotKind.Statistics, Experiment.Value.Comparisons[0]) with
        {
            Sheet = new PlotSettings
            {
                Width = width,
                Height = height,
                FontSize = 7,
            }.ToSheet(),
        };

    [Theory]
    [InlineData(85, null, 8, true)]
    [InlineData(85, null, 5, false)]
    [InlineData(85, 400.0, 8, false)]
    public void Panels_flatten_to_fit_a_page_and_too_many_are_told_of(
        double width,
        double? height,
        int panels,
        bool told
    )
    {
        Figure figure = Sized(width, height);
        List<string> warnings = [];
        FigureRenderer.ToPdf(
            figure with
            {
                Columns = 1,
                Panels = [.. Enumerable.Repeat(figure.Panels[0], panels)],
            },
            warnings
        );
        Assert.Equal(told, warnings.Any(text => text.Contains("more than a page holds", StringComparison.Ordinal)));
    }

    [Fact]
    public void Each_format_has_the_size_and_the_lettering_that_were_asked_for()
    {
        Figure figure = Sized(101.6, 76.2);

        byte[] png = FigureRenderer.ToPng(figure, 254);
        using SKBitmap bitmap = SKBitmap.Decode(png);
        Assert.Equal((1016, 762), (bitmap.Width, bitmap.Height));

        // Ten dots to a millimetre, and the checksum that zlib gives that chunk.
        int chunk = png.AsSpan().IndexOf("pHYs"u8);
        Assert.Equal(10_000, BinaryPrimitives.ReadInt32BigEndian(png.AsSpan(chunk + 8)));
        Assert.Equal(0x94695119u, BinaryPrimitives.ReadUInt32BigEndian(png.AsSpan(chunk + 13)));

        byte[] pdf = FigureRenderer.ToPdf(figure);
        Assert.Matches(
            @"(?s)^%PDF.*/MediaBox \[0 0 288(\.0\d*)? 216(\.0\d*)?\].*/FontFile2",
            Encoding.Latin1.GetString(pdf)
        );
        Assert.Equal(pdf, FigureRenderer.ToPdf(figure));

        XElement svg = XElement.Parse(FigureRenderer.ToSvg(figure));
        double pointsPerUnit =
            288 / double.Parse(svg.Attribute("viewBox")!.Value.Split(' ')[2], CultureInfo.InvariantCulture);
        Assert.Equal(("101.6mm", "76.2mm"), (svg.Attribute("width")!.Value, svg.Attribute("height")!.Value));
        Assert.Equal(
            7,
            pointsPerUnit * (double)svg.Descendants().First(text => text.Value == "Lag").Attribute("font-size")!,
            0.01
        );
    }

    [Theory]
    [InlineData(40, 1)]
    [InlineData(85, 2)]
    public void A_narrow_figure_takes_fewer_columns_and_shortens_no_label(double width, int columns)
    {
        Assert.Equal(columns, FigureLayout.Of(Sized(width)).Frames.DistinctBy(frame => frame.Left).Count());
        Assert.DoesNotContain('…', FigureRenderer.ToSvg(Sized(width)));
    }

    [Theory]
    [InlineData(PlotKind.Statistics)]
    [InlineData(PlotKind.Model)]
    [InlineData(PlotKind.Series)]
    [InlineData(PlotKind.PhasePortrait)]
    [InlineData(PlotKind.JointDensity)]
    [InlineData(PlotKind.Spectrum)]
    [InlineData(PlotKind.Tails)]
    public void Every_point_has_labelled_axes_and_a_value_and_the_truth_is_the_full_model(PlotKind kind)
    {
        object?[][] rows = [.. FigureTable.Of(Of(kind, Experiment.Value)).Rows];

        Assert.DoesNotContain(rows, row => row[4] is "" || row[5] is "" || row[6] is null || row[7] is null);
        Assert.Contains(rows, row => row[1] is "Full model" || row[2] is "Full model");
    }

    [Fact]
    public void A_model_keeps_its_look_in_any_company_and_no_two_share_one()
    {
        static SeriesLooks Looks(params string[] models) =>
            new([
                new CurvePanel(
                    "",
                    "",
                    "",
                    [
                        .. ModelKey
                            .Of(
                                models.Select(name =>
                                    (name, (ClosureCore.Systems.TwoScaleSystem?)null, CurveRole.Model)
                                )
                            )
                            .Select(key => key.Curve([0], [0])),
                    ]
                ),
            ]);
        string[] all = [.. ClosureChoice.Named.Select(closure => closure.Name), "Custom", "Mine"];

        SeriesLooks together = Looks(all);

        Assert.All(all, name => Assert.Equal(together[name], Looks(name)[name]));
        Assert.All(all[..^1], name => Assert.True(ModelKey.IsClosure(name), name));
        Assert.Distinct(all.Select(name => (together[name].Color, together[name].Dash)));
        SeriesLooks twice = Looks("Fdt", "Fdt", "ZeroOrder");
        Assert.Equal([together["Fdt"], together["ZeroOrder"]], [twice["Fdt"], twice["ZeroOrder"]]);
        Assert.Distinct(twice.Names.Select(name => twice[name].Color));
    }

    [Fact]
    public void The_units_of_data_reach_the_axes_of_saved_results()
    {
        Trajectory bare = Record(["x"], 0.5, 200, (random, last) => [(0.5 * last[0]) + random.NextDouble()]);
        Trajectory data = bare.At(
            0,
            new Trajectory(
                "",
                ["x"],
                1,
                1,
                0.5,
                new MemorySamples(
                    [
                        [0],
                    ],
                    1
                )
            )
            {
                TimeUnit = "s",
                Units = ["m/s"],
            }
        );
        using var folder = new ScratchFolder();
        ResultFile.Save(
            [
                .. Climate.Measure(data),
                .. Forecasts.Measure(
                    ReducedModel.FromEquations("slow x; x' = -x; noise x = 1"),
                    data,
                    new ForecastSettings { MaxLead = 1, Starts = 16 }
                ),
            ],
            folder.PathOf("saved.nc")
        );

        IEnumerable<string> Labels(object result) =>
            Of(new PlotSettings(), result)
                .Panels.Cast<CurvePanel>()
                .Take(2)
                .SelectMany(panel => new[] { panel.XLabel, panel.YLabel });
        Assert.Equal(
            [
                "x (m/s)",
                "Density ((m/s)⁻¹)",
                "Lag (s)",
                "Correlation",
                "Lead (s)",
                "RMSE (m/s)",
                "Lead (s)",
                "Standard deviation (m/s)",
            ],
            ResultFile.Load(folder.PathOf("saved.nc")).SelectMany(Labels)
        );
        Assert.Equal("Power of x ((m/s)²\u00A0s)", ((CurvePanel)Of(PlotKind.Spectrum, data).Panels[0]).YLabel);
    }

    [Fact]
    public void Every_published_closure_has_a_paper() =>
        Assert.Equal(
            [ClosureKind.MeanState, ClosureKind.Auto],
            ClosureChoice
                .Named.Where(closure => !Citations.Of(closure.Name).Any())
                .Select(closure => closure.Closure)
                .Distinct()
        );
}
