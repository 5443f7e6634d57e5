using ClosureCore.Numerics;

namespace ClosureCore.Statistics;

/// <summary>
/// Evenly spaced times, sorted into consecutive windows or into the phases of a cycle. Both sides of a comparison are measured
/// at these very times, so a change within a window affects them alike.
/// </summary>
/// <param name="First">The first time.</param>
/// <param name="Step">The step between them.</param>
/// <param name="Samples">Their number.</param>
/// <param name="Count">The number of windows or phases.</param>
internal sealed record Windows(double First, double Step, int Samples, int Count)
{
    // Equations give a period exactly, so only rounding is forgiven.
    private const double Rounding = 1e-9;

    /// <summary>The period of the cycle; null for consecutive windows.</summary>
    public double? Period { get; init; }

    /// <summary>Whether nothing but the phase matters, so that any cycle stands for any other.</summary>
    public bool Repeats { get; init; }

    /// <summary>The times at the end during which the run is at rest. They make the last window.</summary>
    public int Resting { get; init; }

    /// <summary>The length of a window.</summary>
    public double Width => (Period ?? ((Samples - Resting) * Step)) / Count;

    public static Windows ByPhase(double first, double step, int samples, double period, bool repeats) =>
        new(first, step, samples, Cycle.Of(period / step, Rounding).Phases) { Period = period, Repeats = repeats };

    /// <summary>Gives the window of the time that is so many steps after the first.</summary>
    public Func<long, int> Sorter()
    {
        if (Period is { } period)
        {
            Cycle cycle = Cycle.Of(period / Step, Rounding);
            return steps => cycle.PhaseOf((First / Step) + steps);
        }

        int moving = Samples - Resting;
        return steps => steps >= moving ? Count - 1 : (int)(steps * (Count - Math.Sign(Resting)) / moving);
    }

    /// <summary>The mean time or phase of each window. That of the rest is where it begins.</summary>
    public double[] Times()
    {
        Func<long, int> windowOf = Sorter();
        Cycle? cycle = Period is { } period ? Cycle.Of(period / Step, Rounding) : null;
        (double[] sums, double[] counts) = (new double[Count], new double[Count]);
        for (int steps = 0; steps < Samples - Resting + Math.Sign(Resting); steps++)
        {
            sums[windowOf(steps)] += cycle?.Place((First / Step) + steps) ?? ((First / Step) + steps);
            counts[windowOf(steps)]++;
        }

        return [.. sums.Zip(counts, (sum, count) => Round.Clean(Math.Round(sum / count, 5) * Step))];
    }

    public bool Matches(Windows other) =>
        Count == other.Count
        && Round.Same(Step, other.Step)
        && Round.Same(Period ?? 1, other.Period ?? 1)
        && Period is null == other.Period is null
        && (
            (Repeats || other.Repeats) && Period is not null
                ? Math.Abs(Math.IEEERemainder(First - other.First, Step)) < 1e-6 * Step
                : Math.Abs(First - other.First) < 1e-6 * Step && (Samples, Resting) == (other.Samples, other.Resting)
        );
}
