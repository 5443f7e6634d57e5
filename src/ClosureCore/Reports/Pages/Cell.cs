using ClosureCore.Foundation;
using ClosureCore.Statistics;

namespace ClosureCore.Reports.Pages;

/// <summary>One cell of a table, as plain text.</summary>
/// <param name="Text">What it says.</param>
/// <param name="Number">What it sorts by; a cell with one is set to the right.</param>
internal sealed record Cell(string Text, double? Number = null)
{
    /// <summary>Smaller text on a second line.</summary>
    public string? Below { get; init; }

    /// <summary>A class of the style sheet.</summary>
    public string? Style { get; init; }

    public static implicit operator Cell(string text) => new(text);

    /// <summary>A setting or a parameter, with as many digits as anyone types.</summary>
    public static Cell Exact(double? value) => new(Message.Of($"{value:G12}"), value);

    public static Cell Rounded(double value) => new(Digits(value, 3), value);

    public static Cell WithError(double value, double? standardError) =>
        new(Digits(value, 4), value) { Below = standardError is { } error ? $"± {Digits(error, 2)}" : null };

    /// <summary>An error over its noise floor, faint when it is no larger.</summary>
    public static Cell OverFloor(double error, double floor) =>
        Rounded(error) with
        {
            Below = Digits(floor, 2),
            Style = error <= floor ? "faint" : null,
        };

    /// <summary>The same, where either may be unknown.</summary>
    public static Cell OverFloorIfKnown(double? error, double? floor) =>
        error is null ? ""
        : floor is null ? Rounded(error.Value)
        : OverFloor(error.Value, floor.Value);

    /// <summary>A speed-up is counted, and tells the time only roughly.</summary>
    public static Cell Speedup(double? value) =>
        value is { } known ? new Cell(Digits(Numerics.Round.ToDigits(2, known), 2), known) : "";

    public static Cell Verdict(bool distinguishable) =>
        distinguishable ? new("differs") { Style = "tag differs" } : new("within noise") { Style = "tag alike" };

    public static Cell Of(Verdict verdict) =>
        verdict switch
        {
            Statistics.Verdict.Differs => new("differs") { Style = "tag differs" },
            Statistics.Verdict.Consistent => new("consistent") { Style = "tag alike" },
            _ => new("too short") { Style = "tag pending" },
        };

    /// <summary>Keeps trailing zeros, so that a column shows one precision.</summary>
    private static string Digits(double value, int digits)
    {
        double size = Math.Abs(value);
        string format =
            value == 0 ? "0"
            : size is < 1e-4 or >= 1e6 ? $"0.{new string('0', digits - 1)}e0"
            : Message.Of($"F{Math.Max(0, digits - 1 - (int)Math.Floor(Math.Log10(size)))}");
        return value.ToString(format, System.Globalization.CultureInfo.InvariantCulture);
    }
}
