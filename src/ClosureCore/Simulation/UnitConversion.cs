using System.Text.RegularExpressions;
using ClosureCore.Numerics;

namespace ClosureCore.Simulation;

/// <summary>
/// Puts a record into the units of another, where they differ by a known factor. Kelvins and degrees Celsius do not:
/// nothing tells a temperature, which needs the offset, from an anomaly, which must not have it.
/// </summary>
internal static partial class UnitConversion
{
    private const string Prefixes = "pnumcdhkMG";
    private static readonly int[] Powers = [-12, -9, -6, -3, -2, -1, 2, 3, 6, 9];

    /// <summary>What values in one unit are multiplied by to be in another; 1 if either is unknown, and null if no factor does it.</summary>
    public static double? Factor(string from, string to)
    {
        ((int power, string rest), (int otherPower, string otherRest)) = (Split(from), Split(to));
        return from is "" || to is "" ? 1
            : rest == otherRest ? Math.Pow(10, power - otherPower)
            : from.Equals(to, StringComparison.OrdinalIgnoreCase) ? 1
            : null;
    }

    /// <summary>Likewise for units of time.</summary>
    public static double? TimeFactor(string from, string to) =>
        from is "" || to is "" || from.Equals(to, StringComparison.OrdinalIgnoreCase)
            ? 1
            : UnitsOfTime.SecondsIn(from) / UnitsOfTime.SecondsIn(to);

    /// <summary>The data with each variable in the given unit, where a factor converts it. Nothing is copied.</summary>
    public static Trajectory InUnits(Trajectory data, IReadOnlyList<string> units)
    {
        double[] factors = [.. data.Units.Zip(units, (own, wanted) => own == wanted ? 1 : Factor(own, wanted) ?? 1)];
        return Array.TrueForAll(factors, factor => factor == 1)
            ? data
            : data.WithValues(
                data.Names,
                new ScaledSamples(data, factors),
                data.Metadata with
                {
                    Units = [.. factors.Select((factor, i) => factor == 1 ? data.Units[i] : units[i])],
                    // A cycle in the old units cannot be added back.
                    Removed = [],
                }
            );
    }

    /// <summary>The data with their times in another unit, in which the interval is as given.</summary>
    public static Trajectory Retimed(Trajectory data, double interval, string unit) =>
        new(
            data.Name,
            data.Names,
            SampleTimes.Even([.. data.SampleCounts], Round.Clean(interval)),
            new ScaledSamples(data.RequireEven(), []),
            mayHaveGaps: false
        )
        {
            Metadata = data.Metadata with { Start = null, Skipped = 0, TimeUnit = unit, Inputs = null },
        };

    /// <summary>The power of ten of a unit's prefix, and the rest in one spelling: mm/day gives -3 and "m day-1".</summary>
    private static (int Power, string Base) Split(string unit)
    {
        unit = Quotient()
            .Replace(Power().Replace(unit.Trim(), ""), match =>
                $" {match.Groups[1].Value}-{(match.Groups[2].Value is "" ? "1" : match.Groups[2].Value)}"
            );
        unit =
            Kelvin().Match(unit) is { Success: true } kelvin ? (kelvin.Groups["milli"].Success ? "mK" : "K")
            : Celsius().IsMatch(unit) ? "degC"
            : unit.Replace('µ', 'u').Replace('μ', 'u');
        if (Prefixed().Match(unit) is not { Success: true } parts)
        {
            return (0, unit);
        }

        (string prefix, string name, string rest) = (
            parts.Groups[1].Value,
            parts.Groups[2].Value,
            parts.Groups[3].Value
        );
        int power = prefix is "" ? 0 : Powers[Prefixes.IndexOf(prefix, StringComparison.Ordinal)];
        return name == "bar" ? (power + 5, "Pa" + rest) : (power, name + rest);
    }

    [GeneratedRegex($"^([{Prefixes}]?)(K|m|g|s|Pa|bar|N|J|W|V|A|T|Hz|eV|mol|M|L|Sv)( .*)?$")]
    private static partial Regex Prefixed();

    [GeneratedRegex(@"\*\*|\^")]
    private static partial Regex Power();

    [GeneratedRegex(@"\s*/\s*(\p{L}+)([0-9]?)")]
    private static partial Regex Quotient();

    [GeneratedRegex(
        "^((deg|degrees?)[_ ]?|°)?(K|(?<milli>milli[-_ ]?)?kelvins?)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Kelvin();

    [GeneratedRegex("^((deg|degrees?)[_ ]?|°)?(C|celsius)$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Celsius();

    private sealed class ScaledSamples(Trajectory data, double[] factors) : ISampleSource
    {
        public void Read(int member, int start, Span<double> destination)
        {
            data.Read(member, start, destination);
            for (int i = 0; factors is not [] && i < destination.Length; i++)
            {
                destination[i] *= factors[i % factors.Length];
            }
        }
    }
}
