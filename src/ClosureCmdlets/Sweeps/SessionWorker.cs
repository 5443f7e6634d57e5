using System.Management.Automation;
using System.Management.Automation.Runspaces;
using ClosureCore.Foundation;
using ClosureCore.Sweeps;

namespace ClosureCmdlets;

/// <summary>
/// Computes cases in a remoting session. They run in the background there and every call returns within a moment,
/// so silence means that the machine is lost, however long a case takes.
/// </summary>
internal sealed class SessionWorker : ICaseWorker
{
    // Remoting endpoints limit the size of one object, by default to 10 MB.
    private const int PieceBytes = 1 << 20;
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2),
        Farewell = TimeSpan.FromSeconds(2);
    private readonly PSSession _session;
    private readonly string _script = ModuleFiles.Script("Invoke-SessionStep");
    private string _machine = "";
    private int _cores;
    private bool _lost;

    private SessionWorker(PSSession session) => _session = session;

    public int Free { get; private set; }

    /// <summary>Readies the sessions side by side. One that cannot be used is passed over with a warning.</summary>
    public static SessionWorker[] Connect(PSSession[] sessions, int? threads, Sweep sweep, WorkMonitor monitor)
    {
        SessionWorker[] workers =
        [
            .. sessions.DistinctBy(session => session.InstanceId).Select(session => new SessionWorker(session)),
        ];
        void ForEach(Action<SessionWorker, CancellationToken> step)
        {
            Workers.For(workers.Length, workers.Length, monitor, (index, cancellation) =>
            {
                try
                {
                    step(workers[index], cancellation);
                }
                catch (ClosureException error)
                {
                    sweep.Warn(error.Message);
                }
            });
            workers = [.. workers.Where(worker => !worker._lost)];
        }

        ForEach((worker, cancellation) => worker.Load(monitor, cancellation));
        ForEach(
            (worker, cancellation) =>
            {
                // Sessions on one machine share its cores.
                SessionWorker[] sharing = [.. workers.Where(other => other._machine == worker._machine)];
                worker.Free = threads ?? Math.Max(1, (worker._cores + Array.IndexOf(sharing, worker)) / sharing.Length);
                worker.Call("Start", new() { ["Threads"] = worker.Free }, Patience, cancellation);
                monitor.Note($"{worker} computes on {worker.Free} of its {worker._cores} cores.");
            }
        );
        return workers;
    }

    public string[] Exchange(string[] requests, bool last, CancellationToken cancellation)
    {
        object[] reply = Call("Exchange", new() { ["Requests"] = requests, ["Last"] = last }, Patience, cancellation);
        Free = (int)reply[0];
        return [.. reply.Skip(1).Cast<string>()];
    }

    public void Dispose()
    {
        try
        {
            if (!_lost)
            {
                Call("Stop", [], Farewell, CancellationToken.None);
            }
        }
        catch (ClosureException)
        {
            // What still runs there ends with its case or with the session.
        }
    }

    public override string ToString() => $"Session {_session.Name} on {_session.ComputerName}";

    private void Load(WorkMonitor monitor, CancellationToken cancellation)
    {
        object[] found = Call(
            "Find",
            new() { ["Build"] = ModuleFiles.Build, ["Code"] = ModuleFiles.Code },
            Patience,
            cancellation
        );
        (_machine, _cores, string platform, string folder) = (
            (string)found[0],
            (int)found[1],
            (string)found[2],
            (string)found[3]
        );
        if (!(bool)found[4])
        {
            monitor.Note($"Copying the module to '{folder}' for {this}.");
            string draft = $"{folder}.{Guid.NewGuid():N}";
            foreach (string name in ModuleFiles.For(platform))
            {
                foreach (byte[] piece in ModuleFiles.Read(name).Chunk(PieceBytes))
                {
                    Call("Append", new() { ["Path"] = $"{draft}/{name}", ["Bytes"] = piece }, Patience, cancellation);
                }
            }

            Call("Install", new() { ["Draft"] = draft, ["Path"] = folder }, Patience, cancellation);
        }

        Call(
            "Import",
            new()
            {
                ["Path"] = folder,
                ["Build"] = ModuleFiles.Build,
                ["Code"] = ModuleFiles.Code,
            },
            Patience,
            cancellation
        );
    }

    private object[] Call(
        string step,
        Dictionary<string, object> arguments,
        TimeSpan patience,
        CancellationToken cancellation
    )
    {
        cancellation.ThrowIfCancellationRequested();
        Task<object[]> call = Task.Factory.StartNew(
            () =>
            {
                using var shell = PowerShell.Create();
                shell.Runspace = _session.Runspace;
                object[] reply =
                [
                    .. shell
                        .AddScript(_script, useLocalScope: true)
                        .AddParameter("Step", step)
                        .AddParameters(arguments)
                        .Invoke()
                        .Select(item => item.BaseObject),
                ];
                return shell.Streams.Error.Count > 0 ? throw shell.Streams.Error[0].Exception : reply;
            },
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        try
        {
            return call.WaitAsync(patience, cancellation).GetAwaiter().GetResult();
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            // The session takes one command at a time, and is about to be told to stop.
            Task.WaitAny([call], Farewell);
            throw;
        }
        catch (Exception error)
        {
            _lost = true;
            string cause =
                error is TimeoutException
                    ? Message.Of($"It has not answered for {patience.TotalSeconds} seconds.")
                    : error.Message.Trim();
            throw Failure.Unavailable("SessionLost", $"{this} is given no more cases. {cause}", error);
        }
    }
}
