using System.Globalization;
using System.Text.RegularExpressions;
using ClosureCore.Foundation;

namespace ClosureCore.Sweeps.Slurm;

/// <summary>
/// The folder of one job array: its script, one request on each line of <c>cases.jsonl</c>, the logs, and a mark
/// for each task that has started. The script's path shows in the queue, so a later sweep finds the array even if this
/// one died before it heard the job's id.
/// </summary>
internal sealed partial class SlurmBatch(string folder)
{
    private const string Prefix = "array-",
        Started = ".started";
    private string[]? _keys;

    public string Folder => folder;

    public string Script => Path.Combine(folder, "job.sh");

    /// <summary>The key of the case that each task computes.</summary>
    public IReadOnlyList<string> Keys => _keys ??= [.. File.ReadLines(Requests).Select(CaseFile.KeyOf)];

    /// <summary>The cluster that took the array; empty for the default one.</summary>
    public string Cluster
    {
        get => File.Exists(ClusterFile) ? File.ReadAllText(ClusterFile) : "";
        set => AtomicFile.WriteText(ClusterFile, overwrite: true, value);
    }

    private string Requests => Path.Combine(folder, "cases.jsonl");

    private string ClusterFile => Path.Combine(folder, "cluster");

    public static string HomeOf(SweepFolder sweep) => Path.Combine(sweep.Root, "slurm");

    public static IEnumerable<SlurmBatch> In(SweepFolder sweep) =>
        (Directory.Exists(HomeOf(sweep)) ? Directory.EnumerateDirectories(HomeOf(sweep), Prefix + "*") : [])
            .Select(path => new SlurmBatch(path))
            .Where(batch => File.Exists(batch.Requests));

    /// <summary>Writes a new array's folder.</summary>
    /// <param name="sweep">Where.</param>
    /// <param name="cases">One for each task.</param>
    /// <param name="command">Calls <see cref="RunTask"/> with the three arguments that are added to it.</param>
    public static SlurmBatch Create(SweepFolder sweep, SweepCase[] cases, IEnumerable<string> command)
    {
        var batch = new SlurmBatch(Path.Combine(HomeOf(sweep), $"{Prefix}{Guid.CreateVersion7():N}"));
        Directory.CreateDirectory(batch.Folder);
        AtomicFile.Write(batch.Requests, overwrite: false, stream =>
            Array.ForEach(cases, one => stream.Write(System.Text.Encoding.UTF8.GetBytes(one.Text + "\n")))
        );

        // Without cgroups a task sees every core of its node, so it is told how many are its own.
        string words = string.Join(' ', command.Append(batch.Folder).Select(Quote));
        AtomicFile.WriteText(
            batch.Script,
            overwrite: false,
            $"#!/bin/sh\ntouch {Quote(batch.Folder)}/\"$SLURM_ARRAY_TASK_ID{Started}\"\nexec {words} \"$SLURM_ARRAY_TASK_ID\" \"${{SLURM_CPUS_PER_TASK:-${{SLURM_CPUS_ON_NODE:-1}}}}\"\n"
        );
        return batch;
    }

    /// <summary>
    /// Whether a path from the queue is this array's script. Only the unique part counts, because a folder may have
    /// several paths.
    /// </summary>
    public bool Owns(string script) => script.Contains(Path.GetFileName(folder), StringComparison.Ordinal);

    /// <summary>
    /// A task that the controller no longer lists, from the traces that it left here; null if it never started. The
    /// controller forgets a task MinJobAge seconds after its end, which may be before the queue is next read.
    /// </summary>
    public SlurmTask? Recall(int index)
    {
        string stem = Path.Combine(folder, index.ToString(CultureInfo.InvariantCulture));
        if (!File.Exists(stem + Started))
        {
            return null;
        }

        string log = File.Exists(stem + ".log") ? File.ReadAllText(stem + ".log") : "";
        string state = Stopped().Matches(log).LastOrDefault()?.Groups["cause"].Value.ToUpperInvariant() switch
        {
            "TIME LIMIT" => "TIMEOUT",
            "NODE FAILURE" => "NODE_FAIL",
            "PREEMPTION" or "JOB REQUEUE" => "PREEMPTED",
            _ when OutOfMemory().IsMatch(log) => "OUT_OF_MEMORY",
            { } cause when cause is "" || cause.StartsWith("SIGNAL", StringComparison.Ordinal) => "CANCELLED",
            _ => "FAILED",
        };
        return new SlurmTask(Message.Of($"{index} of {Path.GetFileName(folder)}"), index, state, Script);
    }

    /// <summary>What one task does on its node.</summary>
    public void RunTask(int index, int threads)
    {
        string request = File.ReadLines(Requests).ElementAt(index),
            key = CaseFile.KeyOf(request);
        var sweep = new SweepFolder(Path.Combine(folder, "..", ".."));
        if (sweep.Load(key) is not { Retry: false })
        {
            Workers.UseShare(() => threads);
            sweep.Save(key, CaseRunner.Run(request, CancellationToken.None));
        }
    }

    private static string Quote(string word) => $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'";

    /// <summary>
    /// What slurmstepd writes to the log when it ends a job. It says CANCELLED whatever the cause, but after scancel it
    /// names none, or only the signal.
    /// </summary>
    [GeneratedRegex(@"\*\*\* JOB .* CANCELLED AT \S+( DUE (?i:TO) (?<cause>[A-Za-z]+( [A-Za-z]+)*))?")]
    private static partial Regex Stopped();

    [GeneratedRegex("oom[-_]kill event")]
    private static partial Regex OutOfMemory();
}
