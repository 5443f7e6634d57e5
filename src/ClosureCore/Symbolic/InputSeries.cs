using System.Runtime.CompilerServices;
using ClosureCore.Numerics;

namespace ClosureCore.Symbolic;

/// <summary>
/// The values of one input: a straight line between its samples, and its first or last value outside them.
/// </summary>
internal sealed unsafe class InputSeries
{
    // A sample that lies within this share of the range from the line through its neighbours needs no step of its own.
    private const double Straight = 0.01;

    // The number of samples, their times, and their values. Kernels read it by its address, so it never moves.
    private readonly double[] _table;

    /// <param name="times">Rising times.</param>
    /// <param name="values">A finite value for each.</param>
    public InputSeries(double[] times, double[] values)
    {
        _table = GC.AllocateArray<double>(1 + (2 * times.Length), pinned: true);
        _table[0] = Count = times.Length;
        times.CopyTo(_table, 1);
        values.CopyTo(_table, 1 + Count);
        (Least, Most) = (values.Min(), values.Max());
        Digest = _table.Aggregate(0UL, (sum, x) => RandomStream.Mix(sum + 1 + BitConverter.DoubleToUInt64Bits(x)));
    }

    public int Count { get; }

    public ArraySegment<double> Times => new(_table, 1, Count);

    public ArraySegment<double> Values => new(_table, 1 + Count, Count);

    public double First => _table[1];

    public double Last => _table[Count];

    public double Least { get; }

    public double Most { get; }

    public ulong Digest { get; }

    /// <summary>What a kernel gives to <see cref="Interpolate"/>. It is valid while this series is alive.</summary>
    public nint Address => (nint)Unsafe.AsPointer(ref _table[0]);

    /// <summary>The value at a time, of the series at an address.</summary>
    [MethodImpl(Lanes.Hot)]
    public static double Interpolate(double time, nint address)
    {
        int last = (int)*(double*)address - 1;
        double* times = (double*)address + 1,
            values = times + last + 1;
        if (!(time > times[0]) || time >= times[last])
        {
            return time >= times[last] ? values[last] : values[0];
        }

        // The guess is right for even samples. Others need a bisection.
        int low = Math.Min(last - 1, (int)((time - times[0]) / (times[last] - times[0]) * last));
        if (time < times[low] || time > times[low + 1])
        {
            int place = new ReadOnlySpan<double>(times, last + 1).BinarySearch(time);
            low = place < 0 ? ~place - 1 : place;
        }

        return values[low] + ((values[low + 1] - values[low]) * ((time - times[low]) / (times[low + 1] - times[low])));
    }

    public double At(double time)
    {
        double value = Interpolate(time, Address);
        GC.KeepAlive(this);
        return value;
    }

    /// <summary>The least and the greatest value between two times.</summary>
    public Interval Between(double first, double last)
    {
        double[] values = [At(first), At(last), .. Values.Where((_, k) => Times[k] > first && Times[k] < last)];
        return new(values.Min(), values.Max());
    }

    /// <summary>
    /// The longest step that cannot pass over a feature: half the width of the narrowest bend, at any scale. A jump between
    /// two close samples is no such feature. It is infinite for a straight line.
    /// </summary>
    public double Resolution()
    {
        double narrowest = double.PositiveInfinity;
        ReadOnlySpan<double> t = Times,
            x = Values;
        for (int stride = 1; 2 * stride < Count; stride *= 2)
        {
            for (int k = stride; k + stride < Count; k += (stride + 1) / 2)
            {
                (int a, int b) = (k - stride, k + stride);
                double line = x[a] + ((x[b] - x[a]) * (t[k] - t[a]) / (t[b] - t[a]));
                bool isBent = Most > Least && Math.Abs(x[k] - line) > Straight * (Most - Least);
                narrowest = isBent ? Math.Min(narrowest, (t[b] - t[a]) / 2) : narrowest;
            }
        }

        return narrowest;
    }
}
