using System.Diagnostics;
using ClosureCore.Foundation;

namespace ClosureCore.Sweeps.Slurm;

/// <summary>
/// Gets a sweep's missing cases computed by job arrays. All its state is in the folder and the queue, so it can be left
/// at any moment.
/// </summary>
/// <param name="sweep">A sweep whose folder the nodes share.</param>
/// <param name="options">The user's options.</param>
/// <param name="threads">The cores to ask for, for each task.</param>
/// <param name="command">Readies the command that <see cref="SlurmBatch.Create"/> takes.</param>
/// <param name="monitor">Ends the waiting, but not the jobs.</param>
internal sealed class SlurmSweep(
    Sweep sweep,
    SlurmOptions options,
    int? threads,
    Func<string[]> command,
    WorkMonitor monitor
)
{
    // Slurm's manual asks programs to call squeue sparingly, so the pause grows. The folder is cheaper to look at.
    private const double FirstPause = 1,
        LongestPause = 60,
        Growth = 1.3,
        LooksPerPause = 6;
    private readonly SweepFolder _folder = sweep.Folder!;
    private readonly Dictionary<string, int> _attempts = [];
    private readonly Dictionary<string, (SlurmBatch Batch, int Index)> _latest = [];
    private readonly Dictionary<(SlurmBatch Batch, int Index), SlurmTask> _ended = [];

    // The names of the folders sort by time.
    private readonly SortedDictionary<string, SlurmBatch> _batches = new(StringComparer.Ordinal);

    // The ids of the arrays that have a task waiting or running.
    private readonly SortedSet<string> _unfinished = new(StringComparer.Ordinal);
    private int? _arrayLimit;

    /// <summary>
    /// Submits the cases that are neither finished nor queued. Without <paramref name="wait"/> they get pending rows.
    /// </summary>
    public void Run(bool wait) => SweepFolder.Use(_folder.Root, () =>
        {
            Directory.CreateDirectory(SlurmBatch.HomeOf(_folder));
            HashSet<string> queued = ReadQueue();

            // A task may have ended between the first look at the folder and the look at the queue.
            SweepCase[] missing = [.. sweep.Missing.Where(one => !sweep.TryReuse(one))];

            // What is left under these keys is damaged or is to be tried again, and must not be taken for a task's
            // answer.
            Array.ForEach(missing, one => Discard(one.Key));
            Submit([.. missing.Where(one => !queued.Contains(one.Key))]);
            if (wait)
            {
                Wait();
            }

            Array.ForEach(sweep.Missing, one => sweep.Leave(one, "The case is in Slurm's queue."));
        });

    private void Discard(string key)
    {
        if (File.Exists(_folder.PathOf(key)) && _folder.Load(key) is not { Retry: false })
        {
            File.Delete(_folder.PathOf(key));
        }
    }

    private void Wait()
    {
        HashSet<string> gone = [];
        bool warned = false;
        for (double pause = FirstPause; Watch(pause); pause = Math.Min(LongestPause, pause * Growth))
        {
            HashSet<string> queued;
            try
            {
                queued = ReadQueue();
            }
            catch (ClosureException error)
            {
                // Jobs outlive a restart of the controller.
                if (!warned)
                {
                    sweep.Warn($"The sweep is still waiting, though the queue cannot be read. {error.Message}");
                }

                warned = true;
                continue;
            }

            // A shared file system may show a result late, so a case is lost only when it has been gone twice running.
            Collect();
            SweepCase[] absent = [.. sweep.Missing.Where(one => !queued.Contains(one.Key))];
            SweepCase[] lost = [.. absent.Where(one => gone.Contains(one.Key))];
            gone = [.. absent.Except(lost).Select(one => one.Key)];
            Submit([.. lost.Where(DeservesAnotherTry)]);
        }
    }

    /// <summary>Takes in results for some seconds, and says whether any are still missing.</summary>
    private bool Watch(double seconds)
    {
        for (
            long start = Stopwatch.GetTimestamp();
            !sweep.IsOver && Stopwatch.GetElapsedTime(start).TotalSeconds < seconds;
            Collect()
        )
        {
            monitor.Cancellation.WaitHandle.WaitOne(TimeSpan.FromSeconds(seconds / LooksPerPause));
            monitor.Cancellation.ThrowIfCancellationRequested();
        }

        return !sweep.IsOver;
    }

    private void Collect()
    {
        HashSet<string> stored = _folder.Keys();
        foreach (SweepCase one in sweep.Missing.Where(one => stored.Contains(one.Key)))
        {
            if (_folder.Load(one.Key) is { } result)
            {
                sweep.Finish(one.Key, result);
            }
        }
    }

    private bool DeservesAnotherTry(SweepCase one)
    {
        // A task that is cancelled before it starts leaves no trace, in the queue or in the folder.
        if (
            !_latest.TryGetValue(one.Key, out (SlurmBatch Batch, int Index) place)
            || (_ended.GetValueOrDefault(place) ?? place.Batch.Recall(place.Index)) is not { } task
        )
        {
            sweep.Leave(one, "The case's Slurm task left the queue without starting; it was probably cancelled.");
            return false;
        }

        string fate = $"Slurm task {task.Id} ended as {task.State} without a result";
        if (task.WouldEndAgain || _attempts.GetValueOrDefault(one.Key) >= Sweep.MostAttempts)
        {
            sweep.Leave(one, $"{fate}. See the logs in '{Path.GetDirectoryName(task.Script)}'.");
            return false;
        }

        sweep.Warn($"{fate}, so its case is submitted again.");
        return true;
    }

    /// <summary>
    /// The keys of the cases that are waiting or running. Notes each case's task in the newest array that holds it,
    /// and how tasks ended, which the controller soon forgets.
    /// </summary>
    private HashSet<string> ReadQueue()
    {
        foreach (SlurmBatch found in SlurmBatch.In(_folder))
        {
            _batches.TryAdd(found.Folder, found);
        }

        _unfinished.Clear();
        HashSet<string> queued = [];
        Dictionary<string, ILookup<string, SlurmTask>> clusters = [];
        foreach (SlurmBatch batch in _batches.Values)
        {
            string cluster = batch.Cluster;
            ILookup<string, SlurmTask> jobs = clusters.GetValueOrDefault(cluster)
                ?? (clusters[cluster] = SlurmClient.Queue(cluster, monitor.Cancellation).ToLookup(task => task.Script));
            ILookup<int, SlurmTask> tasks = jobs.Where(job => batch.Owns(job.Key))
                .SelectMany(job => job)
                .ToLookup(task => task.Index);
            foreach ((int index, string key) in batch.Keys.Index())
            {
                _latest[key] = (batch, index);
                if (tasks[index].FirstOrDefault(task => !task.HasEnded) is { } live)
                {
                    _unfinished.Add(live.Job);
                    queued.Add(key);
                    _ended.Remove((batch, index));
                }
                else if (tasks[index].FirstOrDefault() is { } ended)
                {
                    _ended[(batch, index)] = ended;
                }
            }
        }

        return queued;
    }

    private void Submit(SweepCase[] cases)
    {
        foreach (
            SweepCase[] array in cases is []
                ? []
                : cases.Chunk(_arrayLimit ??= SlurmClient.ArrayLimit(monitor.Cancellation))
        )
        {
            var batch = SlurmBatch.Create(_folder, array, command());
            (string id, string cluster) = SlurmClient.Submit(
                options.Arguments(batch, threads, _unfinished),
                monitor.Cancellation
            );
            batch.Cluster = cluster;
            _unfinished.Add(id);
            monitor.Note($"Submitted {array.Length} cases as Slurm job {id}.");
            foreach (SweepCase one in array)
            {
                _attempts[one.Key] = _attempts.GetValueOrDefault(one.Key) + 1;
            }
        }
    }
}
