using System.Collections.Concurrent;

namespace ClosureCore.Foundation;

/// <summary>Lets a caller cancel long work, and watch it from another thread.</summary>
/// <param name="cancellation">Stops the work with an <see cref="OperationCanceledException"/>.</param>
public sealed class WorkMonitor(CancellationToken cancellation = default)
{
    private readonly ConcurrentQueue<string> _notes = new();
    private long _done;
    private long _total = 1;

    /// <summary>What is being done now.</summary>
    public string Activity { get; private set; } = "Starting";

    /// <summary>How much of <see cref="Activity"/> is done, from 0 to 1.</summary>
    public double Fraction => Math.Min(1, (double)Interlocked.Read(ref _done) / Interlocked.Read(ref _total));

    internal CancellationToken Cancellation => cancellation;

    /// <summary>Takes the oldest unread note on a choice that the work made, such as a default step.</summary>
    /// <returns>The note, or null when none is waiting.</returns>
    public string? TakeNote() => _notes.TryDequeue(out string? note) ? note : null;

    /// <summary>Starts an activity of <paramref name="total"/> units of work.</summary>
    internal void Begin(string activity, long total)
    {
        cancellation.ThrowIfCancellationRequested();
        Activity = activity;
        Interlocked.Exchange(ref _done, 0);
        Interlocked.Exchange(ref _total, Math.Max(1, total));
    }

    /// <summary>Counts finished units, and throws if the work was cancelled. Safe from any thread.</summary>
    internal void Advance(long units)
    {
        cancellation.ThrowIfCancellationRequested();
        Interlocked.Add(ref _done, units);
    }

    internal void Note(Message note) => _notes.Enqueue(note.ToString());
}
