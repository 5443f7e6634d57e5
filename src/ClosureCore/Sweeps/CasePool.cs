using ClosureCore.Foundation;

namespace ClosureCore.Sweeps;

/// <summary>
/// Somewhere that computes cases. A <see cref="ClosureException"/> means that it is lost, with the cases it holds.
/// </summary>
internal interface ICaseWorker : IDisposable
{
    /// <summary>How many more cases it can start.</summary>
    int Free { get; }

    /// <summary>Starts cases, waits a moment, and gives the files of those that have finished.</summary>
    /// <param name="requests">At most <see cref="Free"/> cases.</param>
    /// <param name="last">Whether no case is waiting, so that idle threads may join the running ones.</param>
    /// <param name="cancellation">Ends the wait.</param>
    string[] Exchange(string[] requests, bool last, CancellationToken cancellation);
}

/// <summary>Computes cases side by side in this process, never on more threads than it was given.</summary>
/// <param name="threads">The threads to share out.</param>
/// <param name="compute">Turns a request into a file; <see cref="CaseRunner.Run"/> by default.</param>
internal sealed class CasePool(int threads, Func<string, CancellationToken, string>? compute = null) : ICaseWorker
{
    private const int WaitMilliseconds = 250;
    private readonly CancellationTokenSource _stop = new();
    private readonly List<Running> _running = [];

    public int Free => threads - _running.Sum(running => running.Threads);

    public string[] Exchange(string[] requests, bool last, CancellationToken cancellation)
    {
        Running[] started = Array.ConvertAll(requests, request => new Running(
            request,
            compute ?? CaseRunner.Run,
            _stop.Token
        ));
        _running.AddRange(started);
        for (int free = Free; last && free > 0 && _running.Count > 0; free--)
        {
            _running.MinBy(running => running.Threads)!.Threads++;
        }

        Array.ForEach(started, running => running.Work.Start(TaskScheduler.Default));
        Task.WaitAny([.. _running.Select(running => running.Work)], WaitMilliseconds, cancellation);
        Running[] finished = [.. _running.Where(running => running.Work.IsCompleted)];
        _running.RemoveAll(finished.Contains);
        return Array.ConvertAll(finished, running => running.Work.GetAwaiter().GetResult());
    }

    public void Dispose()
    {
        _stop.Cancel();
        _stop.Dispose();
    }

    private sealed class Running
    {
        public Running(
            string request,
            Func<string, CancellationToken, string> compute,
            CancellationToken cancellation
        ) =>
            Work = new Task<string>(
                () =>
                {
                    Workers.UseShare(() => Threads);
                    return compute(request, cancellation);
                },
                TaskCreationOptions.LongRunning
            );

        public Task<string> Work { get; }

        /// <summary>Only ever raised, so a loop that has already started stays within it.</summary>
        public int Threads { get; set; } = 1;
    }
}
