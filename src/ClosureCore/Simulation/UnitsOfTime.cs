namespace ClosureCore.Simulation;

/// <summary>The names and lengths of units of time.</summary>
internal static class UnitsOfTime
{
    /// <summary>The seconds in a mean month.</summary>
    public const double Month = 365.2425 / 12 * Calendar.SecondsInDay;

    /// <summary>The units in which dates are counted, the longest first.</summary>
    public static IReadOnlyList<(string Name, double Seconds, string[] Others)> Common { get; } =
    [
        ("years", 12 * Month, ["yr", "yrs", "common_years", "common_year", "calendar_years"]),
        ("months", Month, ["mon", "calendar_months"]),
        ("weeks", 7 * Calendar.SecondsInDay, []),
        ("days", Calendar.SecondsInDay, ["d"]),
        ("hours", 3600, ["h", "hr", "hrs"]),
        ("minutes", 60, ["min", "mins"]),
        ("seconds", 1, ["s", "sec", "secs"]),
        ("milliseconds", 1e-3, ["ms", "msec"]),
        ("microseconds", 1e-6, ["us"]),
        ("nanoseconds", 1e-9, ["ns"]),
    ];

    /// <summary>The name of a common unit in the plural, and any other as it is.</summary>
    public static string Named(string text) =>
        Common
            .FirstOrDefault(unit =>
                ((string[])[unit.Name, unit.Name[..^1], .. unit.Others]).Contains(
                    text,
                    StringComparer.OrdinalIgnoreCase
                )
            )
            .Name
        ?? text;

    /// <summary>The length of a unit, if it is a known one.</summary>
    public static double? SecondsIn(string unit) =>
        unit switch
        {
            "Ma" or "Myr" => 12e6 * Month,
            "ka" or "kyr" => 12e3 * Month,
            "ps" => 1e-12,
            "fs" => 1e-15,
            _ => Common
                .Where(known => known.Name == Named(unit))
                .Select(known => (double?)known.Seconds)
                .FirstOrDefault(),
        };

    /// <summary>The longest common unit in which a step of so many seconds fits; empty if there is none.</summary>
    public static string Where(double? seconds, Func<double, bool> fits) =>
        Common
            .FirstOrDefault(unit =>
                seconds is { } step && (unit.Seconds < Month || step >= Month) && fits(step / unit.Seconds)
            )
            .Name
        ?? "";
}
