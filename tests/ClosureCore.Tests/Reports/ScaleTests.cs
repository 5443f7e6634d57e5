using System.Globalization;
using ClosureAdapters.Drawing;
using CsCheck;

namespace ClosureCore.Tests.Reports;

public class ScaleTests
{
    private const string Raised = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹";
    private static readonly Gen<double> AnySize = Gen.Select(Gen.Double[-10, 10], Gen.Int[-280, 300], (digits, power) =>
        digits * Math.Pow(10, power)
    );

    [Theory]
    [InlineData(0, 20, "0 5 10 15 20")]
    [InlineData(-0.3, 0.3, "−0.3 −0.2 −0.1 0 0.1 0.2 0.3")]
    [InlineData(0, 2.5e-6, "0 5×10⁻⁷ 10⁻⁶ 1.5×10⁻⁶ 2×10⁻⁶ 2.5×10⁻⁶")]
    [InlineData(1000, 1000.5, "1000.0 1000.1 1000.2 1000.3 1000.4 1000.5")]
    public void Ticks_are_round_numbers(double least, double most, string expected) =>
        Assert.Equal(
            expected,
            string.Join(' ', Scale.Linear([least, most], padded: false).Ticks.Select(tick => tick.Label))
        );

    [Fact]
    public void Whole_numbered_cells_get_whole_ticks_at_their_centres() =>
        Assert.Equal(
            [new TickMark(0.75, "1"), new TickMark(0.25, "2")],
            Scale.Cells(new CellAxis("", 1, 2), 2, reversed: true).Ticks
        );

    [Fact]
    public void Every_linear_label_reads_as_the_value_at_its_position() =>
        Gen.Select(AnySize, Gen.Int[-17, 3], Gen.Bool)
            .ForSeededCases(
                one =>
                {
                    var (start, spread, padded) = one;
                    double[] values = [start, start + (Math.Abs(start) * Math.Pow(10, spread))];
                    CheckLabels(Scale.Linear(values, padded), values);
                },
                2000
            );

    [Fact]
    public void Every_logarithmic_label_reads_as_the_value_at_its_position() =>
        Gen.Select(AnySize.Where(value => value > 0 && double.IsNormal(value)), Gen.Double[0, 7])
            .ForSeededCases(
                one =>
                {
                    var (start, decades) = one;
                    double[] values = [start, start * Math.Pow(10, decades)];
                    CheckLabels(Scale.Logarithmic(values), values);
                },
                2000
            );

    [Fact]
    public void The_widest_range_does_not_overflow() =>
        CheckLabels(Scale.Linear([double.MinValue, double.MaxValue], padded: true), [double.MinValue, double.MaxValue]);

    private static void CheckLabels(Scale scale, double[] values)
    {
        TickMark[] labelled = [.. scale.Ticks.Where(tick => tick.Label is not null)];
        Assert.InRange(labelled.Length, 2, 9);
        Assert.All(labelled, tick => Assert.Equal(tick.Position, scale.Position(Read(tick.Label!)), 1e-4));
        Assert.All(values, value => Assert.InRange(scale.Position(value), 0, 1));
    }

    private static double Read(string label)
    {
        int power = Array.FindIndex([.. label], Raised.Contains);
        if (power >= 0)
        {
            string mantissa = label[..(power - 2)];
            label =
                (mantissa.EndsWith('×') ? mantissa[..^1] : mantissa + "1")
                + "e"
                + string.Concat(label[power..].Select(c => "-0123456789"[Raised.IndexOf(c, StringComparison.Ordinal)]));
        }

        return double.Parse(label.Replace('−', '-'), CultureInfo.InvariantCulture);
    }
}
