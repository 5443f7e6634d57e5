using System.Collections.Concurrent;
using System.Diagnostics;
using ClosureCore.Foundation;

namespace ClosureCore.Sweeps;

/// <summary>
/// A sweep under way: which cases are missing, and the rows of the others, which come out in the order of the plan.
/// Safe from any thread.
/// </summary>
internal sealed class Sweep
{
    /// <summary>How many workers a case may be lost with before it is left.</summary>
    public const int MostAttempts = 3;

    private readonly Lock _gate = new();
    private readonly SweepPlan _plan;
    private readonly ILookup<string, int> _places;
    private readonly HashSet<string> _missing;
    private readonly SweepRow[]?[] _early;
    private readonly ConcurrentQueue<SweepRow> _rows = new();
    private readonly ConcurrentQueue<string> _warnings = new();
    private (WorkMonitor Monitor, long Time, int Missing)? _start;
    private int _next;
    private bool _saveFailed;

    /// <summary>Takes up what the folder already holds. Nothing is written.</summary>
    public Sweep(SweepPlan plan, SweepFolder? folder, WorkMonitor monitor)
    {
        (_plan, Folder) = (plan, folder);
        _places = plan.Cases.Index().ToLookup(entry => entry.Item.Key, entry => entry.Index);
        _missing = [.. _places.Select(place => place.Key)];
        _early = new SweepRow[]?[plan.Cases.Count];
        foreach ((string parameter, string name) in plan.Columns.Names.Where(column => column.Name != column.Parameter))
        {
            Warn(
                $"The parameter {parameter} is in the column {name}, because its own name is taken and property names ignore case."
            );
        }

        int damaged = 0;
        monitor.Begin("Reading stored results", Count);
        foreach (string key in folder is null ? [] : _missing.ToArray())
        {
            CaseResult? stored = folder!.Load(key);
            damaged += stored is null && File.Exists(folder.PathOf(key)) ? 1 : 0;
            if (stored is { Retry: false })
            {
                Finish(key, stored);
            }

            monitor.Advance(1);
        }

        if (damaged > 0)
        {
            Warn(
                Message.Of($"{damaged} of the results in '{folder!.Root}' cannot be read, and will be computed again.")
            );
        }

        if (
            folder is { Exists: true }
            && _missing.Count > 0
            && OtherVersions.Describe(folder, plan, Missing, monitor) is { } others
        )
        {
            Warn(others);
        }
    }

    public SweepFolder? Folder { get; }

    /// <summary>The number of different cases.</summary>
    public int Count => _places.Count;

    /// <summary>The cases without rows, each once, in the order of the plan.</summary>
    public SweepCase[] Missing
    {
        get
        {
            lock (_gate)
            {
                return
                [
                    .. _places.Where(place => _missing.Contains(place.Key)).Select(place => _plan.Cases[place.First()]),
                ];
            }
        }
    }

    public bool IsOver => Volatile.Read(ref _next) == _early.Length;

    /// <summary>From now on, shows the cases that are done and the time left.</summary>
    public void Start(WorkMonitor monitor)
    {
        _start = (monitor, Stopwatch.GetTimestamp(), _missing.Count);
        ShowProgress();
    }

    public SweepRow? TakeRow() => _rows.TryDequeue(out SweepRow? row) ? row : null;

    public string? TakeWarning() => _warnings.TryDequeue(out string? warning) ? warning : null;

    public void Warn(string warning) => _warnings.Enqueue(warning);

    /// <summary>Finishes a case from the folder, if that now holds a result that stands.</summary>
    public bool TryReuse(SweepCase one)
    {
        if (Folder?.Load(one.Key) is not { Retry: false } stored)
        {
            return false;
        }

        Finish(one.Key, stored);
        return true;
    }

    /// <summary>Stores the file that a worker made, finishes its case, and gives the key.</summary>
    public string Accept(string file)
    {
        (string key, _, CaseResult result) =
            CaseFile.Read(file) is { } read && _places.Contains(read.Key)
                ? read
                : throw Failure.Data("ResultDamaged", $"A worker sent a damaged result, and is given no more cases.");
        try
        {
            Folder?.Save(key, file);
        }
        catch (ClosureException error)
        {
            if (!Interlocked.Exchange(ref _saveFailed, true))
            {
                Warn(
                    $"The sweep goes on, but results that cannot be stored will be computed again next time. {error.Message}"
                );
            }
        }

        Finish(key, result);
        return key;
    }

    /// <summary>Gives a case pending rows.</summary>
    public void Leave(SweepCase one, string reason) =>
        Finish(one.Key, CaseResult.WithError(one.Request, reason, retry: true), pending: true);

    public void Finish(string key, CaseResult result, bool pending = false)
    {
        lock (_gate)
        {
            foreach (int place in _missing.Remove(key) ? _places[key] : [])
            {
                _early[place] = [.. _plan.Rows(_plan.Cases[place], result, pending)];
            }

            for (; _next < _early.Length && _early[_next] is { } rows; _early[_next++] = null)
            {
                Array.ForEach(rows, _rows.Enqueue);
            }

            ShowProgress();
        }
    }

    private void ShowProgress()
    {
        if (_start is not var (monitor, started, missing))
        {
            return;
        }

        int computed = missing - _missing.Count;
        string left =
            computed == 0
                ? ""
                : (Stopwatch.GetElapsedTime(started) * _missing.Count / computed) switch
                {
                    { TotalSeconds: < 90 } time => Message.Of($", about {Math.Ceiling(time.TotalSeconds)} s left"),
                    { TotalMinutes: < 90 } time => Message.Of($", about {time.TotalMinutes:0} min left"),
                    var time => Message.Of($", about {time.TotalHours:0.#} h left"),
                };
        monitor.Begin(Message.Of($"{Count - _missing.Count} of {Count} cases{left}"), Count);
        monitor.Advance(Count - _missing.Count);
    }
}
