using System.Globalization;
using System.Text.RegularExpressions;
using ClosureCore.Simulation;
using Calendar = ClosureCore.Simulation.Calendar;

namespace ClosureCore.Import.Time;

/// <summary>What the numbers of a clock mean, as in <c>s</c> or <c>days since 1990-01-01</c>.</summary>
/// <param name="Name">The unit, in the plural if it is a common one.</param>
/// <param name="Calendar">The calendar, if the numbers count from a date.</param>
/// <param name="Epoch">The day of that date.</param>
internal sealed partial record TimeUnits(string Name, Calendar? Calendar = null, double Epoch = 0)
{
    /// <summary>The seconds in a mean month.</summary>
    public const double Month = UnitsOfTime.Month;

    /// <summary>Those of dates that were written out.</summary>
    public static TimeUnits Written { get; } = WrittenIn(Calendar.Gregorian);

    /// <summary>Those of years such as 1990 or 1990.25.</summary>
    public static TimeUnits Years { get; } = new("years", Calendar.Gregorian, Calendar.Gregorian.DayAt(0));

    /// <summary>The length of the unit, if it is a known one.</summary>
    public double? Seconds { get; } = UnitsOfTime.SecondsIn(Name);

    /// <summary>A month of the calendar, in this unit.</summary>
    public double MeanMonth =>
        Seconds >= Month ? Month / Seconds.Value : Calendar!.Year / 12 * Calendar.SecondsInDay / Seconds!.Value;

    /// <summary>Those of dates that were written out in some calendar.</summary>
    public static TimeUnits WrittenIn(Calendar calendar) => new("seconds", calendar, calendar.DayOf(1970, 1, 1));

    /// <summary>Whether units count from something that is written like a date, whether or not it can be read.</summary>
    public static bool HasOrigin(string units) =>
        Since().Split(units.Trim(), 2) is [_, var origin] && origin.Any(char.IsAsciiDigit);

    public static TimeUnits Parse(string units, string calendar)
    {
        string[] parts = Since().Split(units.Trim(), 2);
        var unit = new TimeUnits(UnitsOfTime.Named(parts[0]));
        return
            parts is [_, var origin]
            && unit.Seconds is not null
            && Calendar.Named(calendar) is { } named
            && EpochOf(origin, named) is var epoch
            && !double.IsNaN(epoch)
            ? unit with
            {
                Calendar = named,
                Epoch = epoch,
            }
            : unit;
    }

    /// <summary>The day that a number stands for; NaN if none. Months and years are those of the calendar.</summary>
    public double DayOf(double value) =>
        Calendar is null || !(Math.Abs(value * Seconds!.Value / Calendar.SecondsInDay) < Calendar.Reach / 2)
            ? double.NaN
        : Seconds >= Month ? Calendar.DayAt(Calendar.MonthsAt(Epoch) + Math.Round(value / MeanMonth, 8))
        : Epoch + (value * Seconds.Value / Calendar.SecondsInDay);

    /// <summary>The inverse of <see cref="DayOf"/>.</summary>
    public double ValueOf(double day) =>
        Seconds >= Month
            ? (Calendar!.MonthsAt(day) - Calendar.MonthsAt(Epoch)) * MeanMonth
            : (day - Epoch) * Calendar.SecondsInDay / Seconds!.Value;

    /// <summary>The same as a count of months.</summary>
    public double MonthsOf(double value) =>
        DayOf(value) is var day && double.IsNaN(day) ? day : Calendar!.MonthsAt(day);

    /// <summary>The day of an origin, as UDUNITS, Ferret or GrADS spell it; NaN if it is none.</summary>
    private static double EpochOf(string origin, Calendar calendar)
    {
        if (Origin().Match(origin) is not { Success: true } date)
        {
            return double.NaN;
        }

        double Part(string name, double otherwise = 0) =>
            date.Groups[name].Success
                ? double.Parse(date.Groups[name].ValueSpan, CultureInfo.InvariantCulture)
                : otherwise;

        // These two calendars have no year 0, so their year -1 is the one before year 1 (CF conventions, section 4.4.1).
        double year = Part("y") + (Part("y") < 0 && calendar.Name is "standard" or "julian" ? 1 : 0),
            month = date.Groups["name"].Success ? DateSpelling.Month(date.Groups["name"].ValueSpan) : Part("m", 1),
            zone = (date.Groups["sign"].Value == "-" ? -1 : 1) * ((60 * Part("zh")) + Part("zm"));
        return calendar.DayOf(year, month, Part("d", 1))
            + (((60 * ((60 * Part("h")) + Part("min") - zone)) + Part("s")) / Calendar.SecondsInDay);
    }

    [GeneratedRegex(
        @"[\s_]+(?:since|after|from|ref)[\s_:]+|\s*@\s*",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Since();

    [GeneratedRegex(
        """
            ^(?: (?<y>[0-9]{4}) (?<m>[0-9]{2}) (?<d>[0-9]{2})
               | (?<y>[-+]?[0-9]{1,6}) (?: (?<mark>[-/.]) \ ? (?: (?<m>[0-9]{1,2}) | (?<name>[a-z]{3,9}) ) (?: \k<mark> \ ? (?<d>[0-9]{1,2}) )? )
               | (?<y>[-+]?[0-9]{4}) \ (?<m>[0-9]{1,2}) \ (?<d>[0-9]{1,2})
               | (?<y>[-+]?[0-9]{1,5})
               | (?<d>[0-9]{1,2})? [-\ ]? (?<name>[a-z]{3,9}) [-,\ ]* (?<y>[0-9]{4})
               | (?<name>[a-z]{3,9}) \.? [-\ ] (?<d>[0-9]{1,2}) [-,\ ]+ (?<y>[0-9]{4})
            )
            (?: (?: [T_,\s]+ (?<h>[0-9]{1,2}) (?: : \ ? (?<min>[0-9]{1,2}) (?: : \ ? (?<s>[0-9]{1,2} (?:\.[0-9]*)?) )? )?
                  | (?: [T_\s]+ | (?<=^[0-9]{8}) ) (?<h>[0-9]{2}) (?: (?<min>[0-9]{2}) (?<s>[0-9]{2} (?:\.[0-9]*)?)? )? )
                (?: \s* (?:UTC|GMT)? (?: (?<sign>[-+]) | \s ) (?<zh>[0-9]{1,2}) (?: :? (?<zm>[0-9]{2}) )? )?
            )?
            \s* (?: Z | \(? (?:UTC|GMT|UT) \)? | AD | CE )? $
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Origin();
}
