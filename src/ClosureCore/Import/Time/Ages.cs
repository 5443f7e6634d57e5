using System.Globalization;
using System.Text.RegularExpressions;
using ClosureCore.Simulation;
using Calendar = ClosureCore.Simulation.Calendar;

namespace ClosureCore.Import.Time;

/// <summary>Reads times that count into the past, such as years before present, as times that run forwards.</summary>
internal static partial class Ages
{
    // Ages before present count back from 1950 (Stuiver and Polach 1977, Radiocarbon 19).
    private const int Present = 1950;

    // No sample is younger than this many years before present. Models that label negative times as ages go far below it.
    private const int Youngest = -150;

    /// <summary>Whether a name, or a name with its units, speaks of an age.</summary>
    public static bool AreNamed(string text) => Age().IsMatch(Words(text));

    /// <summary>Whether a description, which may mention an ice age in passing, names a time that ages count back from.</summary>
    public static bool AreDescribed(string text) => Origin().IsMatch(Words(text));

    /// <summary>Whether it may be an age, by a unit that is used for ages and for durations alike.</summary>
    public static bool MayBeNamed(string text) => Thousands().IsMatch(Words(text)) || Millions().IsMatch(Words(text));

    /// <summary>The reading of a column of ages, whose time is the age with a minus sign.</summary>
    /// <param name="reading">Its reading as plain numbers.</param>
    /// <param name="text">Its name and units.</param>
    /// <param name="values">Its leading values.</param>
    public static TimeReading Read(TimeReading reading, string text, double[] values)
    {
        string words = Words(text),
            unit = Thousands().IsMatch(words) ? "ka"
            : Millions().IsMatch(words) ? "Ma"
            : Years().IsMatch(words) ? "years"
            : reading.Units.Name;
        Match origin = Origin().Match(words);
        double? year =
            origin.Groups["year"].Success ? double.Parse(origin.Groups["year"].ValueSpan, CultureInfo.InvariantCulture)
            : origin.Groups["b2k"].Success ? 2000
            : origin.Groups["bc"].Success ? 1
            : origin.Success || unit is "ka" or "Ma" ? Present
            : null;
        var units = new TimeUnits(unit);
        units =
            year is { } from && units.Seconds >= TimeUnits.Month
                ? units with
                {
                    Calendar = Calendar.Gregorian,
                    Epoch = Calendar.Gregorian.DayOf(from, 1, 1),
                }
                : units;
        double years = units.Seconds / (12 * UnitsOfTime.Month) ?? 1;
        return values.Any(value => value * years < Youngest)
            ? reading with
            {
                Kind = ClockKind.Time,
                Units = units,
            }
            : reading with
            {
                Kind = ClockKind.Time,
                Units = units,
                Rule = parts => 0 - parts[0],
                IsAge = true,
            };
    }

    /// <summary>Parts names such as Age_calkaBP and GasAge into words.</summary>
    private static string Words(string text) => Joints().Replace(text.Replace(".", "", StringComparison.Ordinal), " ");

    [GeneratedRegex(@"[^\p{L}0-9]+|(?<=\p{Ll})(?=\p{Lu})|(?<=[Cc]al)(?=[ky])|(?<=ka|yrs?)(?=bp|b2k)")]
    private static partial Regex Joints();

    // BC without a unit of time may be black carbon.
    [GeneratedRegex(
        @"\b((?i:ages?|ago|bp|b2k|kya|mya|ybp|bce|(time|cal|k?yrs?|years?) (bc|before)|before present)|[kK]a|Ma)\b"
    )]
    private static partial Regex Age();

    [GeneratedRegex(@"\b([kK]a|(?i:ky|kya|kyrs?|kyears?|kiloyears?|thousands?|1000 (yrs?|years)))\b")]
    private static partial Regex Thousands();

    [GeneratedRegex(@"\b(Ma|(?i:mya|myrs?|millions?))\b")]
    private static partial Regex Millions();

    [GeneratedRegex(
        @"\b(a|y|yrs?|years?|y?bp|b2k|bce?|present)\b",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Years();

    [GeneratedRegex(
        @"\b(before (AD |CE )?(?<year>[0-9]{4})|(?<b2k>b2k)|(?<bc>bce?)|y?bp|before present|ago)\b",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Origin();
}
