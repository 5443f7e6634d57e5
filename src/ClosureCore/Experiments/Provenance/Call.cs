using ClosureCore.Foundation;

namespace ClosureCore.Experiments.Provenance;

/// <summary>Where a result came from.</summary>
/// <param name="Call">The command that made it.</param>
/// <param name="Output">Its place among that command's results; null for all of them.</param>
/// <param name="Member">For a part of such a result, the way to it, such as <c>.ReducedModels[1]</c>.</param>
internal sealed record Origin(Call Call, int? Output = 0, string Member = "")
{
    public static Origin Unknown(string obstacle) => new(Call.Unrepeatable(obstacle));
}

/// <summary>The value of a parameter that takes a hashtable.</summary>
internal sealed record Table((string Key, object Value)[] Entries, bool IsOrdered = false);

/// <summary>A file as it was when a command read it.</summary>
internal sealed record FileStamp(string Path, long Length, long WriteTicks)
{
    /// <summary>A link stands for its target. A file that is gone has no length.</summary>
    public static FileStamp Of(string path)
    {
        try
        {
            FileInfo file = File.ResolveLinkTarget(path, returnFinalTarget: true) as FileInfo ?? new FileInfo(path);
            return new(path, file.Length, file.LastWriteTimeUtc.Ticks);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return new(path, -1, 0);
        }
    }

    public bool IsCurrent => Length >= 0 && this == Of(Path);
}

/// <summary>
/// One use of a cmdlet, with its arguments as they were given. What was left to a default stays so, and the same call
/// therefore gives the same numbers. A value is a double, a long, a bool, a string, an array of values, a
/// <see cref="Table"/>, or the <see cref="Origin"/> of an earlier result. A call never holds a result, so it keeps none alive.
/// </summary>
internal sealed class Call
{
    public const string Loading = "Import-ClosureData";

    // No one reads a longer chain, such as that of a run that is continued in a loop, and it would be walked recursively.
    private const int MostDepth = 200;

    private readonly int _depth;

    private Call(string command, object[] input, (string Name, object Value)[] arguments, FileStamp[] files)
    {
        (Command, Input, Arguments, Files) = (command, input, arguments, files);
        Earlier = [.. input.Concat(arguments.Select(argument => argument.Value)).SelectMany(CallsIn).Distinct()];
        _depth = 1 + Earlier.Select(call => call._depth).DefaultIfEmpty().Max();
    }

    /// <summary>
    /// The cmdlets whose results remember their origin, each with the variable that a script keeps its result in. A
    /// saved file can name no other command.
    /// </summary>
    public static IReadOnlyDictionary<string, string> Recorded { get; } =
        new Dictionary<string, string>
        {
            ["New-TwoScaleSystem"] = "system",
            ["Invoke-TwoScaleRun"] = "run",
            ["Invoke-ReducedRun"] = "run",
            ["Test-TimeStep"] = "test",
            ["Get-ResponseOperator"] = "operator",
            ["New-ReducedModel"] = "model",
            ["Invoke-ClosureExperiment"] = "experiment",
            ["Import-Trajectory"] = "data",
            ["Select-Trajectory"] = "data",
            ["Convert-Trajectory"] = "data",
            ["Join-Trajectory"] = "data",
            ["Measure-LyapunovSpectrum"] = "spectrum",
            ["Measure-ForecastSkill"] = "skill",
            ["Measure-OptimalGrowth"] = "growth",
            ["Measure-ForcingResponse"] = "response",
            ["Invoke-DataAssimilation"] = "estimate",
            ["Find-SteadyState"] = "states",
            ["Measure-Transition"] = "transition",
            ["Measure-ReturnLevel"] = "levels",
            [Loading] = "saved",
        };

    public string Command { get; }

    /// <summary>What came down the pipeline.</summary>
    public IReadOnlyList<object> Input { get; }

    public IReadOnlyList<(string Name, object Value)> Arguments { get; }

    /// <summary>The files that it read.</summary>
    public IReadOnlyList<FileStamp> Files { get; }

    /// <summary>The calls that made its input and its arguments.</summary>
    public IReadOnlyList<Call> Earlier { get; }

    /// <summary>How many results it gave; null until it has ended.</summary>
    public int? Outputs { get; set; }

    /// <summary>The release that ran it.</summary>
    public string Version { get; private set; } = Product.Version;

    /// <summary>Why it cannot be repeated, in a sentence; null if it can. Nothing else is kept of such a call.</summary>
    public string? Obstacle { get; private init; }

    public static Call Unrepeatable(string obstacle) => new("", [], [], []) { Obstacle = obstacle };

    /// <summary>A call, or the first obstacle among those that it rests on. Null arguments are left out.</summary>
    public static Call Of(
        string command,
        IEnumerable<object> input,
        IEnumerable<(string Name, object? Value)> arguments,
        int? outputs = 1,
        IEnumerable<FileStamp>? files = null,
        string? version = null
    )
    {
        var values = new CallValues();
        var call = new Call(
            command,
            [.. input.Select(values.Copy)],
            [.. from one in arguments where one.Value is not null select (one.Name, values.Copy(one.Value))],
            [.. files ?? []]
        )
        {
            Outputs = outputs,
            Version = version ?? Product.Version,
        };
        return call.Earlier.Select(earlier => earlier.Obstacle).FirstOrDefault(reason => reason is not null)
                is { } obstacle
                ? Unrepeatable(obstacle)
            : call._depth > MostDepth ? Unrepeatable(Message.Of($"It took more than {MostDepth} commands in a row."))
            : call;
    }

    /// <summary>This call and all that it rests on, each once and after those that it needs.</summary>
    public List<Call> History()
    {
        (List<Call> calls, HashSet<Call> seen) = ([], []);
        void Visit(Call call)
        {
            if (seen.Add(call))
            {
                Array.ForEach([.. call.Earlier], Visit);
                calls.Add(call);
            }
        }

        Visit(this);
        return calls;
    }

    private static IEnumerable<Call> CallsIn(object value) =>
        value switch
        {
            Origin origin => [origin.Call],
            object[] list => list.SelectMany(CallsIn),
            Table table => table.Entries.SelectMany(entry => CallsIn(entry.Value)),
            _ => [],
        };
}
