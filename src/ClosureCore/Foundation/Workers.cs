using System.Runtime.ExceptionServices;

namespace ClosureCore.Foundation;

/// <summary>Spreads numbered pieces of work over threads. Loops within a piece share the threads of the outermost.</summary>
internal static class Workers
{
    private static readonly AsyncLocal<Func<int>?> Share = new();

    /// <summary>The limit for work that was given none of its own: that of the loop around it, or else one thread.</summary>
    public static int? Inherited => Crew.Current is null && WorkTrace.Current is null ? 1 : null;

    /// <summary>
    /// Replaces "all cores" for the rest of this thread's work, which shares the machine with other work.
    /// The share is asked for at the start of every loop, so it may grow.
    /// </summary>
    public static void UseShare(Func<int> threads) => (Share.Value, Crew.Current) = (threads, null);

    /// <summary>
    /// Runs every piece, starting them in order. The first failure cancels the token that the other pieces hold,
    /// and is thrown as itself.
    /// </summary>
    public static void For(int count, int? threads, WorkMonitor monitor, Action<int, CancellationToken> work)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(monitor.Cancellation);
        ExceptionDispatchInfo? failure = null;
        WorkCount? counted = WorkCount.Current;
        void Attempt(int piece)
        {
            // The thread may have been lent by other work.
            WorkCount? before = WorkCount.Current;
            WorkCount.Current = counted;
            try
            {
                stop.Token.ThrowIfCancellationRequested();
                work(piece, stop.Token);
            }
            catch (Exception error)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(error), null);
                stop.Cancel();
            }
            finally
            {
                WorkCount.Current = before;
            }
        }

        if (threads != 1 && WorkTrace.Current is { } trace)
        {
            trace.SideBySide(count, Attempt);
        }
        else
        {
            Func<int>? share = Share.Value;
            Crew crew = Crew.Current ?? new Crew(() => threads ?? share?.Invoke() ?? Environment.ProcessorCount);
            crew.Run(count, threads ?? int.MaxValue, Attempt, stop.Token);
        }

        failure?.Throw();
    }

    /// <summary>The result for each item, in their order. Each piece is watched by a monitor that its failing fellows stop.</summary>
    public static TResult[] Map<T, TResult>(
        IReadOnlyList<T> items,
        int? threads,
        WorkMonitor monitor,
        Func<T, WorkMonitor, TResult> work
    )
    {
        var results = new TResult[items.Count];
        For(items.Count, threads, monitor, (place, stop) =>
            results[place] = work(items[place], monitor.StoppedBy(stop))
        );
        return results;
    }

    /// <summary>Does some work, whose loops then share a limit.</summary>
    public static T Within<T>(int? threads, WorkMonitor monitor, Func<T> work) =>
        Map([work], threads, monitor, (one, _) => one())[0];

    /// <summary>The number of threads that <see cref="For"/> uses at most.</summary>
    public static int ThreadsFor(int count, int? threads) =>
        Math.Min(count, threads ?? Crew.Current?.Size ?? Share.Value?.Invoke() ?? Environment.ProcessorCount);
}
