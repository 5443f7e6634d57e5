using System.Globalization;

namespace ClosureAdapters.Drawing;

/// <summary>A mark at a position from 0 to 1 along an axis. A minor one has no label.</summary>
internal readonly record struct TickMark(double Position, string? Label);

/// <summary>Maps values to positions from 0 to 1 along an axis, and chooses its ticks.</summary>
internal sealed class Scale
{
    private const double Margin = 0.05;
    private const int MostIntervals = 7;
    private const int MostNames = 16;
    private readonly double _start;
    private readonly double _end;
    private readonly bool _logarithmic;

    private Scale(double start, double end, bool logarithmic, IEnumerable<(double Value, string? Label)> ticks)
    {
        (_start, _end, _logarithmic) = (start, end, logarithmic);
        Ticks =
        [
            .. ticks
                .Select(tick => new TickMark(Position(tick.Value), tick.Label))
                .Where(tick => tick.Position is > -1e-9 and < 1 + 1e-9),
        ];
    }

    public IReadOnlyList<TickMark> Ticks { get; }

    /// <summary>A scale over the finite values, with a margin at each end if <paramref name="padded"/>.</summary>
    public static Scale Linear(IEnumerable<double> values, bool padded, double leastStep = 0)
    {
        (double least, double most) = Bounds(values.Where(double.IsFinite));
        double size = Math.Max(Math.Abs(least), Math.Abs(most));
        double margin =
            size < 1e-290 ? 1
            : most - least < 1e-10 * size ? 0.1 * size
            : padded ? (Margin * most) - (Margin * least)
            : 0;
        return Between(Math.Max(least - margin, double.MinValue), Math.Min(most + margin, double.MaxValue), leastStep);
    }

    /// <summary>A logarithmic scale over the finite values above zero.</summary>
    public static Scale Logarithmic(IEnumerable<double> values)
    {
        (double least, double most) = Bounds(
            values.Where(value => double.IsFinite(value) && value > 0).Select(Math.Log10)
        );

        // A whole decade is always in view, so that there are ticks to read.
        double margin = Math.Max(1.5 * Margin * (most - least), (1.05 - (most - least)) / 2);
        return new Scale(least - margin, most + margin, logarithmic: true, DecadeTicks(least - margin, most + margin));
    }

    /// <summary>A scale that ends at the outer edges of the cells.</summary>
    public static Scale Cells(CellAxis axis, int count, bool reversed)
    {
        double step = count > 1 && axis.Last != axis.First ? (axis.Last - axis.First) / (count - 1) : 1;
        double start = axis.First - (step / 2),
            end = start + (count * step);
        if (reversed)
        {
            (start, end) = (end, start);
        }

        if (axis.Names is { } names)
        {
            int stride = (int)Math.Ceiling(count / (double)MostNames);
            return new Scale(
                start,
                end,
                logarithmic: false,
                names.Select((name, i) => (i + 1.0, (string?)name)).Where((_, i) => i % stride == 0)
            );
        }

        return Between(start, end, leastStep: Math.Abs(step) == 1 && double.IsInteger(axis.First) ? 1 : 0);
    }

    /// <summary>
    /// The position of a value; not finite if the scale has no place for it. Halving first keeps the widest range from
    /// overflowing.
    /// </summary>
    public double Position(double value) =>
        (((_logarithmic ? Math.Log10(value) : value) / 2) - (_start / 2)) / ((_end / 2) - (_start / 2));

    private static (double Least, double Most) Bounds(IEnumerable<double> values)
    {
        (double least, double most) = (double.PositiveInfinity, double.NegativeInfinity);
        foreach (double value in values)
        {
            (least, most) = (Math.Min(least, value), Math.Max(most, value));
        }

        return least <= most ? (least, most) : (0, 0);
    }

    private static Scale Between(double start, double end, double leastStep) =>
        new(start, end, logarithmic: false, RoundTicks(Math.Min(start, end), Math.Max(start, end), leastStep));

    private static IEnumerable<(double, string?)> RoundTicks(double least, double most, double leastStep)
    {
        double rough = Math.Max((most / MostIntervals) - (least / MostIntervals), leastStep);
        int power = (int)Math.Floor(Math.Log10(rough));
        int multiple = Array.Find([1, 2, 5, 10], candidate => candidate * Math.Pow(10, power) >= rough * (1 - 1e-9));
        (multiple, power) = multiple == 10 ? (1, power + 1) : (multiple, power);
        double step = multiple * Math.Pow(10, power);
        int top = (int)Math.Floor(Math.Log10(Math.Max(Math.Abs(least), Math.Abs(most))));
        for (long k = (long)Math.Floor(least / step); k <= Math.Ceiling(most / step); k++)
        {
            yield return (k * step, Format(k * multiple, power, scientific: top is > 5 or < -4));
        }
    }

    private static IEnumerable<(double, string?)> DecadeTicks(double least, double most)
    {
        int stride = (int)Math.Ceiling((most - least) / MostIntervals);
        bool scientific = least < -4 || most > 5;
        for (int power = (int)Math.Floor(least); power <= most; power++)
        {
            for (int digit = 1; digit <= (stride == 1 ? 9 : 1) && power % stride == 0; digit++)
            {
                bool labelled = digit == 1 || (most - least < 2.5 && digit is 2 or 5);
                yield return (digit * Math.Pow(10, power), labelled ? Format(digit, power, scientific) : null);
            }
        }
    }

    /// <summary>
    /// Writes <paramref name="digits"/> × 10^<paramref name="power"/> from whole numbers, so that no rounding error
    /// shows.
    /// </summary>
    private static string Format(long digits, int power, bool scientific)
    {
        if (digits == 0)
        {
            return "0";
        }

        string sign = digits < 0 ? "−" : "",
            text = Math.Abs(digits).ToString(CultureInfo.InvariantCulture);
        if (!scientific)
        {
            string padded = text.PadLeft(Math.Max(1 - power, 0), '0');
            return sign + (power >= 0 ? text + new string('0', power) : padded.Insert(padded.Length + power, "."));
        }

        string mantissa = text.Insert(1, ".").TrimEnd('0').TrimEnd('.');
        string exponent = string.Concat(
            (power + text.Length - 1)
                .ToString(CultureInfo.InvariantCulture)
                .Select(c => c == '-' ? '⁻' : "⁰¹²³⁴⁵⁶⁷⁸⁹"[c - '0'])
        );
        return sign + (mantissa == "1" ? "" : mantissa + "×") + "10" + exponent;
    }
}
