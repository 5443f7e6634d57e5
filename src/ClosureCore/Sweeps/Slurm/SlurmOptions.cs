using System.Text.RegularExpressions;
using ClosureCore.Foundation;

namespace ClosureCore.Sweeps.Slurm;

/// <summary>The user's options for sbatch.</summary>
internal sealed partial class SlurmOptions
{
    private readonly List<string> _passed = [];
    private readonly string _throttle = "";
    private readonly string? _dependency;

    public SlurmOptions(IReadOnlyList<string> options)
    {
        foreach ((int index, string option) in options.Index())
        {
            if (Throttle().Match(option) is { Success: true } throttle)
            {
                _throttle = throttle.Groups[1].Value;
            }
            else if (Taken().IsMatch(option))
            {
                throw Failure.Argument(
                    "InvalidSetting",
                    $"The sweep makes and watches the job array itself, so sbatch cannot be given '{option}'. Leave it out; '--array=%20' runs 20 tasks at a time."
                );
            }
            else if (
                !option.StartsWith('-')
                && !(index > 0 && options[index - 1].StartsWith('-') && !options[index - 1].Contains('='))
            )
            {
                throw Failure.Argument(
                    "InvalidSetting",
                    $"sbatch would take '{option}' for the job's script. Give each option as one text, such as '--partition=short'."
                );
            }
            else
            {
                _passed.Add(option);
            }

            if (Dependency().Match(option) is { Success: true } dependency)
            {
                _dependency = dependency.Groups[1].Value is not "" and var list
                    ? list
                    : options.ElementAtOrDefault(index + 1);
            }
        }

        if (_throttle is not "" && _dependency?.Contains('?', StringComparison.Ordinal) == true)
        {
            throw Failure.Argument(
                "InvalidSetting",
                $"To keep to '--array={_throttle}' each array waits for the one before, and Slurm cannot join that to the '?' in '{_dependency}'. Leave out one of the two."
            );
        }
    }

    /// <summary>The user's options follow the defaults, and so replace them.</summary>
    /// <param name="batch">The array.</param>
    /// <param name="threads">The cores of each task.</param>
    /// <param name="unfinished">
    /// The ids of the sweep's other arrays. Slurm's limit holds for each array, so under one this array waits for those.
    /// </param>
    public string[] Arguments(SlurmBatch batch, int? threads, params IReadOnlyCollection<string> unfinished) =>
        [
            "--job-name=closure-sweep",
            $"--chdir={batch.Folder}",
            $"--output={batch.Folder.Replace("%", "%%", StringComparison.Ordinal)}/%a.log",
            .. threads is null ? Array.Empty<string>() : [Message.Of($"--cpus-per-task={threads}")],
            .. _passed,
            .. _throttle is "" || unfinished.Count == 0
                ? Array.Empty<string>()
                :
                [
                    $"--dependency={(_dependency is null ? "" : _dependency + ",")}afterany:{string.Join(':', unfinished)}",
                ],
            Message.Of($"--array=0-{batch.Keys.Count - 1}{_throttle}"),
            batch.Script,
        ];

    [GeneratedRegex(@"^--array=(%[1-9][0-9]*)\z")]
    private static partial Regex Throttle();

    /// <summary>The long name may be shortened, and the value may be the next option.</summary>
    [GeneratedRegex(@"^(?:-d|--dep[a-z]*=?)(.*)\z")]
    private static partial Regex Dependency();

    [GeneratedRegex(@"^(-a|-W|--(array|wrap|wait|test-only|quiet)?(=|$)|-Q)")]
    private static partial Regex Taken();
}
