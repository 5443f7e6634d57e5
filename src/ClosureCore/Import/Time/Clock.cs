using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;

namespace ClosureCore.Import.Time;

/// <summary>Checks, one rising value at a time, that samples are evenly spaced, and finds their timing. Calendar months are even.</summary>
internal sealed class Clock
{
    /// <summary>The share by which any step may differ, which covers times that were summed in floating point.</summary>
    private const double Jitter = 1e-3;

    /// <summary>The largest shares of a step that rounding to few digits, or to single precision, may explain.</summary>
    private const double DecimalRounding = 0.05,
        SingleRounding = 0.25;

    private readonly TimeReading _reading;
    private readonly ImportContext _context;
    private readonly List<double> _monthly = [];
    private long _count;
    private double _first,
        _beforeLast,
        _last,
        _leastStep = double.MaxValue,
        _greatestStep;
    private bool _rounded,
        _isUneven,
        _single = true;

    public Clock(TimeReading reading, ImportContext context) => (_reading, _context) = (reading, context);

    private Pace Pace => _reading.Pace;

    private TimeUnits Units => _reading.Units;

    private double MeanStep => (_last - _first) / (_count - 1);

    /// <summary>The calendar months in a step, or 0. A part of a file may have another step than its leading rows.</summary>
    private int Months =>
        Pace is { IsEven: true, Months: > 0 }
        && _count > 1
        && Math.Abs((MeanStep / Units.MeanMonth / Pace.Months) - 1) > 0.1
            ? 0
            : Pace.Months;

    /// <summary>The timing of samples that have no clock.</summary>
    public static Timing Without(ImportContext context, string why = "No times were found") =>
        new(
            context.Options.SampleInterval
                ?? throw context.Refuse(
                    "MissingSampleInterval",
                    $"{why}. Give -SampleInterval, or name the times with -TimeColumn."
                )
        );

    /// <summary>Takes the next value, unless it is uneven.</summary>
    public bool TryAdd(double time)
    {
        double step = time - _last;
        _single &= (float)time == time;
        if (_count == 0)
        {
            _first = time;
        }
        else if (
            step > 0
            && !_isUneven
            && double.IsFinite(time - _first)
            && (Pace.IsEven ? _count == 1 || IsEven(time, step) : Math.Abs(MonthsAhead(time)) < Pace.MonthSlack)
        )
        {
            (_leastStep, _greatestStep) = (Math.Min(_leastStep, step), Math.Max(_greatestStep, step));
        }
        else
        {
            return false;
        }

        (_beforeLast, _last) = (_count == 0 ? 0 : _last, time);
        _count++;
        if (Pace.Months > 0 && Units.Seconds < TimeUnits.Month)
        {
            _monthly.Add(time);
        }

        return true;
    }

    /// <summary>Takes a later value that is not even. From then on only <see cref="UnevenTimes"/> gives the timing.</summary>
    public void AddUneven(double time) => (_last, _isUneven) = (time, true);

    /// <summary>Whether an uneven value is no later than the last.</summary>
    public bool GoesBack(double value) => value <= _last;

    /// <summary>Whether an uneven value comes early, as the last does where a solver also saves the end of its span.</summary>
    public bool IsEarly(double value) =>
        _count > 2 && _reading.Kind != ClockKind.Counter && value - _last is >= 0 and var step && step < MeanStep;

    /// <summary>What is wrong with an uneven value.</summary>
    public string Fault(double value)
    {
        string Spell(double time) =>
            _reading.IsAge ? Message.Of($"{0 - time:G12}")
            : Units.DayOf(time) is var day && double.IsNaN(day) ? Message.Of($"{time:G12}")
            : Units.Calendar!.Format(day);
        double step = value - _last;
        string why =
            !(step > 0) ? $", but it must {(_reading.IsAge ? "fall" : "rise")}"
            : (Pace.IsEven ? step > 1.5 * MeanStep : MonthsAhead(value) > 0) && DateOfNext() is { } date
                ? $": {date} is missing{(_reading.Kind == ClockKind.Dates && date.Contains("-02-29", StringComparison.Ordinal) ? " (if there are no leap days, say noleap in a column called calendar)" : "")}"
            : Pace.IsEven && _count > 1 ? Message.Of($", but the steps before were {MeanStep} {Units.Name}").TrimEnd()
            : ", which is not an even step";
        return $"{_reading.Label} goes from {Spell(_last)} to {Spell(value)}{why}";
    }

    /// <summary>The month or date that the next sample should have, if the values are dates.</summary>
    public string? DateOfNext() => _reading.IsAge || _isUneven ? null : DatesFrom(0)?.Describe(_count);

    /// <summary>Whether another clock of as many values has the same step.</summary>
    public bool Agrees(Clock other) =>
        _count < 2 || other._count < 2 || !Pace.IsEven || Math.Abs(MeanStep - other.MeanStep) <= Jitter * MeanStep;

    public bool StartsWith(Clock other) => _first == other._first;

    public Timing Timing()
    {
        double? given = _context.Options.SampleInterval;
        if (_reading.Kind == ClockKind.Counter)
        {
            return Without(_context, $"No times were found, only a count in {_reading.Label}") with
            {
                Own = _count < 2 ? null : new(_first, MeanStep, Units, _reading.Kind),
            };
        }

        if (_count < 2)
        {
            return new Timing(given ?? double.NaN)
            {
                Start = _reading.Kind == ClockKind.Time ? _first : null,
                Dates =
                    Units.DayOf(_first) is var day && !double.IsNaN(day)
                        ? new Timeline(Units.Calendar!, day, 0, IsMonthly: false)
                        : null,
                Own = new(_first, double.NaN, Units, _reading.Kind),
            };
        }

        double own = Pace.IsEven ? Found() : Months * Units.MeanMonth;
        return Stepping(_reading, _first, own, Months, given, _context) with { Dates = DatesFrom(0) };
    }

    /// <summary>The interval, the unit and the start of values that advance by some step.</summary>
    /// <param name="reading">What the values mean.</param>
    /// <param name="first">The first of them.</param>
    /// <param name="own">The step, in their unit.</param>
    /// <param name="months">The calendar months in it, or 0.</param>
    /// <param name="given">The interval that the user gave it.</param>
    /// <param name="context">The import.</param>
    public static Timing Stepping(
        TimeReading reading,
        double first,
        double own,
        int months,
        double? given,
        ImportContext context
    )
    {
        double? seconds = months > 0 ? months * TimeUnits.Month : own * reading.Units.Seconds;
        string UnitWhere(Func<double, bool> fits) => UnitsOfTime.Where(seconds, fits);
        (double found, string unit) = (own, reading.Units.Name);
        if (reading.Kind == ClockKind.Dates)
        {
            // Written dates have no unit, so they take the longest of which the step is a whole number.
            unit = UnitWhere(count => count > 0.5 && Math.Abs(count - Math.Round(count)) < 1e-6)
                is { Length: > 0 } whole
                ? whole
                : "seconds";
            unit = unit == "weeks" ? "days" : unit;
            found = Numerics.Round.Clean(seconds!.Value / new TimeUnits(unit).Seconds!.Value);
            if (given is null)
            {
                context.Warn(
                    $"Dates have no unit, so the interval is taken as {found} in {unit}. Give -SampleInterval to confirm or change that."
                );
            }
        }

        bool isOwn = Math.Abs((given ?? found) - found) <= Jitter * found;
        var timing = new Timing(given ?? found)
        {
            Unit = isOwn ? unit : UnitWhere(count => Math.Abs(count - given!.Value) <= Jitter * count),
            Start = isOwn && reading.Kind == ClockKind.Time ? first : null,
            Own = new(first, own, reading.Units, reading.Kind),
            Step = seconds is null ? null : (seconds.Value, Message.Of($"{found} {unit}")),
        };
        if (!isOwn && timing.Unit is "" && reading.Kind == ClockKind.Time)
        {
            context.Warn($"The times are {found} apart, but the -SampleInterval of {given} is used.");
        }

        context.Note($"The times in {reading.Label} are {$"{Message.Of($"{found:G10}")} {unit}".TrimEnd()} apart.");
        return timing;
    }

    /// <summary>The dates from a sample on, if the values are dates.</summary>
    public Timeline? DatesFrom(long sample)
    {
        (double first, double last) = (Units.DayOf(_first), Units.DayOf(_last));
        if (_count == 0 || double.IsNaN(first + last) || (_count < 2 && Months == 0))
        {
            return null;
        }

        Timeline dates =
            Months == 0 ? new(Units.Calendar!, first, (last - first) / (_count - 1), IsMonthly: false)
            : _monthly is [] ? new(Units.Calendar!, first, Months, IsMonthly: true)
            : Timeline.Monthly(Units.Calendar!, [.. _monthly.Select(Units.DayOf)], Months);
        return dates.Step > 0 ? dates.From(sample) : null;
    }

    private double MonthsAhead(double value) => Units.MonthsOf(value) - Units.MonthsOf(_first) - (_count * Pace.Months);

    private static int Digits(double value) =>
        Enumerable.Range(1, 17).First(digits => Round.ToDigits(digits, value) == value);

    private static double SingleUnit(double value) => MathF.BitIncrement((float)value) - (float)value;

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
        bool isRounded = _reading.Kind == ClockKind.Time && excess <= Math.Min(unit, DecimalRounding * mean);
        _rounded |= isRounded;
        return isRounded;
    }

    /// <summary>The mean step, or a short decimal that the times cannot tell from it.</summary>
    private double Found()
    {
        double size = Math.Max(Math.Abs(_first), Math.Abs(_last)),
            mean = MeanStep;

        // The spread of the steps shows how the times were rounded, except when there are too few to show any.
        double spread = _greatestStep - _leastStep + Math.Min(1e-15 * size, Jitter * mean);
        double doubt = Math.Max(spread / (_count - 1), (_single && _count <= 3 ? 2e-7 : 1e-10) * mean);
        double interval = Enumerable
            .Range(1, 6)
            .Select(digits => Round.ToDigits(digits, mean))
            .FirstOrDefault(near => Math.Abs(near - mean) <= doubt, mean);
        if (_rounded && _context.Options.SampleInterval is null)
        {
            _context.Warn(
                $"The steps of {_reading.Label} range from {_leastStep} to {_greatestStep}, as rounding would make them, and the interval is taken as {interval:G10}. Give -SampleInterval if you know it better."
            );
        }

        return interval;
    }
}
