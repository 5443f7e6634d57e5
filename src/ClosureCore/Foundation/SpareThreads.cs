namespace ClosureCore.Foundation;

/// <summary>
/// Threads that start a job at once. The runtime's pool adds threads slowly while a host keeps it busy, and a new thread
/// may share its creator's core for longer than a short loop takes.
/// </summary>
internal static class SpareThreads
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(2);
    private static readonly Queue<Action> Jobs = [];
    private static int _idle;

    public static void Run(Action job)
    {
        lock (Jobs)
        {
            Jobs.Enqueue(job);
            if (Jobs.Count <= _idle)
            {
                Monitor.Pulse(Jobs);
                return;
            }
        }

        new Thread(Serve) { IsBackground = true }.UnsafeStart();
    }

    private static void Serve()
    {
        while (DoNext()) { }
    }

    /// <summary>A method of its own, so that an idle thread keeps no job's results alive.</summary>
    private static bool DoNext()
    {
        Action? job;
        lock (Jobs)
        {
            _idle++;
            while (Jobs.Count == 0 && Monitor.Wait(Jobs, Patience)) { }

            _idle--;
            _ = Jobs.TryDequeue(out job);
        }

        job?.Invoke();
        return job is not null;
    }
}
