using System.Collections.Concurrent;

namespace ClosureCore.Foundation;

/// <summary>Lets a caller cancel long work, and watch it from another thread.</summary>
/// <param name="cancellation">Stops the work with an <see cref="OperationCanceledException"/>.</param>
public sealed class WorkMonitor(CancellationToken cancellation = default)
{
    /// <summary>What is being done now.</summary>
    public string Activity => Progress.Read().Activity;

    /// <summary>How much of <see cref="Activity"/> is done, from 0 to 1.</summary>
    public double Fraction => Progress.Read().Fraction;

    internal CancellationToken Cancellation => cancellation;

    /// <summary>The budget of the work under this monitor, if it has one.</summary>
    internal Allowance? Allowance { get; private init; }

    internal Progress Progress { get; private init; } = new();

    private ConcurrentQueue<string> Notes { get; init; } = new();

    /// <summary>Takes the oldest unread note on a choice that the work made, such as a default step.</summary>
    /// <returns>The note, or null when none is waiting.</returns>
    public string? TakeNote() => Notes.TryDequeue(out string? note) ? note : null;

    /// <summary>The same monitor, for a part of the work that has a budget.</summary>
    internal WorkMonitor Limited(Allowance allowance) => With(Progress, allowance, cancellation);

    /// <summary>The same monitor, with a token that is linked to its own.</summary>
    internal WorkMonitor StoppedBy(CancellationToken linked) => With(Progress, Allowance, linked);

    /// <summary>The same monitor, for work whose choices are of no interest to the user.</summary>
    internal WorkMonitor WithoutNotes() => new(cancellation) { Progress = Progress, Allowance = Allowance };

    /// <summary>Does a part of the present stage, which has stages of its own and may run beside other parts.</summary>
    /// <param name="name">What progress calls it, if anything.</param>
    /// <param name="share">Its usual share of the stage's time.</param>
    /// <param name="work">Does it, under the monitor that it is given.</param>
    internal T Part<T>(string? name, double share, Func<WorkMonitor, T> work)
    {
        Progress part = Progress.Open(name, share);
        try
        {
            return work(With(part, Allowance, cancellation));
        }
        finally
        {
            Progress.Close(part);
        }
    }

    /// <inheritdoc cref="Progress.BeginStage"/>
    internal void Stage(string name, double until, int activities = 1) => Progress.BeginStage(name, until, activities);

    /// <summary>Starts an activity of <paramref name="total"/> units of work.</summary>
    internal void Begin(string activity, long total)
    {
        cancellation.ThrowIfCancellationRequested();
        Progress.BeginActivity(activity, total);
    }

    /// <summary>Counts finished units, and throws if the work was cancelled. Safe from any thread.</summary>
    internal void Advance(long units)
    {
        cancellation.ThrowIfCancellationRequested();
        Progress.Advance(units);
    }

    internal void Note(Message note) => Notes.Enqueue(note.ToString());

    private WorkMonitor With(Progress progress, Allowance? allowance, CancellationToken token) =>
        new(token)
        {
            Progress = progress,
            Allowance = allowance,
            Notes = Notes,
        };
}
