using System.Runtime.CompilerServices;
using ClosureCore.Numerics;
using ClosureCore.Simulation;

namespace ClosureCore.Tipping;

/// <summary>The path of some variables, of a length that is not known beforehand. When it is full it drops every other sample.</summary>
internal sealed class Trail(int[] variables)
{
    /// <summary>Paths keep all slow variables up to this many, and otherwise those that define the event.</summary>
    public const int MostVariables = 40;

    /// <summary>The paths that a result keeps.</summary>
    public const int MostPaths = 32;

    public const int Capacity = 128;

    private readonly double[] _rows = new double[(Capacity + 1) * variables.Length];
    private int _count;
    private long _stride = 1;

    /// <summary>The variables that paths keep, those that define the event first.</summary>
    public static int[] Kept(IEnumerable<int> defining, int slowCount) =>
        [.. defining.Union(slowCount <= MostVariables ? Enumerable.Range(0, slowCount) : []).Take(MostVariables)];

    /// <summary>Paths as the members of a trajectory; null if there are none.</summary>
    public static Trajectory? Gather(
        string name,
        string[] names,
        IEnumerable<(double[] Times, double[] Values)> paths
    ) =>
        paths.Take(MostPaths).ToArray() is [_, ..] kept
            ? new Trajectory(
                name,
                names,
                SampleTimes.Of(Array.ConvertAll(kept, path => path.Times)),
                new MemorySamples(Array.ConvertAll(kept, path => path.Values), names.Length),
                mayHaveGaps: true
            )
            : null;

    public void Clear() => (_count, _stride) = (0, 1);

    /// <summary>Sees a lane at a look, counted from zero without a break.</summary>
    [MethodImpl(Lanes.Inline)]
    public void See(long look, LaneGroup group, int lane)
    {
        if (look == _count * _stride)
        {
            Add(group, lane);
        }
    }

    /// <summary>Becomes the start of another path, up to a look.</summary>
    public void CopyFrom(Trail other, long look)
    {
        (_stride, _count) = (other._stride, (int)Math.Min(other._count, (look / other._stride) + 1));
        other._rows.AsSpan(0, _count * variables.Length).CopyTo(_rows);
    }

    /// <summary>The times and values of the path, which ends at a look with some state.</summary>
    public (double[] Times, double[] Values) EndingAt(long look, double[] state, double interval)
    {
        int before = (int)Math.Min(_count, (look + _stride - 1) / _stride);
        return (
            [
                .. Enumerable
                    .Range(0, before)
                    .Select(k => k * _stride)
                    .Append(look)
                    .Select(k => Round.Clean(k * interval)),
            ],
            [.. _rows.AsSpan(0, before * variables.Length), .. variables.Select(i => state[i])]
        );
    }

    private void Add(LaneGroup group, int lane)
    {
        int width = variables.Length;
        for (int k = 0; k < width; k++)
        {
            _rows[(_count * width) + k] = group.Variable(lane, variables[k]);
        }

        if (++_count > Capacity)
        {
            (_count, _stride) = ((Capacity / 2) + 1, 2 * _stride);
            for (int row = 1; row < _count; row++)
            {
                Array.Copy(_rows, 2 * row * width, _rows, row * width, width);
            }
        }
    }
}
