using System.Collections.Frozen;

namespace ClosureCore.Import;

/// <summary>Watches values for numbers such as -999 that stand for a gap, though the file does not say so.</summary>
internal sealed class Markers(int width)
{
    // A marker lies this many ranges outside the other values. One range will do for a number that data would hardly hit
    // by chance, and less if it repeats or has a sign that no other value has.
    private const double Far = 3;
    private const double Near = 0.25;
    private const int LeastOthers = 8;

    // Each with whether it is that unlikely, in single precision because files may hold it so.
    private static readonly FrozenDictionary<float, bool> Usual = (
        from nines in Enumerable.Range(2, 8)
        from decimals in Enumerable.Range(0, nines)
        select (Size: (Math.Pow(10, nines) - 1) / Math.Pow(10, decimals), IsRare: nines > 2)
    )
        .Where(marker => marker.Size is > 9.98 and < 9.995 or >= 99)
        .Concat(
            ((double[])[777, 888, 7777, 8888, 999.25, 32767, 32768, 9.99e8, 9.99e33, 9.969209968386869e36, 9.96921e36])
                .Concat(Enumerable.Range(10, 28).Select(power => Math.Pow(10, power)))
                .Select(size => (Size: size, IsRare: true))
        )
        .SelectMany(marker => ((int[])[1, -1]).Select(sign => ((float)(sign * marker.Size), marker.IsRare)))
        .DistinctBy(marker => marker.Item1)
        .ToFrozenDictionary(marker => marker.Item1, marker => marker.IsRare);

    private readonly double[] _least = [.. Enumerable.Repeat(double.PositiveInfinity, width)],
        _most = [.. Enumerable.Repeat(double.NegativeInfinity, width)];
    private readonly Dictionary<(int Variable, double Value), long> _seen = [];
    private long _rows;

    /// <summary>Whether a value is a marker that data would hardly hit by chance.</summary>
    public static bool IsRare(double value) => Usual.GetValueOrDefault((float)value);

    public void Add(ReadOnlySpan<double> sample)
    {
        _rows++;
        for (int i = 0; i < sample.Length; i++)
        {
            double value = sample[i];
            if (!(value < _least[i] || value > _most[i]))
            {
                continue;
            }

            if (Usual.ContainsKey((float)value))
            {
                _seen[(i, value)] = _seen.GetValueOrDefault((i, value)) + 1;
            }
            else
            {
                (_least[i], _most[i]) = (Math.Min(_least[i], value), Math.Max(_most[i], value));
            }
        }
    }

    /// <summary>The markers of each variable.</summary>
    public ILookup<int, double> Found() =>
        _seen
            .Where(entry => IsMarker(entry.Key.Variable, entry.Key.Value, entry.Value))
            .ToLookup(entry => entry.Key.Variable, entry => entry.Key.Value);

    private bool IsMarker(int variable, double value, long count)
    {
        double range = _most[variable] - _least[variable],
            distance = Math.Max(_least[variable] - value, value - _most[variable]);
        bool isRare = Usual[(float)value];
        return _rows - count < LeastOthers
            ? isRare && (value <= -99 || (value >= 999 && range > 0)) && !(distance <= Far * range)
            : (distance > (isRare ? 1 : Far) * range && (range > 0 || isRare))
                || (isRare && ((value < 0 && _least[variable] >= 0) || (count > 1 && distance > Near * range)));
    }
}
