using System.Runtime.ExceptionServices;

namespace ClosureCore.Foundation;

/// <summary>Spreads numbered pieces of work over threads.</summary>
internal static class Workers
{
    private static readonly AsyncLocal<Func<int>?> Share = new();

    /// <summary>
    /// Replaces "all cores" for the rest of this thread's work, which shares the machine with other work.
    /// The share is asked for at the start of every loop, so it may grow.
    /// </summary>
    public static void UseShare(Func<int> threads) => Share.Value = threads;

    /// <summary>
    /// Runs every piece, starting them in order. The first failure cancels the token that the other pieces hold,
    /// and is thrown as itself.
    /// </summary>
    public static void For(int count, int? threads, WorkMonitor monitor, Action<int, CancellationToken> work)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(monitor.Cancellation);
        ExceptionDispatchInfo? failure = null;
        int next = -1;

        void Drain()
        {
            try
            {
                for (int piece; (piece = Interlocked.Increment(ref next)) < count; )
                {
                    stop.Token.ThrowIfCancellationRequested();
                    work(piece, stop.Token);
                }
            }
            catch (Exception error)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(error), null);
                stop.Cancel();
            }
        }

        // Own threads start at once; the pool adds threads slowly while a host keeps it busy.
        Thread[] helpers =
        [
            .. Enumerable
                .Range(0, Math.Max(0, ThreadsFor(count, threads) - 1))
                .Select(_ => new Thread(Drain) { IsBackground = true }),
        ];
        Array.ForEach(helpers, helper => helper.Start());
        Drain();
        Array.ForEach(helpers, helper => helper.Join());
        failure?.Throw();
    }

    /// <summary>The number of threads that <see cref="For"/> uses.</summary>
    public static int ThreadsFor(int count, int? threads) =>
        Math.Min(count, threads ?? Share.Value?.Invoke() ?? Environment.ProcessorCount);
}
