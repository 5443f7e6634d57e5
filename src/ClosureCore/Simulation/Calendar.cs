using System.Globalization;
using ClosureCore.Foundation;

namespace ClosureCore.Simulation;

/// <summary>A calendar of the CF conventions (section 4.4.1). Days count from an origin of its own.</summary>
/// <param name="Name">Its name there.</param>
/// <param name="Year">The days in its mean year.</param>
internal sealed record Calendar(string Name, double Year)
{
    public const double SecondsInDay = 86_400;

    /// <summary>Days beyond this, some million years, have no date.</summary>
    public const double Reach = 1e9;

    // October 1582, in which the standard calendar goes from the 4th to the 15th.
    private const long Reform = (1582 * 12) + 9;
    private const int Dropped = 10;

    private static readonly int[] DaysBefore = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];

    public static Calendar Gregorian { get; } = new("proleptic_gregorian", 365.2425);

    public static Calendar? Named(string name) =>
        name.Trim().Replace(' ', '_').Replace('-', '_').ToUpperInvariant() switch
        {
            "" or "STANDARD" or "GREGORIAN" or "UTC" or "TAI" => new("standard", Gregorian.Year),
            "PROLEPTIC_GREGORIAN" => Gregorian,
            "JULIAN" => new("julian", 365.25),
            "NOLEAP" or "NO_LEAP" or "365_DAY" or "365_DAYS" or "365DAY" or "365" => new("noleap", 365),
            "ALL_LEAP" or "366_DAY" or "366_DAYS" or "366DAY" or "366" => new("all_leap", 366),
            "360_DAY" or "360_DAYS" or "360DAY" or "360" or "THIRTY_DAY_MONTHS" => new("360_day", 360),
            _ => null,
        };

    /// <summary>The name of a month that is counted from January of the year 0, as in September 1991.</summary>
    public static string MonthName(long month) =>
        Message.Of(
            $"{CultureInfo.InvariantCulture.DateTimeFormat.MonthNames[month - (12 * Floor(month, 12))]} {Floor(month, 12)}"
        );

    /// <summary>The day of a date; NaN if this calendar has no such date.</summary>
    public double DayOf(double year, double month, double day)
    {
        if (
            !(
                Math.Abs(year) < Reach / 366
                && month is >= 1 and <= 12
                && double.IsInteger(year)
                && double.IsInteger(month)
            )
        )
        {
            return double.NaN;
        }

        long index = (long)((12 * year) + month - 1);
        double found = Start(index) + day - 1 - (IsReform(index) && day >= 5 + Dropped ? Dropped : 0);
        return day >= 1 && found < Start(index + 1) ? found : double.NaN;
    }

    /// <summary>The months since January of the year 0, with the share of the last that has passed.</summary>
    public double MonthsAt(double day)
    {
        long month = 0;
        while (day < Start(month) || day >= Start(month + 1))
        {
            long jump = (long)((day - Start(month)) / Year * 12);
            month += jump != 0 ? jump : Math.Sign(day - Start(month));
        }

        return month + ((day - Start(month)) / (Start(month + 1) - Start(month)));
    }

    /// <summary>The inverse of <see cref="MonthsAt"/>.</summary>
    public double DayAt(double months)
    {
        long month = (long)Math.Floor(months);
        return Start(month) + ((months - month) * (Start(month + 1) - Start(month)));
    }

    /// <summary>A day as ISO 8601 writes it, to the second, and without the time at midnight.</summary>
    public string Format(double day)
    {
        double seconds = Math.Round(day * SecondsInDay),
            whole = Math.Floor(seconds / SecondsInDay);
        long month = (long)Math.Floor(MonthsAt(whole)),
            year = Floor(month, 12),
            within = (long)whole - Start(month) + 1;
        TimeSpan time = TimeSpan.FromSeconds(seconds - (whole * SecondsInDay));
        return Message.Of(
                $"{year:0000}-{month - (12 * year) + 1:00}-{within + (IsReform(month) && within >= 5 ? Dropped : 0):00}"
            ) + (time == TimeSpan.Zero ? "" : Message.Of($"T{time}"));
    }

    private static long Floor(long value, long unit) => (long)Math.Floor((double)value / unit);

    private bool IsReform(long month) => month == Reform && Name == "standard";

    private long Start(long month)
    {
        long year = Floor(month, 12),
            within = month - (12 * year),
            lastFebruary = within >= 2 ? year : year - 1;
        long leaps = Name switch
        {
            "noleap" => 0,
            "all_leap" => lastFebruary,
            "julian" => Floor(lastFebruary, 4),
            "standard" when month <= Reform => Floor(lastFebruary, 4) - 2,
            _ => Floor(lastFebruary, 4) - Floor(lastFebruary, 100) + Floor(lastFebruary, 400),
        };
        return Year == 360 ? 30 * month : (365 * year) + DaysBefore[within] + leaps;
    }
}
