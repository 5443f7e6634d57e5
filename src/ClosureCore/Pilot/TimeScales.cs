using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;

namespace ClosureCore.Pilot;

/// <summary>The time scales of a set of variables, from which every default time follows.</summary>
/// <param name="Quickest">The shortest time in which a variable's autocorrelation falls to 1/e.</param>
/// <param name="Slowest">The longest such time.</param>
/// <param name="Lasting">The last time at which any correlation stands out from noise.</param>
/// <param name="Resolved">
/// Whether every variable decorrelated; if not, the times are guesses from the length of the record.
/// </param>
internal sealed record TimeScales(double Quickest, double Slowest, double Lasting, bool Resolved)
{
    /// <summary>The number of samples in a record that is examined.</summary>
    public const int RecordLength = 8192;

    private const int MostVariables = 24;
    private const int MostMembers = 16;

    public double SampleInterval => Round.Down(Quickest / 8);

    public double MaxLag => Round.Near(Math.Clamp(2 * Lasting, 5 * Slowest, 20 * Slowest));

    /// <summary>
    /// Long enough for an exponential tail to fall below 0.001, and no longer, because the rest is noise.
    /// </summary>
    public double CorrelationWindow => Round.Near(Math.Clamp(3 * Lasting, 10 * Slowest, 100 * Slowest));

    /// <summary>A few variables that stand for all: one from each orbit, thinned evenly if there are many. The last is always among them.</summary>
    public static int[] Representatives(Orbits orbits)
    {
        int count = Math.Min(MostVariables, orbits.Members.Length);
        return
        [
            .. Enumerable
                .Range(0, count)
                .Select(i =>
                    orbits.Members[
                        (int)(i == count - 1 ? orbits.Members.Length - 1 : (long)i * orbits.Members.Length / count)
                    ][0]
                ),
        ];
    }

    public static TimeScales Of(Trajectory record, WorkMonitor monitor)
    {
        double length = record.SampleCount * record.SampleInterval,
            guess = Math.Max(record.SampleInterval, length / 100);
        // Members that hold different values of a constant are in different climates, each with its own mean.
        int[] held = [.. Enumerable.Range(0, record.VariableCount).Where(variable => IsHeld(record, variable))];
        bool isApart = held.Any(variable =>
            Enumerable
                .Range(0, record.Members)
                .Any(member => record.GetState(0, member)[variable] != record.GetState(0)[variable])
        );
        SeriesMemory[] memories =
        [
            .. Workers
                .Map(
                    [.. Enumerable.Range(0, record.VariableCount).Except(held)],
                    Workers.Inherited,
                    monitor,
                    (variable, _) => Examine(record, variable, isApart)
                )
                .OfType<SeriesMemory>(),
        ];
        double[] times = [.. memories.Select(memory => memory.Short ?? guess).DefaultIfEmpty(guess)];
        return new TimeScales(
            times.Min(),
            times.Max(),
            memories.Select(memory => memory.Long).DefaultIfEmpty(guess).Max(),
            Array.TrueForAll(memories, memory => memory.Short is not null)
        );
    }

    /// <summary>
    /// Examines the start of a stream, reading further and more coarsely until the record spans many correlation times.
    /// </summary>
    public static TimeScales Of(SampleStream stream, int[] variables, WorkMonitor monitor)
    {
        int count = (int)
            Math.Min(
                stream.SampleCount,
                Math.Max(256, RecordLength * MostMembers / Math.Max(MostMembers, stream.Members))
            );
        double quickest = double.PositiveInfinity;
        for (int stride = 1; ; stride = (int)Math.Min(4L * stride, stream.SampleCount / count))
        {
            TimeScales scales = Of(
                stream.Excerpt("Finding the correlation time", variables, count, stride, monitor),
                monitor
            );
            quickest =
                stride > 1 && scales.Quickest < 2 * stride * stream.Interval
                    ? Math.Min(quickest, scales.Quickest)
                    : scales.Quickest;
            if (
                (scales.Resolved && 200 * scales.Slowest < count * stride * stream.Interval)
                || stream.SampleCount / count <= stride
            )
            {
                return scales with { Quickest = quickest };
            }
        }
    }

    private static bool IsHeld(Trajectory record, int variable) =>
        Enumerable
            .Range(0, record.Members)
            .All(member =>
                record.GetSeries(variable, member) is var values
                && Array.TrueForAll(values, value => value == values[0])
            );

    /// <summary>Looks out to 40 times the first decay, which is as far as any default reaches.</summary>
    private static SeriesMemory? Examine(Trajectory record, int variable, bool isApart)
    {
        int most = Math.Max(1, record.SampleCount / 4);
        for (int lags = Math.Min(most, 128); ; )
        {
            SeriesMemory? memory = SeriesMemory.Of(record, variable, lags, isApart: isApart);
            int wanted = (int)Math.Min(most, memory?.Short is { } time ? 40 * time / record.SampleInterval : most);
            if (memory is null || wanted <= lags)
            {
                return memory;
            }

            lags = wanted;
        }
    }
}
