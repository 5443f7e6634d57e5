using System.Text.RegularExpressions;
using ClosureCore.Simulation;

namespace ClosureCore.Reports;

/// <summary>Names of quantities with their units.</summary>
internal static class AxisLabels
{
    /// <summary>
    /// A quantity whose unit is a power of the variable's times a power of the time's, as in "Variance (K²)". It has
    /// none if one that it needs is not known. A variable's name may hold its unit already, as "T (K)" and "T_K" do.
    /// </summary>
    public static string Label(this UnitPair units, string quantity, int value = 0, int time = 0)
    {
        // The unit 1 would match an index.
        if (units.Value.Any(letter => !char.IsAsciiDigit(letter)))
        {
            string unit = Regex.Escape(units.Value);
            quantity = Regex.Replace(quantity, $@"(?<=\S)\s*[(\[]\s*{unit}\s*[)\]]", "");
            if ((value, time) == (1, 0) && Regex.IsMatch(quantity, $@"\S[\s_,/]+{unit}\z"))
            {
                return quantity;
            }
        }

        (string Unit, int Power)[] factors =
        [
            .. new[] { (units.Value, value), (units.Time, time) }.Where(one => one.Item2 != 0),
        ];
        return factors is [] || factors.Any(factor => factor.Unit == "")
            ? quantity
            : $"{quantity} ({string.Join('\u00A0', factors.Select(factor => Raised(factor.Unit, factor.Power, factors.Length == 1)))})";
    }

    /// <summary>A compound unit is bracketed, unless it stands alone.</summary>
    private static string Raised(string unit, int power, bool isAlone)
    {
        bool isPlain = (isAlone && power == 1) || unit.All(letter => char.IsLetter(letter) || letter is '°' or '%');
        return (isPlain ? unit : $"({unit})") + (power == 1 ? "" : (power < 0 ? "⁻" : "") + "⁰¹²³"[Math.Abs(power)]);
    }
}
