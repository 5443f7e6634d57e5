using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using ClosureCore.Foundation;

namespace ClosureCore.Sweeps.Slurm;

/// <summary>One task of a job array, as the queue shows it.</summary>
/// <param name="Id">The job and the index, such as <c>12_3</c>.</param>
/// <param name="Index">The index.</param>
/// <param name="State">The state, such as <c>RUNNING</c>.</param>
/// <param name="Script">The path of the job's script.</param>
internal sealed record SlurmTask(string Id, int Index, string State, string Script)
{
    /// <summary>The id of its array.</summary>
    public string Job => Id.Split('_')[0];

    /// <summary>A state that is not known here, as from a later Slurm, is waited out.</summary>
    public bool HasEnded =>
        WouldEndAgain || State is "COMPLETED" or "FAILED" or "NODE_FAIL" or "BOOT_FAIL" or "PREEMPTED";

    /// <summary>
    /// Whether someone, or a limit, ended the task, so that submitting it unchanged would be futile or rude.
    /// </summary>
    public bool WouldEndAgain => State is "CANCELLED" or "TIMEOUT" or "DEADLINE" or "OUT_OF_MEMORY";
}

/// <summary>Calls scontrol, sbatch and squeue. Arguments never pass through a shell.</summary>
internal static partial class SlurmClient
{
    /// <summary>The most tasks in one array whose indices start at zero.</summary>
    public static int ArrayLimit(CancellationToken cancellation) =>
        ReadArrayLimit(Call("scontrol", ["show", "config"], cancellation));

    public static int ReadArrayLimit(string configuration) =>
        Limits()
            .Matches(configuration)
            .Select(limit => int.Parse(limit.Groups[1].Value, CultureInfo.InvariantCulture))
            .DefaultIfEmpty()
            .Min()
            is > 0
                and var least
            ? least
            : throw Failure.Unavailable(
                "SlurmArraysDisabled",
                $"This cluster allows no job arrays: 'scontrol show config' gives no MaxArraySize above zero. Run the sweep inside one job, without -Slurm."
            );

    /// <summary>Gives the job's id, and its cluster if Slurm names one.</summary>
    public static (string Id, string Cluster) Submit(IEnumerable<string> arguments, CancellationToken cancellation)
    {
        string reply = Call("sbatch", ["--parsable", .. arguments], cancellation);
        return Submitted().Match(reply) is { Success: true } job
            ? (job.Groups[1].Value, job.Groups[2].Value)
            : throw Failure.Unavailable(
                "SlurmFailed",
                $"sbatch gave no job id, but '{reply.Trim()}'. Check -SlurmOption."
            );
    }

    /// <summary>
    /// The user's array tasks that the controller still remembers, on the named cluster or else the default one.
    /// </summary>
    public static IEnumerable<SlurmTask> Queue(string cluster, CancellationToken cancellation)
    {
        string[] arguments =
        [
            "--me",
            "--all",
            "--array",
            "--noheader",
            "--states=all",
            "--format=%F %K %T %o",
            .. cluster == "" ? Array.Empty<string>() : [$"--clusters={cluster}"],
        ];
        return Listed()
            .Matches(Call("squeue", arguments, cancellation))
            .Select(line => new SlurmTask(
                $"{line.Groups[1]}_{line.Groups[2]}",
                int.Parse(line.Groups[2].Value, CultureInfo.InvariantCulture),
                line.Groups[3].Value,
                line.Groups[4].Value
            ));
    }

    private static string Call(string program, string[] arguments, CancellationToken cancellation)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

        // A user's standing filters would hide running tasks, and sbatch must return at once.
        foreach (
            string name in start
                .Environment.Keys.Where(name =>
                    name.StartsWith("SQUEUE_", StringComparison.Ordinal) || name == "SBATCH_WAIT"
                )
                .ToArray()
        )
        {
            start.Environment.Remove(name);
        }

        try
        {
            using Process process = Process.Start(start)!;
            process.StandardInput.Close();
            using CancellationTokenRegistration stop = cancellation.Register(process.Kill);
            Task<string> complaint = process.StandardError.ReadToEndAsync(CancellationToken.None);
            string output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            cancellation.ThrowIfCancellationRequested();
            return process.ExitCode == 0
                ? output
                : throw Failure.Unavailable(
                    "SlurmFailed",
                    $"{program} failed: {complaint.Result.Trim().ReplaceLineEndings(" ").TrimEnd('.')}. Check -SlurmOption and the cluster; jobs already queued go on."
                );
        }
        catch (Win32Exception error)
        {
            throw Failure.Unavailable(
                "SlurmNotFound",
                $"{program} cannot be started here. Run the sweep on a login node of the cluster, or use -Session.",
                error
            );
        }
    }

    [GeneratedRegex(@"(?:^MaxArraySize\s*=\s*|\bmax_array_tasks=)([0-9]{1,9})", RegexOptions.Multiline)]
    private static partial Regex Limits();

    [GeneratedRegex(@"^([0-9]+)(?:;(\S+))?$", RegexOptions.Multiline)]
    private static partial Regex Submitted();

    [GeneratedRegex(@"^([0-9]+) ([0-9]{1,9}) (\S+) (.*)$", RegexOptions.Multiline)]
    private static partial Regex Listed();
}
