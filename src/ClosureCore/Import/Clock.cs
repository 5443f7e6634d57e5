using System.Globalization;
using ClosureCore.Foundation;

namespace ClosureCore.Import;

/// <summary>What a series that should rise evenly tells about time.</summary>
internal enum ClockKind
{
    /// <summary>Times, in the units of the model.</summary>
    Time,

    /// <summary>A count of rows or steps, which shows gaps but not the interval.</summary>
    Counter,

    /// <summary>Calendar dates in seconds, which leave the model's unit of time open.</summary>
    Dates,
}

/// <summary>Checks, one value at a time, that samples are evenly spaced, and finds their interval.</summary>
internal sealed class Clock(string name, ClockKind kind, ImportContext context)
{
    /// <summary>
    /// The share by which any step may differ, which covers times that were summed in floating point.
    /// </summary>
    private const double Jitter = 1e-3;

    /// <summary>
    /// The largest shares of a step that rounding to few digits, or to single precision, may explain.
    /// </summary>
    private const double DecimalRounding = 0.05,
        SingleRounding = 0.25;

    private long _count;
    private double _first,
        _beforeLast,
        _last,
        _leastStep = double.MaxValue,
        _greatestStep;
    private bool _rounded,
        _single = true;

    private double MeanStep => (_last - _first) / (_count - 1);

    /// <summary>
    /// The first time of some clocks, if they agree on it and their step is the interval that is used.
    /// </summary>
    public static double? Start(Clock[] clocks, double interval) =>
        clocks is [var first, ..] && clocks.All(clock => clock.Tells(first._first, interval)) ? first._first : null;

    /// <summary>The interval to use: the one given, or else that of the clock, if the file has one.</summary>
    public static double Interval(Clock? clock, ImportContext context)
    {
        double? found = clock?.Found();
        if (context.Options.SampleInterval is not { } given)
        {
            return found
                ?? throw context.Refuse(
                    "MissingSampleInterval",
                    $"{clock?.WhyNoInterval() ?? "No times were found"}. Give -SampleInterval, or name the times with -TimeColumn."
                );
        }

        if (Math.Abs(given - (found ?? given)) > Jitter * given)
        {
            context.Warn($"The times are {found} apart, but the -SampleInterval of {given} is used.");
        }

        return given;
    }

    /// <summary>
    /// Takes the next value; <paramref name="place"/> and <paramref name="number"/> say where it stands.
    /// </summary>
    public void Add(double time, string place, long number)
    {
        double step = time - _last;
        _single &= (float)time == time;
        if (_count == 0)
        {
            _first = _last = time;
        }
        else if (step > 0 && double.IsFinite(time - _first) && (_count == 1 || IsEven(time, step)))
        {
            (_leastStep, _greatestStep) = (Math.Min(_leastStep, step), Math.Max(_greatestStep, step));
        }
        else
        {
            string change =
                kind == ClockKind.Dates
                    ? Message.Of($"moves by {step:G10} seconds")
                    : Message.Of($"goes from {_last:G12} to {time:G12}");
            string expected = step > 0 && _count > 1 ? Message.Of($"the steps before were {MeanStep}") : "it must rise";
            throw context.Refuse(
                "UnevenTimes",
                $"At {place} {number}, {name} {change}, but {expected}. Samples must be evenly spaced, with each run in its own file or member. If they are, give -IgnoreTime with -SampleInterval; if this is not the time, give -TimeColumn another column or None."
            );
        }

        (_beforeLast, _last) = (_last, time);
        _count++;
    }

    /// <summary>Whether another clock of as many values has the same step.</summary>
    public bool Agrees(Clock other) => _count < 2 || Math.Abs(MeanStep - other.MeanStep) <= Jitter * MeanStep;

    private static double Round(double value, int digits) =>
        double.Parse(value.ToString($"E{digits - 1}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    private static int Digits(double value) => Enumerable.Range(1, 17).First(digits => Round(value, digits) == value);

    private static double SingleUnit(double value) => MathF.BitIncrement((float)value) - (float)value;

    private bool Tells(double start, double interval) =>
        kind == ClockKind.Time && _first == start && (_count < 2 || Math.Abs(MeanStep - interval) <= Jitter * interval);

    private bool IsEven(double time, double step)
    {
        double mean = MeanStep,
            excess = Math.Abs(step - mean) - (Jitter * mean);
        if (excess <= 0)
        {
            return true;
        }

        double size = Math.Max(Math.Abs(time), Math.Abs(_beforeLast));
        if (_single && excess <= Math.Min(SingleUnit(size), SingleRounding * mean))
        {
            return true;
        }

        // Rounding moves a step by at most one unit of the last digit written.
        double unit = Math.Pow(
            10,
            Math.Floor(Math.Log10(size)) + 1 - Math.Max(Digits(time), Math.Max(Digits(_last), Digits(_beforeLast)))
        );
        _rounded = true;
        return kind == ClockKind.Time && excess <= Math.Min(unit, DecimalRounding * mean);
    }

    /// <summary>The mean step, or a short decimal that the times cannot tell from it.</summary>
    private double? Found()
    {
        if (kind != ClockKind.Time || _count < 2)
        {
            return null;
        }

        double size = Math.Max(Math.Abs(_first), Math.Abs(_last)),
            mean = MeanStep;

        // The spread of the steps shows how the times were rounded, except when there are too few to show any.
        double spread = _greatestStep - _leastStep + Math.Min(1e-15 * size, Jitter * mean);
        double doubt = Math.Max(spread / (_count - 1), (_single && _count <= 3 ? 2e-7 : 1e-10) * mean);
        double interval = Enumerable
            .Range(1, 6)
            .Select(digits => Round(mean, digits))
            .FirstOrDefault(near => Math.Abs(near - mean) <= doubt, mean);
        if (_rounded && context.Options.SampleInterval is null)
        {
            context.Warn(
                $"The steps of {name} range from {_leastStep} to {_greatestStep}, as rounding would make them, and the interval is taken as {interval:G10}. Give -SampleInterval if you know it better."
            );
        }

        context.Note($"The times in {name} are {interval:G10} apart.");
        return interval;
    }

    private string WhyNoInterval() =>
        _count < 2 ? "One sample gives no interval"
        : kind == ClockKind.Dates
            ? Message.Of(
                $"The dates in {name} are {MeanStep:G10} seconds apart, but the model's unit of time is not known"
            )
        : $"No times were found, only a count in {name}";
}
