using System.Globalization;

namespace ClosureCore.Numerics;

/// <summary>Rounding that keeps default settings readable.</summary>
internal static class Round
{
    private static readonly int[] Leading = [1, 2, 5, 10];

    /// <summary>The largest of 1, 2 or 5 times a power of ten that is not above the value.</summary>
    public static double Down(double value) => Candidates(value).Last(candidate => candidate <= value * (1 + 1e-9));

    /// <summary>The smallest such number that is not below the value.</summary>
    public static double Up(double value) => Candidates(value).First(candidate => candidate >= value * (1 - 1e-9));

    /// <summary>The nearest of 1, 2 or 5 times a power of ten, by ratio.</summary>
    public static double Near(double value) =>
        Candidates(value).MinBy(candidate => Math.Abs(Math.Log(candidate / value)));

    /// <summary>Removes the binary noise of a product such as 3 × 0.1.</summary>
    public static double Clean(double value) => ToDigits(15, value);

    /// <summary>The nearest number with so many significant decimal digits.</summary>
    public static double ToDigits(int digits, double value) =>
        double.Parse(value.ToString($"G{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    /// <summary>Whether two times are the same but for rounding.</summary>
    public static bool Same(double a, double b) => Math.Abs(a - b) <= 1e-9 * Math.Max(Math.Abs(a), Math.Abs(b));

    /// <summary>
    /// Whether <paramref name="whole"/> is one or more times <paramref name="part"/>, but for rounding.
    /// </summary>
    public static bool IsMultiple(double whole, double part) =>
        Same(whole / part, Math.Max(1, Math.Round(whole / part)));

    private static IEnumerable<double> Candidates(double value) =>
        Leading.Select(digit => Clean(digit * Math.Pow(10, Math.Floor(Math.Log10(value)))));
}
