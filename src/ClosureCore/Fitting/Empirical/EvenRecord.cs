using ClosureCore.Dynamics;
using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;

namespace ClosureCore.Fitting.Empirical;

/// <summary>
/// A record on an even grid, with straight lines across its gaps. It gives a fit its scales and first guesses. No estimate may
/// rest on the interpolated values.
/// </summary>
/// <param name="Data">The samples.</param>
/// <param name="Kept">The stretches of them that cross no long gap.</param>
internal sealed record EvenRecord(Trajectory Data, Stretch[] Kept)
{
    // Times that come in tight clusters would otherwise need a grid of any size.
    private const int MostGrowth = 20;

    /// <param name="record">The record.</param>
    /// <param name="bridge">The longest gap within a stretch, in usual steps of its variable; 0 to allow none.</param>
    public static EvenRecord Of(Trajectory record, double bridge)
    {
        var samples = Observations.Of(record);
        double interval = record.Times.Interval
            ?? Round.ToDigits(
                3,
                Math.Max(
                    samples.Interval,
                    samples.Segments.Sum(one => one.Times[^1] - one.Times[0]) / MostGrowth / samples.Samples
                )
            );
        List<Stretch> kept = [];
        double[] Member(ObservedSegment segment, int member)
        {
            (double[] times, int width) = (segment.Times, samples.Width);
            int count = 1 + (int)(((times[^1] - times[0]) / interval) + 1e-6);
            (double[] values, bool[] isCut) = (new double[count * width], new bool[count]);
            for (int i = 0; i < width; i++)
            {
                int[] known =
                [
                    .. Enumerable.Range(0, times.Length).Where(k => !double.IsNaN(segment.Values[(k * width) + i])),
                ];
                double[] at = Array.ConvertAll(known, k => times[k]),
                    steps = [.. at.Zip(at.Skip(1), (a, b) => b - a).Order()];
                InputSeries line = known is []
                    ? new([times[0]], [samples.Mean[i]])
                    : new(at, Array.ConvertAll(known, k => segment.Values[(k * width) + i]));
                double longest = steps is [] ? 0 : bridge * steps[steps.Length / 2];
                for (int k = 0; k < count; k++)
                {
                    double time = times[0] + (k * interval);
                    int next =
                        Array.BinarySearch(at, time - (1e-6 * interval)) is var place && place < 0 ? ~place : place;
                    values[(k * width) + i] = line.At(time);
                    isCut[k] |=
                        next == at.Length
                        || (at[next] > time + (1e-6 * interval) && (next == 0 || at[next] - at[next - 1] > longest));
                }
            }

            for (int k = 0, first = 0; k <= count; k++)
            {
                kept.AddRange((k == count || isCut[k]) && k - first > 1 ? [new(member, first, k - first)] : []);
                first = k < count && isCut[k] ? k + 1 : first;
            }

            return values;
        }

        double[][] members = [.. samples.Segments.Select(Member)];
        var data = new Trajectory(
            record.Name,
            record.Names,
            SampleTimes.Even(Array.ConvertAll(members, values => values.Length / samples.Width), interval),
            new MemorySamples(members, samples.Width),
            mayHaveGaps: false
        )
        {
            Metadata =
                record.Times.Listed is null ? record.Metadata
                : record.Start is { } start ? record.EvenMetadata(start, interval)
                : record.Metadata with { ListedDates = null },
        };
        return kept is not []
            ? new(data, [.. kept])
            : throw Failure.Data(
                "TooLittleData",
                $"{record.Name} has no two successive samples at which every variable is known. Leave out a variable that is mostly missing, with Select-Trajectory -Variable."
            );
    }
}
