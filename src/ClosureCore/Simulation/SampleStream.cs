using ClosureCore.Foundation;
using ClosureCore.Numerics;

namespace ClosureCore.Simulation;

/// <summary>Watches the samples of one batch of members go by.</summary>
internal unsafe interface ISampleObserver<out TResult>
{
    /// <summary>Sees one sample, laid out <c>[variable][lane]</c>.</summary>
    void Observe(double* state);

    /// <summary>Ends the batch. The result must not point into the batch's arena.</summary>
    TResult Finish();
}

/// <summary>
/// The members that share one set of lanes. Lanes past <paramref name="Count"/> repeat the last member.
/// </summary>
internal sealed record Batch(int FirstMember, int Count, Arena Arena, CancellationToken Cancellation);

/// <summary>Samples that can be played any number of times, the same each time, without being stored.</summary>
internal abstract class SampleStream(int? threads)
{
    public abstract IReadOnlyList<string> Names { get; }

    public abstract int Width { get; }

    public abstract int Members { get; }

    /// <summary>The number of samples in each member.</summary>
    public abstract long SampleCount { get; }

    public abstract double Interval { get; }

    /// <summary>The time of a sample, for equations that depend on it.</summary>
    public abstract double TimeOf(int sample);

    public int BatchCount => (Members + Width - 1) / Width;

    /// <summary>How many batches are played at once.</summary>
    public int BatchesAtOnce => Math.Min(BatchCount, GroupSize * Workers.ThreadsFor(BatchCount, threads));

    /// <summary>How many batches one thread plays together.</summary>
    protected virtual int GroupSize => 1;

    /// <summary>Whether batches can be played in pairs without leaving a thread idle.</summary>
    protected bool HasBatchesToSpare => BatchCount >= 2 * Workers.ThreadsFor(BatchCount, threads);

    /// <summary>
    /// Plays the first <paramref name="samples"/> of every batch to an observer, and gives their results in batch
    /// order.
    /// </summary>
    public virtual T[] Play<T>(
        string activity,
        long samples,
        WorkMonitor monitor,
        Func<Batch, ISampleObserver<T>> observe
    )
    {
        var results = new T[BatchCount];
        int size = GroupSize,
            groups = (BatchCount + size - 1) / size;
        monitor.Begin(activity, WorkIn(samples) * groups);
        Workers.For(groups, threads, monitor, (piece, cancellation) =>
        {
            using var arena = new Arena();
            Batch[] batches =
            [
                .. from index in Enumerable.Range(piece * size, Math.Min(size, BatchCount - (piece * size)))
                select new Batch(index * Width, Math.Min(Width, Members - (index * Width)), arena, cancellation),
            ];
            ISampleObserver<T>[] observers = [.. batches.Select(observe)];
            if (Play(batches, samples, monitor, observers))
            {
                Array.ConvertAll(observers, observer => observer.Finish()).CopyTo(results, piece * size);
            }
        });
        return results;
    }

    /// <summary>Records some variables at every <paramref name="stride"/>-th of the first samples.</summary>
    public Trajectory Excerpt(string activity, int[] variables, int count, int stride, WorkMonitor monitor)
    {
        ArraySegment<double>[][] batches = Play(activity, (long)count * stride, monitor, batch => new Recorder(
            batch,
            Width,
            variables,
            count,
            stride
        ));
        return Recorder.ToTrajectory(
            "Excerpt",
            Array.ConvertAll(variables, variable => Names[variable]),
            Interval * stride,
            batches
        );
    }

    /// <summary>The units of progress in playing one group of batches.</summary>
    protected virtual long WorkIn(long samples) => samples;

    /// <returns>Whether the batches were played to their end.</returns>
    protected abstract bool Play<T>(Batch[] batches, long samples, WorkMonitor monitor, ISampleObserver<T>[] observers);
}

/// <summary>A stored trajectory as a stream, one member at a time, with time measured in the given unit.</summary>
internal sealed unsafe class TrajectoryStream(Trajectory trajectory, int? threads, double timeUnit = 1)
    : SampleStream(threads)
{
    public override IReadOnlyList<string> Names => trajectory.Names;

    public override int Width => 1;

    public override int Members => trajectory.Members;

    public override long SampleCount => trajectory.SampleCount;

    public override double Interval => Round.Clean(trajectory.SampleInterval / timeUnit);

    public override double TimeOf(int sample) => trajectory.TimeOf(sample);

    protected override bool Play<T>(Batch[] batches, long samples, WorkMonitor monitor, ISampleObserver<T>[] observers)
    {
        (Batch batch, ISampleObserver<T> observer) = (batches[0], observers[0]);
        int width = trajectory.VariableCount;
        double* state = batch.Arena.Take(width);
        foreach (
            (int start, int count, double[] values) in trajectory
                .Blocks(batch.FirstMember)
                .TakeWhile(block => block.Start < samples)
        )
        {
            for (int sample = 0; sample < count && start + sample < samples; sample++)
            {
                values.AsSpan(sample * width, width).CopyTo(new Span<double>(state, width));
                observer.Observe(state);
            }

            batch.Cancellation.ThrowIfCancellationRequested();
            monitor.Advance(count);
        }

        return true;
    }
}
