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

    public Packing(StoredArray array, ImportContext context)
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

        // Limits on packed integers that are themselves floats can only be meant for the unpacked values.
        double Limit(string name, int place, double open) =>
            Numbers(name) is var numbers && numbers.Count <= place ? open
            : array.Attributes[name].IsFloat && array.Type.Kind != ElementKind.Float
                ? Math.Round((numbers[place] - _offset) / _scale) is var packed && _scale > 0 ? packed
                    : open
            : AsStored(numbers[place]);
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
            : array.DefaultFill is { } usual && _wrap == 0 ? [usual]
            : [];
        _missing = [.. fill.Concat(Numbers("missing_value")).Select(AsStored).Where(double.IsFinite)];
        _least = Limit("valid_range", 0, Limit("valid_min", 0, double.NegativeInfinity));
        _most = Limit("valid_range", 1, Limit("valid_max", 0, double.PositiveInfinity));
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
