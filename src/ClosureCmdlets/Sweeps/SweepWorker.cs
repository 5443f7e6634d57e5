using System.ComponentModel;
using ClosureCore.Sweeps;
using ClosureCore.Sweeps.Slurm;

namespace ClosureCmdlets;

/// <summary>
/// What a sweep's scripts call on another machine. Both ends are always the same build, so none of this is a promise to
/// users.
/// </summary>
/// <param name="threads">The threads that this worker may use.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class SweepWorker(int threads) : IDisposable
{
    private readonly CasePool _pool = new(threads);

    /// <summary>How many more cases the worker can start.</summary>
    public int Free => _pool.Free;

    /// <summary>Computes one task of a job array and stores its result.</summary>
    /// <param name="folder">The folder of the array.</param>
    /// <param name="index">The task.</param>
    /// <param name="threads">The cores that Slurm gave it.</param>
    public static void RunTask(string folder, int index, int threads) => new SlurmBatch(folder).RunTask(index, threads);

    /// <summary>Starts cases, waits a moment, and gives the results of those that have finished.</summary>
    /// <param name="requests">The cases.</param>
    /// <param name="last">Whether no more are waiting.</param>
    public string[] Exchange(string[] requests, bool last) => _pool.Exchange(requests, last, CancellationToken.None);

    /// <summary>Stops the cases that are running.</summary>
    public void Dispose() => _pool.Dispose();
}
