using ClosureAdapters.Drawing;
using ClosureCore.Reports;
using ClosureCore.Reports.Drawing;
using ClosureCore.Simulation;

namespace ClosureCore.Tests.Reports;

public class LabelTests
{
    [Theory]
    [InlineData("T (K)", "K", 1, "T (K)")]
    [InlineData("T[ K ]", "K", 1, "T (K)")]
    [InlineData("u (m/s)", "m/s", 1, "u (m/s)")]
    [InlineData("T_K", "K", 1, "T_K")]
    [InlineData("u / m s^-1", "m s^-1", 1, "u / m s^-1")]
    [InlineData("T (K), 3 days later", "K", 1, "T, 3 days later (K)")]
    [InlineData("Power of T (K)", "K", 2, "Power of T (K²)")]
    [InlineData("SST (north)", "K", 1, "SST (north) (K)")]
    [InlineData("x[1]", "1", 1, "x[1] (1)")]
    [InlineData("Sum", "m", 1, "Sum (m)")]
    public void A_unit_is_printed_once(string quantity, string unit, int power, string label) =>
        Assert.Equal(label, new UnitPair("", unit).Label(quantity, power));

    [Theory]
    [InlineData("Niño ε Ж m² →", null)]
    [InlineData("温度", "'温' and '度'")]
    [InlineData("a\U0001F30A", "'\U0001F30A'")]
    [InlineData("\u05D0", "'\u05D0'")]
    public void Letters_that_cannot_be_set_are_named_wherever_they_stand(string text, string? named)
    {
        Series Line(string name) => new(name, [0, 1], [0, 1]);
        Panel[] panels =
        [
            new CurvePanel(text, "", "", [Line("")]),
            new CurvePanel("", "", text, [Line("")]),
            new CurvePanel("", "", "", [Line(text)]),
            new HeatMapPanel("", new double[1, 1], new CellAxis("", [text]), new CellAxis("", 0, 1)),
            new PointPanel("", "", [text], [new PointSeries("", [1])]),
        ];
        Assert.All(panels, panel =>
        {
            List<string> warnings = [];
            FigureRenderer.ToSvg(new Figure("", 1, [panel]), warnings: warnings);
            Assert.Equal(
                named is null ? [] : [named],
                warnings.Select(warning => warning.Split("cannot set ")[1].Split(", so")[0])
            );
        });
    }
}
