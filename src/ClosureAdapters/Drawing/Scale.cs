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
    private readonly Func<int, IEnumerable<(double Value, string? Label)>> _ticks;

    private Scale(
        double start,
        double end,
        bool logarithmic,
        Func<int, IEnumerable<(double Value, string? Label)>> ticks,
        int intervals = MostIntervals
    )
    {
        (_start, _end, _logarithmic, _ticks) = (start, end, logarithmic, ticks);
        Ticks =
        [
            .. ticks(intervals)
                .Select(tick => new TickMark(Position(tick.Value), tick.Label))
                .Where(tick => tick.Position is > -1e-9 and < 1 + 1e-9),
        ];
    }

    public IReadOnlyList<TickMark> Ticks { get; }

    /// <summary>Whether the ticks are names, which cannot be guessed from their neighbours.</summary>
    public bool IsNamed { get; private init; }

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
    public static Scale Logarithmic(IEnumerable<double> values, bool padded = true)
    {
        (double least, double most) = Bounds(
            values.Where(value => double.IsFinite(value) && value > 0).Select(Math.Log10)
        );

        // A whole decade is always in view, so that there are ticks to read.
        double margin = Math.Max(padded ? 1.5 * Margin * (most - least) : 0, (1.05 - (most - least)) / 2);
        return new Scale(least - margin, most + margin, logarithmic: true, intervals =>
            DecadeTicks(least - margin, most + margin, intervals)
        );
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
            return new Scale(start, end, logarithmic: false, intervals =>
                names
                    .Select((name, i) => (i + 1.0, (string?)name))
                    .Where((_, i) => i % (int)Math.Ceiling((double)count * MostIntervals / intervals / MostNames) == 0)
            )
            {
                IsNamed = true,
            };
        }

        return Between(start, end, leastStep: Math.Abs(step) == 1 && double.IsInteger(axis.First) ? 1 : 0);
    }

    /// <summary>
    /// The position of a value; not finite if the scale has no place for it. Halving first keeps the widest range from
    /// overflowing.
    /// </summary>
    public double Position(double value) =>
        (((_logarithmic ? Math.Log10(value) : value) / 2) - (_start / 2)) / ((_end / 2) - (_start / 2));

    /// <summary>The same linear scale with ticks that are chosen from its ends and the most intervals, if that is given.</summary>
    public Scale With(Func<double, double, int, IEnumerable<(double Value, string? Label)>>? ticks) =>
        ticks is null ? this : new(_start, _end, _logarithmic, intervals => ticks(_start, _end, intervals));

    /// <summary>The same scale with the most ticks that fit, or else with the fewest that can still be read.</summary>
    public Scale Thinned(Func<Scale, bool> fits)
    {
        Scale[] choices =
        [
            .. Enumerable
                .Range(0, MostIntervals)
                .Select(fewer => new Scale(_start, _end, _logarithmic, _ticks, MostIntervals - fewer)
                {
                    IsNamed = IsNamed,
                })
                .Where((scale, fewer) => fewer == 0 || scale.Ticks.Count(tick => tick.Label is not null) >= 2),
        ];
        return Array.Find(choices, scale => fits(scale)) ?? choices[^1];
    }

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
        new(start, end, logarithmic: false, intervals =>
            RoundTicks(Math.Min(start, end), Math.Max(start, end), leastStep, intervals)
        );

    private static IEnumerable<(double, string?)> RoundTicks(double least, double most, double leastStep, int intervals)
    {
        double rough = Math.Clamp((most / intervals) - (least / intervals), leastStep, double.MaxValue / 2);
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

    private static IEnumerable<(double, string?)> DecadeTicks(double least, double most, int intervals)
    {
        int stride = (int)Math.Ceiling((most - least) / intervals);
        bool scientific = least < -4 || most > 5;
        for (int power = (int)Math.Floor(least); power <= most; power++)
        {
            for (int digit = 1; digit <= (stride == 1 ? 9 : 1) && power % stride == 0; digit++)
            {
                bool labelled =
                    digit == 1
                    || (
                        most - least < 2.5
                        && (intervals == MostIntervals ? digit is 2 or 5 : digit == 3 && intervals > 4)
                    );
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
