using System.Globalization;
using System.Text.RegularExpressions;
using Calendar = ClosureCore.Simulation.Calendar;

namespace ClosureCore.Import.Time;

/// <summary>Reads dates as people write them, into <see cref="TimeUnits.Written"/>. Anything else gives NaN.</summary>
internal static partial class DateSpelling
{
    private const int Longest = 48;

    // POSIX's rule for years of two digits.
    private const int Pivot = 69;

    /// <param name="text">The date, perhaps with a time.</param>
    /// <param name="dayFirst">Whether 01/02/2024 is in February. With points it always is.</param>
    /// <param name="units">Those of dates in another calendar than the Gregorian.</param>
    public static double Date(ReadOnlySpan<char> text, bool dayFirst, TimeUnits? units = null)
    {
        if (
            text.Length is < 6 or > Longest
            || Spelled().Match(text.ToString().Replace('\u00A0', ' ')) is not { Success: true } date
        )
        {
            return double.NaN;
        }

        dayFirst |= date.Groups["mark"].Value == ".";
        double year = Part(date, "y")!.Value;
        return Of(
                date.Groups["y"].Length > 2 ? year : year + (year < Pivot ? 2000 : 1900),
                Part(date, "m")
                    ?? Part(date, dayFirst ? "b" : "a")
                    ?? (3 * Part(date, "q")) - 2
                    ?? Month(date.Groups["name"].ValueSpan),
                Part(date, "d") ?? Part(date, dayFirst ? "a" : "b") ?? 1,
                units
            ) + (date.Groups["time"].Success ? TimeOfDay(date.Groups["time"].ValueSpan) : 0);
    }

    public static double Of(double year, double month, double day, TimeUnits? units = null) =>
        ((units ??= TimeUnits.Written).Calendar!.DayOf(year, month, day) - units.Epoch) * Calendar.SecondsInDay;

    /// <summary>A number such as 199001, 19900131 or 1990013118, which has <paramref name="pairs"/> of digits after its year.</summary>
    /// <remarks>With none it is a spreadsheet's count of days.</remarks>
    public static double Stamp(double value, int pairs)
    {
        if (pairs == 0)
        {
            return Of(1899, 12, 30) + (value * Calendar.SecondsInDay);
        }

        double Pair(int place, double otherwise) =>
            place > pairs ? otherwise : Math.Floor(value / Math.Pow(100, pairs - place)) % 100;
        (double hour, double minute, double second) = (Pair(3, 0), Pair(4, 0), Pair(5, 0));
        return double.IsInteger(value) && hour < 24 && minute < 60 && second < 60
            ? Of(Math.Floor(value / Math.Pow(100, pairs)), Pair(1, 1), Pair(2, 1))
                + (3600 * hour)
                + (60 * minute)
                + second
            : double.NaN;
    }

    /// <summary>The seconds since midnight in UTC.</summary>
    public static double TimeOfDay(ReadOnlySpan<char> text, bool bareHours = false)
    {
        if (
            text.Length > Longest
            || !(bareHours || text.Contains(':'))
            || Time().Match(text.ToString()) is not { Success: true } time
        )
        {
            return double.NaN;
        }

        double hour = Part(time, "h")!.Value,
            zone = (60 * Part(time, "zh") ?? 0) + (Part(time, "zm") ?? 0);
        hour = time.Groups["half"].Success ? (hour % 12) + (time.Groups["half"].Value is "p" or "P" ? 12 : 0) : hour;
        return (60 * ((60 * hour) + (Part(time, "m") ?? 0) - (time.Groups["sign"].Value == "-" ? -zone : zone)))
            + (Part(time, "s") ?? 0);
    }

    /// <summary>The seconds in a time of day, or in a duration as spreadsheets, Python, .NET and ISO 8601 write one.</summary>
    public static double Elapsed(ReadOnlySpan<char> text) =>
        text.Length <= Longest && text.ContainsAny(":dP") && Duration().Match(text.ToString()) is { Success: true } span
            ? (60 * ((60 * ((24 * (Part(span, "d") ?? 0)) + (Part(span, "h") ?? 0))) + (Part(span, "m") ?? 0)))
                + (Part(span, "s") ?? 0)
            : TimeOfDay(text);

    /// <summary>The number of a month from its English name, whole or cut short.</summary>
    public static double Month(ReadOnlySpan<char> text)
    {
        string[] names = CultureInfo.InvariantCulture.DateTimeFormat.MonthNames;
        for (int month = 0; month < 12 && text.Length >= 3; month++)
        {
            if (names[month].AsSpan().StartsWith(text, StringComparison.OrdinalIgnoreCase))
            {
                return month + 1;
            }
        }

        return double.NaN;
    }

    private static double? Part(Match match, string name) =>
        match.Groups[name].Success ? double.Parse(match.Groups[name].ValueSpan, CultureInfo.InvariantCulture) : null;

    [GeneratedRegex(
        """
            ^(?: (?: Mon | Tue | Wed | Thu | Fri | Sat | Sun ) [a-z]* ,? \ + )?
             (?: (?<y>[0-9]{4}) [-/.] (?<m>[0-9]{1,2}) [-/.] (?<d>[0-9]{1,2})
               | '? (?<y>-?[0-9]{4,6}) - (?<m>[0-9]{2}) - (?<d>[0-9]{2})
               | (?<y>[0-9]{4}) (?<m>[0-9]{2}) (?<d>[0-9]{2}) (?=T)
               | (?<y>[0-9]{4}) (?: [-/Mm] (?<m>[0-9]{1,2}) | [-\ ]? Q (?<q>[1-4]) | [-\ ] (?<name>[A-Za-z]{3,9}) (?: [-\ ] (?<d>[0-9]{1,2}) )? )
               | (?<m>[0-9]{1,2}) [-/] (?<y>[0-9]{4})
               | (?<a>[0-9]{1,2}) (?<mark>[-/.]) (?<b>[0-9]{1,2}) \k<mark> (?<y>[0-9]{4}|[0-9]{2})
               | (?: (?<d>[0-9]{1,2}) [-/.\ ]* )? (?<name>[A-Za-z]{3,9}) [-/.,\ ]* (?<y>[0-9]{4}|[0-9]{2})
               | (?<name>[A-Za-z]{3,9}) \.? \ (?<d>[0-9]{1,2}) ,? \ (?<y>[0-9]{4})
            ) (?: [T_\s]+ (?<time>[0-9].*) )? $
            """,
        RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex Spelled();

    [GeneratedRegex(
        @"^(?<h>[0-9]{1,2})(?::(?<m>[0-9]{1,2})(?::(?<s>[0-9]{1,2}(?:\.[0-9]+)?))?)?\s*(?:(?<half>[AaPp])[Mm])?\s*(?:Z|UTC|GMT)?(?:(?<sign>[+-])(?<zh>[0-9]{1,2}):?(?<zm>[0-9]{2})?)?$"
    )]
    private static partial Regex Time();

    [GeneratedRegex(
        """
            ^(?: (?: (?<d>[0-9]+) (?: \ days?,?\ | \. ) )? (?<h>[0-9]+) : (?<m>[0-9]{2}) : (?<s>[0-9]{2} (?:\.[0-9]+)?)
               | (?<h>[0-9]+) : (?<m>[0-9]{2})
               | (?<d>[0-9]+) \ days?
               | P (?=T?[0-9]) (?: (?<d>[0-9]+) D )? T (?: (?<h>[0-9]+) H )? (?: (?<m>[0-9]+) M )? (?: (?<s>[0-9]+ (?:\.[0-9]+)?) S )?
            ) $
            """,
        RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex Duration();
}
