using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace ClosureCore.Numerics;

/// <summary>Running moments of every entry of an array laid out <c>[quantity][lane]</c>.</summary>
internal sealed unsafe class LaneMoments(int count, int width, Arena arena)
{
    private const int Step = 4;

    // Sums are taken about the first sample, so a large mean costs the variance no digits.
    private readonly double* _origin = arena.Take((count * width) + Step),
        _sum = arena.Take((count * width) + Step),
        _squares = arena.Take((count * width) + Step);
    private readonly double* _least = arena.Take((count * width) + Step),
        _most = arena.Take((count * width) + Step);
    private long _samples;

    /// <summary>Adds a sample, which must come from an <see cref="Arena"/> so that whole vectors can be read.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Add(double* values)
    {
        nint length = count * width;
        double* origin = _origin,
            sum = _sum,
            squares = _squares,
            least = _least,
            most = _most;
        if (_samples++ == 0)
        {
            new Span<double>(values, (int)length).CopyTo(new Span<double>(origin, (int)length));
        }

        for (nint i = 0; i < length; i += Step)
        {
            Vector256<double> change = Vector256.Load(values + i) - Vector256.Load(origin + i);
            (Vector256.Load(sum + i) + change).Store(sum + i);
            (Vector256.Load(squares + i) + (change * change)).Store(squares + i);
            Vector256.MinNative(Vector256.Load(least + i), change).Store(least + i);
            Vector256.MaxNative(Vector256.Load(most + i), change).Store(most + i);
        }
    }

    public Moments Of(int lane)
    {
        double[] Each(Func<int, double> value) =>
            [.. Enumerable.Range(0, count).Select(i => value((i * width) + lane))];
        return new Moments(
            Each(i => _origin[i] + (_sum[i] / _samples)),
            Each(i => Math.Max(0, (_squares[i] - (_sum[i] * _sum[i] / _samples)) / _samples)),
            Each(i => _origin[i] + _least[i]),
            Each(i => _origin[i] + _most[i])
        );
    }
}
