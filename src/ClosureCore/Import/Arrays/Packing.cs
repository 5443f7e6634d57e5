using ClosureCore.Foundation;
using ClosureCore.Import.Binary;

namespace ClosureCore.Import.Arrays;

/// <summary>The NetCDF attribute conventions that turn a stored number into a value, or mark it as missing.</summary>
internal sealed class Packing
{
    private readonly double[] _missing;
    private readonly double _scale,
        _offset,
        _wrap,
        _least,
        _most;

    /// <param name="array">The array.</param>
    /// <param name="sample">Gives some of its stored numbers.</param>
    /// <param name="context">The import.</param>
    public Packing(StoredArray array, Func<double[]> sample, ImportContext context)
    {
        IReadOnlyList<double> Numbers(string name) =>
            array.Attributes.GetValueOrDefault(name) switch
            {
                null => [],
                { Text: null, Numbers.Count: > 0 } attribute => attribute.Numbers,
                { Text: { } text } when Tables.NumberStyle.Point.TryParse(text.Trim(), out double number) => [number],
                _ => throw context.Refuse(
                    "InvalidAttribute",
                    $"The {name} of '{array.Name}' is not a number that can be read. Correct or remove that attribute."
                ),
            };

        double? Limit(int place, string name) =>
            Numbers("valid_range").Select(limit => (double?)limit).ElementAtOrDefault(place)
            ?? Numbers(name).Select(limit => (double?)limit).FirstOrDefault();
        double AsStored(double value) =>
            array.Type is { Kind: ElementKind.Float, Size: 4 } ? (float)value : Unwrap(value);

        _wrap =
            array.Type.Kind == ElementKind.Signed
            && array.Text("_Unsigned").Equals("true", StringComparison.OrdinalIgnoreCase)
                ? Math.ScaleB(1, 8 * array.Type.Size)
                : 0;
        _scale = Numbers("scale_factor") is [var scale, ..] ? scale : 1;
        _offset = Numbers("add_offset") is [var offset, ..] ? offset : 0;
        IReadOnlyList<double> fill =
            Numbers("_FillValue") is { Count: > 0 } stated ? stated
            : array.DefaultFill is { } unwritten && _wrap == 0 ? [unwritten]
            : [];
        _missing = [.. fill.Concat(Numbers("missing_value")).Select(AsStored).Where(double.IsFinite)];
        (double? least, double? most) = (Limit(0, "valid_min"), Limit(1, "valid_max"));
        bool isWhole = array.Type.Kind != ElementKind.Float;
        double? Packed(double? limit) =>
            (limit - _offset) / _scale is { } packed ? AsStored(isWhole ? Math.Round(packed) : packed) : null;
        (double?, double?) asPacked =
                (least is { } low ? AsStored(low) : null, most is { } high ? AsStored(high) : null),
            asUnpacked = _scale > 0 ? (Packed(least), Packed(most)) : (Packed(most), Packed(least));

        // By the conventions, limits of the packed type are packed. Many files have them the other way, and their values show it.
        bool isUnpacked =
            isWhole
            && array.Attributes.Any(attribute =>
                attribute.Key.StartsWith("valid_", StringComparison.Ordinal) && attribute.Value.IsFloat
            );
        ((double? Least, double? Most) usual, (double? Least, double? Most) other) = isUnpacked
            ? (asUnpacked, asPacked)
            : (asPacked, asUnpacked);
        double[] values =
            usual == other
                ? []
                : [.. sample().Select(Unwrap).Where(value => double.IsFinite(value) && !_missing.Contains(value))];
        int Outside((double? Least, double? Most) range) =>
            values.Count(value => value < range.Least || value > range.Most);
        (least, most) = 4 * Outside(usual) > values.Length && 10 * Outside(other) < Outside(usual) ? other : usual;
        (_least, _most) = (least ?? double.NegativeInfinity, most ?? double.PositiveInfinity);
    }

    /// <summary>The conventions of an array, judged by a corner of its first samples.</summary>
    public static Packing Of(PlacedArray placed, InputFile file, ImportContext context)
    {
        StoredArray array = placed.Array;
        long Reach(int axis) =>
            axis == placed.TimeAxis ? Conventions.SniffedSamples
            : placed.ElementAxes.TakeLast(2).Contains(axis) ? 16
            : 1;
        var corner = new Box(
            new long[array.Axes.Count],
            [.. array.Axes.Select((axis, place) => Math.Min(axis.Length, Reach(place)))]
        );
        return new Packing(array, () => array.Size == 0 ? [] : array.Values(file, corner), context);
    }

    /// <summary>The value that a stored number stands for. It is not finite when there is none.</summary>
    public double Unpack(double stored)
    {
        stored = Unwrap(stored);
        foreach (double missing in _missing)
        {
            if (stored == missing)
            {
                return double.NaN;
            }
        }

        return stored < _least || stored > _most ? double.NaN
            : _scale == 1 && _offset == 0 ? stored
            : (stored * _scale) + _offset;
    }

    /// <summary>Why a stored number stands for no value.</summary>
    public string Explain(double stored) =>
        !double.IsFinite(stored) ? Message.Of($"is {stored}")
        : _missing.Contains(Unwrap(stored)) ? Message.Of($"is missing (it holds the fill value {stored})")
        : Message.Of($"holds {stored}, which is outside its valid range");

    private double Unwrap(double stored) => _wrap > 0 && stored < 0 ? stored + _wrap : stored;
}
