using System.Collections.Concurrent;

namespace ClosureCore.Foundation;

/// <summary>Lets a caller cancel long work, and watch it from another thread.</summary>
/// <param name="cancellation">Stops the work with an <see cref="OperationCanceledException"/>.</param>
public sealed class WorkMonitor(CancellationToken cancellation = default)
{
    /// <summary>What is being done now.</summary>
    public string Activity => Shared.Activity;

    /// <summary>How much of <see cref="Activity"/> is done, from 0 to 1.</summary>
    public double Fraction =>
        Math.Min(1, (double)Interlocked.Read(ref Shared.Done) / Interlocked.Read(ref Shared.Total));

    internal CancellationToken Cancellation => cancellation;

    /// <summary>The budget of the work under this monitor, if it has one.</summary>
    internal Allowance? Allowance { get; private init; }

    private Progress Shared { get; init; } = new();

    /// <summary>Takes the oldest unread note on a choice that the work made, such as a default step.</summary>
    /// <returns>The note, or null when none is waiting.</returns>
    public string? TakeNote() => Shared.Notes.TryDequeue(out string? note) ? note : null;

    /// <summary>The same monitor, for a part of the work that has a budget.</summary>
    internal WorkMonitor Limited(Allowance allowance) => new(cancellation) { Shared = Shared, Allowance = allowance };

    /// <summary>Starts an activity of <paramref name="total"/> units of work.</summary>
    internal void Begin(string activity, long total)
    {
        cancellation.ThrowIfCancellationRequested();
        Shared.Activity = activity;
        Interlocked.Exchange(ref Shared.Done, 0);
        Interlocked.Exchange(ref Shared.Total, Math.Max(1, total));
    }

    /// <summary>Counts finished units, and throws if the work was cancelled. Safe from any thread.</summary>
    internal void Advance(long units)
    {
        cancellation.ThrowIfCancellationRequested();
        Interlocked.Add(ref Shared.Done, units);
    }

    internal void Note(Message note) => Shared.Notes.Enqueue(note.ToString());

    private sealed class Progress
    {
        public readonly ConcurrentQueue<string> Notes = new();
        public string Activity = "Starting";
        public long Done;
        public long Total = 1;
    }
}

/// <summary>How much work something may still do.</summary>
/// <param name="owner">What it is called.</param>
/// <param name="amount">How much it may do in all.</param>
internal sealed class Allowance(string owner, double amount)
{
    private readonly Lock _gate = new();
    private double _left = amount;

    public string Owner => owner;

    /// <summary>Takes some work from what is left, if there is enough.</summary>
    public bool TrySpend(double work)
    {
        lock (_gate)
        {
            bool fits = work <= _left;
            _left -= fits ? work : 0;
            return fits;
        }
    }
}
