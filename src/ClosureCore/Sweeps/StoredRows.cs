using ClosureCore.Foundation;
using ClosureCore.Sweeps.Slurm;

namespace ClosureCore.Sweeps;

/// <summary>Reads the finished rows in a sweep's folder, whichever version made them.</summary>
internal static class StoredRows
{
    /// <summary>The rows, ordered by system, parameters and version, with every parameter as a column.</summary>
    public static SweepRow[] Read(string path, List<string> warnings, WorkMonitor monitor)
    {
        var folder = new SweepFolder(path);
        if (!folder.Exists)
        {
            throw Failure.Data(
                "NotClosureData",
                $"'{path}' is a folder, but not a sweep's: it has no folder 'cases'. Give the -Path of a sweep, or a file."
            );
        }

        string[] keys = [.. folder.Keys().Order(StringComparer.Ordinal)];
        monitor.Begin("Reading stored results", keys.Length);
        var cases = new List<StoredCase>();
        foreach (string key in keys)
        {
            cases.AddRange(folder.LoadCase(key) is { } stored ? [stored] : []);
            monitor.Advance(1);
        }

        if (cases.Count < keys.Length)
        {
            warnings.Add(
                Message.Of(
                    $"{keys.Length - cases.Count} of the {keys.Length} results in '{path}' are damaged or of a newer format, and are left out. Run the sweep again, or update the module."
                )
            );
        }

        WarnOfUnfinished(folder, keys, warnings);
        var table = new SweepColumns(
            [.. cases.SelectMany(one => one.Request.Parameters.Keys).Distinct()],
            [.. cases.Select(one => one.Request)]
        );
        IOrderedEnumerable<StoredCase> ordered = table.Names.Aggregate(
            cases.OrderBy(one => one.Request.System, StringComparer.Ordinal),
            (sorted, column) => sorted.ThenBy(one => one.Request.Parameters.GetValueOrDefault(column.Parameter))
        );
        return
        [
            .. ordered
                .ThenBy(one => Version.TryParse(one.Request.Version, out Version? version) ? version : null)
                .SelectMany(one => table.Rows(one.Key, one.Request, one.Result, pending: false, plan: null)),
        ];
    }

    /// <summary>Only a sweep on Slurm leaves a list of what it meant to compute.</summary>
    private static void WarnOfUnfinished(SweepFolder folder, string[] keys, List<string> warnings)
    {
        int waiting = 0;
        SweepFolder.Use(folder.Root, () =>
            waiting = SlurmBatch.In(folder).SelectMany(batch => batch.Keys).Except(keys).Count()
        );
        if (waiting > 0)
        {
            warnings.Add(
                Message.Of(
                    $"The sweep in '{folder.Root}' is unfinished: {waiting} of the cases that went to Slurm have no result. Wait for its jobs, or run it again."
                )
            );
        }
        else if (keys is [])
        {
            warnings.Add($"The sweep in '{folder.Root}' has finished no case. Wait for it, or run it again.");
        }
    }
}
