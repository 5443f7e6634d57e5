using System.Runtime.CompilerServices;
using ClosureCore.Numerics;

namespace ClosureCore.Simulation;

/// <summary>
/// Stores chosen variables of every <paramref name="stride"/>-th sample, until it has <paramref name="count"/> of them.
/// </summary>
internal sealed unsafe class Recorder(Batch batch, int width, int[] variables, int count, int stride = 1)
    : ISampleObserver<ArraySegment<double>[]>
{
    private readonly ArraySegment<double>[] _members = LargeArrays.Allocate(batch.Count, count * variables.Length);
    private int _skipped;
    private int _stored;

    public static Trajectory ToTrajectory(
        string name,
        IReadOnlyList<string> names,
        double interval,
        IEnumerable<ArraySegment<double>[]> batches,
        TrajectoryMetadata? metadata = null
    )
    {
        ArraySegment<double>[] members = [.. batches.SelectMany(batch => batch)];
        return new Trajectory(
            name,
            names,
            members.Length,
            members[0].Count / names.Count,
            Round.Clean(interval),
            new MemorySamples(members, names.Count)
        )
        {
            Metadata = metadata ?? TrajectoryMetadata.None,
        };
    }

    [MethodImpl(Lanes.Hot)]
    public void Observe(double* state)
    {
        if (++_skipped < stride || _stored == count)
        {
            return;
        }

        int[] chosen = variables;
        nint lanes = width;
        for (int lane = 0; lane < _members.Length; lane++)
        {
            Span<double> sample = _members[lane].AsSpan(_stored * chosen.Length, chosen.Length);
            for (int i = 0; i < sample.Length; i++)
            {
                sample[i] = state[(chosen[i] * lanes) + lane];
            }
        }

        (_skipped, _stored) = (0, _stored + 1);
    }

    public ArraySegment<double>[] Finish() => _members;
}
