using System.Text.RegularExpressions;

namespace ClosureCore.Import;

/// <summary>The names that people give to times, counters and members, and how such series look.</summary>
internal static partial class Conventions
{
    /// <summary>How many leading values decide whether a series is a clock.</summary>
    public const int SniffedSamples = 200;

    /// <summary>
    /// Names that can only mean time. A capital T may be a temperature, and <c>t[1]</c> is an element.
    /// </summary>
    [GeneratedRegex(@"^(t|(?i:times?))\s*([(\[]\D.*[)\]])?$")]
    public static partial Regex Time();

    /// <summary>Names that mean time if the values rise evenly.</summary>
    [GeneratedRegex(
        @"^(t|date|datetime|timestamp|(model|sim|x)_?time|(t|time)[_ /.]\D+)\s*([(\[]\D.*[)\]])?$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    public static partial Regex PossibleTime();

    /// <summary>Names that mean a count of rows or steps if the values are whole and rise evenly.</summary>
    [GeneratedRegex(
        @"^(index|idx|id|i|k|n|no\.?|nr\.?|#|row|rec|record|sample|frame|(i|n|time)?[_ ]?step|it|iter|iteration|unnamed: 0)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    public static partial Regex Counter();

    [GeneratedRegex(
        @"^((ens|ensemble)_?)?members?(_id)?$|^(ens|ensemble|reali[sz]ations?|number|runs?)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    public static partial Regex Member();

    /// <summary>Names of a second clock, if their values advance.</summary>
    [GeneratedRegex("date|time|year", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    public static partial Regex AboutTime();

    /// <summary>Names of where a station stands, if their values do not change.</summary>
    [GeneratedRegex(
        "^(lat|lon|latitude|longitude|depth|elevation|altitude|level|lev|plev)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    public static partial Regex Position();

    /// <summary>Names of the two ends of each sample's time or cell.</summary>
    [GeneratedRegex(
        @"[_ ](bnds?|bounds?|edges)$|^(time|t)(bnds|bounds)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    public static partial Regex Bounds();

    /// <summary>
    /// Whether most steps are one and the same rise. A few odd steps are gaps, which the clock reports later.
    /// </summary>
    public static bool RisesEvenly(IEnumerable<double> values)
    {
        double[] steps = Steps(values);
        double typical = steps.Length < 2 ? 0 : steps[(steps.Length - 1) / 2];
        int Within(double share) => steps.Count(step => Math.Abs(step - typical) <= share * typical);

        // Rounded times have two sizes of step, while a finely sampled slow variable has steps that drift.
        return typical > 0 && Within(0.05) > 0.6 * steps.Length && 2 * Within(1e-3) >= steps.Length;
    }

    /// <summary>Whether every step is a rise, as in the output of a solver that chooses its own steps.</summary>
    public static bool Rises(IEnumerable<double> values) => Steps(values) is [> 0, _, ..];

    /// <summary>Whether the values are whole numbers, most of them one more than the last.</summary>
    public static bool CountsRows(IReadOnlyList<double> values) =>
        IsWhole(values) && Steps(values) is { Length: > 0 } steps && steps[(steps.Length - 1) / 2] == 1;

    public static bool IsWhole(IEnumerable<double> values) => values.Where(double.IsFinite).All(double.IsInteger);

    /// <summary>The steps between values that are known, the least first.</summary>
    public static double[] Steps(IEnumerable<double> values) =>
        [.. values.Zip(values.Skip(1), (a, b) => b - a).Where(double.IsFinite).Order()];
}
