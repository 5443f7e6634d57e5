using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using ClosureAdapters.Drawing;
using ClosureCore.Foundation;
using ClosureCore.Reports.Drawing;
using CsCheck;

namespace ClosureCore.Tests.Reports;

public partial class FigureRendererTests
{
    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";

    [Fact]
    public void Output_is_the_same_in_any_culture_and_from_any_thread()
    {
        Figure figure = Sample("Title");
        (string svg, byte[] png) = (FigureRenderer.ToSvg(figure), FigureRenderer.ToPng(figure));
        Parallel.ForEach(["de-DE", "tr-TR", "ar-SA"], name =>
        {
            CultureInfo before = CultureInfo.CurrentCulture;
            CultureInfo.CurrentCulture = new CultureInfo(name);
            try
            {
                Assert.Equal(svg, FigureRenderer.ToSvg(figure));
                Assert.Equal(png, FigureRenderer.ToPng(figure));
            }
            finally
            {
                CultureInfo.CurrentCulture = before;
            }
        });
        Assert.Contains("0.2", Texts(svg));
    }

    [Fact]
    public void Figures_in_one_page_share_no_id_and_refer_only_to_their_own()
    {
        string[] page =
        [
            FigureRenderer.ToSvg(Sample("One")),
            FigureRenderer.ToSvg(Sample("Two")),
            FigureRenderer.ToSvg(Sample("One"), copy: 1),
        ];
        static string[] Ids(string svg) =>
            [.. XElement.Parse(svg).Descendants().Attributes("id").Select(id => id.Value)];

        Assert.Distinct(page.SelectMany(Ids));
        Assert.All(page, svg =>
        {
            Assert.StartsWith("<svg ", svg, StringComparison.Ordinal);
            Assert.NotEmpty(Reference().Matches(svg));
            Assert.Subset(
                Ids(svg).ToHashSet(),
                Reference().Matches(svg).Select(match => match.Groups[1].Value).ToHashSet()
            );
        });
    }

    [Fact]
    public void Markup_in_a_name_stays_text()
    {
        const string Name = "</svg><b a='1'>&\"";
        string svg = FigureRenderer.ToSvg(Sample(Name));

        Assert.DoesNotContain("<b ", svg, StringComparison.Ordinal);
        Assert.True(Texts(svg).Count(text => text == Name) >= 5);
    }

    [Fact]
    public void Any_text_and_any_numbers_give_well_formed_svg()
    {
        Gen<string> text = Gen.OneOf(Gen.Char['\0', '~'], Gen.Char['\0', '\uFFFF'])
            .Array[0, 60]
            .Select(letters => new string(letters));
        double[] extremes = [0, double.NaN, double.PositiveInfinity, double.MaxValue, double.MinValue, double.Epsilon];
        Gen<double> number = Gen.OneOf(Gen.Double, Gen.Int[0, extremes.Length - 1].Select(i => extremes[i]));
        Gen.Select(text, number.Array[2], number.Array[2])
            .ForSeededCases(
                one =>
                {
                    var (name, x, y) = one;
                    XElement svg = XElement.Parse(FigureRenderer.ToSvg(Sample(name, x, y)));
                    Assert.DoesNotContain(svg.Descendants().Attributes(), attribute =>
                        attribute.Name.LocalName != "href" && NotANumber().IsMatch(attribute.Value)
                    );
                },
                40
            );
    }

    [Fact]
    public void Unusable_figures_are_refused()
    {
        static string Refusal(params Panel[] panels) =>
            Assert.Throws<ClosureException>(() => FigureRenderer.ToPng(new Figure("", 1, panels))).ErrorId;

        Assert.Equal("NothingToDraw", Refusal());
        Assert.Equal(
            "NothingToDraw",
            Refusal(new HeatMapPanel("", new double[0, 3], new CellAxis("", 0, 1), new CellAxis("", 0, 1)))
        );
        Assert.Equal("UnequalLengths", Refusal(new CurvePanel("", "", "", [new("a", [1, 2], [1.0])])));
        Assert.Equal("UnequalLengths", Refusal(new PointPanel("", "", ["p"], [new("a", [1.0])]) { Floors = [1, 2] }));
        Assert.Equal(
            "FigureTooLarge",
            Refusal([.. Enumerable.Repeat(Sample("").Panels[0], FigureLimits.MostPanels + 1)])
        );
    }

    private static Figure Sample(string text) => Sample(text, [0, 1], [0.5, 1500]);

    private static Figure Sample(string text, double[] x, double[] y) =>
        new(
            text,
            2,
            [
                new CurvePanel(text, text, text, [new(text, x, y) { Lower = x, Upper = y }]) { Rule = x[0] },
                new CurvePanel(
                    "",
                    "",
                    "",
                    [
                        new("b", x, y)
                        {
                            Markers = true,
                            Lower = x,
                            Upper = y,
                        },
                    ]
                )
                {
                    LogY = true,
                },
                new HeatMapPanel(
                    "",
                    new[,]
                    {
                        { y[0], y[1] },
                    },
                    new CellAxis("", 0, 1),
                    new CellAxis("", [text])
                )
                {
                    ColorLabel = text,
                },
                new PointPanel("", "", [text, "q"], [new("b", y)]) { Floors = x },
            ]
        );

    private static IEnumerable<string> Texts(string svg) =>
        XElement.Parse(svg).Descendants(Svg + "text").Select(text => text.Value);

    [GeneratedRegex("(?:url\\(|href=\")#([^)\"]+)")]
    private static partial Regex Reference();

    [GeneratedRegex("nan|inf", RegexOptions.IgnoreCase)]
    private static partial Regex NotANumber();
}
