using ClosureCore.Numerics;

namespace ClosureCore.Simulation;

/// <summary>How many samples each member of a trajectory has, and how they are spaced.</summary>
internal sealed class SampleTimes
{
    // The share of an interval by which a time may miss an even grid. It covers times that were rounded when written.
    private const double Tolerance = 1e-4;

    private int[]? _counts;

    private SampleTimes(int members, int? count, double? interval) =>
        (Members, Count, Interval) = (members, count, interval);

    /// <summary>Times that <see cref="Rise"/>, with their interval if they are known to be even.</summary>
    public SampleTimes(double[][] listed, double? interval)
        : this(listed.Length, listed.All(times => times.Length == listed[0].Length) ? listed[0].Length : null, interval)
    {
        Listed = listed;
        CommonStart = listed.All(times => times[0] == listed[0][0]) ? listed[0][0] : null;
    }

    public int Members { get; }

    /// <summary>The samples in each member; null if they differ in length.</summary>
    public int? Count { get; }

    /// <summary>The time between the samples of every member; null if there is no such time.</summary>
    public double? Interval { get; }

    /// <summary>Each member's times; null where they follow from the start and the interval.</summary>
    public double[][]? Listed { get; }

    /// <summary>The first of the listed times, if it is the same in every member.</summary>
    public double? CommonStart { get; }

    public static SampleTimes Even(int members, int count, double interval) => new(members, count, interval);

    /// <summary>Members of any lengths, which share their start and their interval.</summary>
    public static SampleTimes Even(int[] counts, double interval) =>
        Array.TrueForAll(counts, count => count == counts[0])
            ? Even(counts.Length, counts[0], interval)
            : new(counts.Length, null, interval) { _counts = counts };

    /// <summary>Times that <see cref="Rise"/>, whose interval is found if they have one.</summary>
    public static SampleTimes Of(double[][] listed)
    {
        double[] longest = listed.MaxBy(times => times.Length)!;
        int steps = longest.Length - 1;
        double mean = (longest[^1] - longest[0]) / steps;
        if (steps == 0 || !listed.All(times => EndOfGrid(times, 0, mean, Tolerance) == times.Length))
        {
            return new(listed, null);
        }

        // A difference of late times has lost digits, so a short decimal is taken where the times cannot tell it apart.
        const int ShortDigits = 6;
        double latest = Math.Max(Math.Abs(longest[0]), Math.Abs(longest[^1])),
            resolution = 2 * (Math.BitIncrement(latest) - latest) / steps,
            rounded = Round.ToDigits(ShortDigits, mean);
        return new(listed, Math.Abs(rounded - mean) <= resolution ? rounded : Round.Clean(mean));
    }

    /// <summary>Whether there are times, each later than the one before, over a finite span.</summary>
    public static bool Rise(double[] times) =>
        times is [var first, ..]
        && double.IsFinite(times[^1] - first)
        && Enumerable.Range(1, times.Length - 1).All(k => times[k] > times[k - 1]);

    public int CountOf(int member) => Count ?? _counts?[member] ?? Listed![member].Length;

    /// <summary>The end, one past the last, of the evenly spaced samples of a member from one of them on.</summary>
    public int EndOfEven(int member, int first) =>
        Interval is not null || first + 1 == CountOf(member)
            ? CountOf(member)
            // A third of the tolerance about the first step keeps within all of it about the mean step.
            : EndOfGrid(Listed![member], first, Listed[member][first + 1] - Listed[member][first], Tolerance / 3);

    /// <inheritdoc cref="Trajectory.Slice"/>
    public SampleTimes Slice(int[] members, int skip, int every, int most)
    {
        double? interval = every > 1 && Interval is { } own ? Round.Clean(every * own) : Interval;
        int Kept(int member) => Math.Min(most, ((CountOf(member) - skip - 1) / every) + 1);
        if (Listed is null)
        {
            return Even(Array.ConvertAll(members, Kept), interval!.Value);
        }

        double[][] listed = Array.ConvertAll(members, member =>
            Enumerable.Range(0, Kept(member)).Select(k => Listed[member][skip + (k * every)]).ToArray()
        );
        return interval is null ? Of(listed) : new(listed, interval);
    }

    private static int EndOfGrid(double[] times, int first, double step, double tolerance)
    {
        int end = first + 1;
        while (end < times.Length && Math.Abs(times[end] - times[first] - ((end - first) * step)) <= tolerance * step)
        {
            end++;
        }

        return end;
    }
}
