using ClosureCore.Closures;
using ClosureCore.Experiments;
using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Sweeps;
using ClosureCore.Systems;

namespace ClosureCore.Tests.Sweeps;

/// <summary>Small sweeps, and a stand-in for the long computation.</summary>
internal static class Sample
{
    public static SystemRecipe Pair { get; } =
        new(
            "Pair",
            false,
            "parameter k = 1, g = 10*k\nslow x\nfast y\nx' = -k*x + y\ny' = -20*y + g*x\nnoise x = 0.3\nnoise y = 6",
            new Dictionary<string, double>()
        );

    public static ExperimentSettings Short { get; } =
        new()
        {
            Closures = [new(ClosureKind.ZeroOrder)],
            Run = new RunSettings { Duration = 400, SpinUp = 5 },
        };

    public static SweepPlan Plan(params double[] k) => Plan(Pair, Short, ("k", k));

    public static SweepPlan Plan(SystemRecipe system, ExperimentSettings settings, params (string, double[])[] axes) =>
        new([system], new SweepGrid(axes), settings, new WorkMonitor());

    /// <summary>A result whose errors are the case's k.</summary>
    public static string Echo(string request, CancellationToken cancellation = default)
    {
        cancellation.ThrowIfCancellationRequested();
        double k = CaseFile.ReadRequest(request).Parameters["k"];
        return CaseFile.Write(
            request,
            new CaseResult([new Outcome("ZeroOrder") { Errors = [k, k, k, k], Floors = [0, 0, 0, 0] }])
        );
    }

    public static (SweepRow[] Rows, string[] Warnings) Run(SweepPlan plan, string? path, params ICaseWorker[] workers)
    {
        var monitor = new WorkMonitor();
        SweepFolder? folder = path is null ? null : new SweepFolder(path);
        var sweep = new Sweep(plan, folder, monitor);
        folder?.Create();
        Dispatcher.Run(sweep, workers, monitor);
        return ([.. Drain(sweep.TakeRow)], [.. Drain(sweep.TakeWarning)]);
    }

    private static IEnumerable<T> Drain<T>(Func<T?> take)
        where T : class
    {
        while (take() is { } item)
        {
            yield return item;
        }
    }
}
