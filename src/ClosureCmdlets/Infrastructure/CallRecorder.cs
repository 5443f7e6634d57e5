using System.Collections;
using System.Collections.Specialized;
using System.Management.Automation;
using System.Reflection;
using ClosureCore.Experiments.Provenance;
using ClosureCore.Systems;

namespace ClosureCmdlets;

/// <summary>
/// Gives each result of a cmdlet its origin: the input and the bound parameters, whatever they are. A new parameter
/// therefore needs nothing here, and a new cmdlet only its line in <see cref="Call.Recorded"/>.
/// </summary>
internal sealed class CallRecorder(PSCmdlet cmdlet)
{
    private const string Input = "InputObject";
    private static readonly string[] Paths = ["Path", "LiteralPath"];

    private readonly string _command = cmdlet.GetType().GetCustomAttribute<CmdletAttribute>() is { } name
        ? $"{name.VerbName}-{name.NounName}"
        : "";
    private readonly List<FileStamp> _files = [];
    private readonly List<object> _inputs = [];
    private int _accepted;
    private Call? _call;
    private int _outputs;
    private bool _failed;

    /// <summary>Notes the present item of the pipeline.</summary>
    public void Receive()
    {
        if (
            Call.Recorded.ContainsKey(_command)
            && Plain(cmdlet.MyInvocation.BoundParameters.GetValueOrDefault(Input)) is { } input
        )
        {
            _inputs.Add(input);
        }
    }

    /// <summary>Notes an error. If the present item gives nothing, later results do not rest on it.</summary>
    public void Fail() => _failed = true;

    /// <summary>Notes files before they are read. The call names them in place of its wildcards.</summary>
    public string[] Reads(string[] files)
    {
        _files.AddRange(files.Select(FileStamp.Of));
        return files;
    }

    /// <summary>Starts a call for one of those files alone.</summary>
    public void BeginFile(string file)
    {
        End();
        _files.Clear();
        Reads([file]);
    }

    /// <summary>Notes that the coming results depend on an earlier item of the pipeline, which gave so many of its own.</summary>
    public void Follows(object earlier, int itsOutputs)
    {
        _inputs.Insert(_accepted, earlier);
        _outputs = itsOutputs;
    }

    /// <summary>Notes the next result of the present call. A system is told by its recipe, which needs no file.</summary>
    public void Record(object result)
    {
        int output = _outputs++;
        if (Call.Recorded.ContainsKey(_command) && result is not TwoScaleSystem && Origins.Find(result) is null)
        {
            Origins.Record(result, new Origin(_call ??= Present(), output));
        }
    }

    /// <summary>Notes a result that a narrower call gives alone: one without some arguments, and with others.</summary>
    public void RecordAlone(object result, string[] without, (string Name, object? Value)[] with) =>
        Origins.Record(result, new Origin(Bound([.. without, .. with.Select(one => one.Name)], with, 1, [])));

    /// <summary>Ends the present call. Input and files wait for the call that gives something, as when a cmdlet gathers its pipeline.</summary>
    public void End()
    {
        _call?.Outputs = _outputs;
        if (_outputs > 0)
        {
            _files.Clear();
            _inputs.Clear();
        }
        else if (_failed)
        {
            _inputs.RemoveRange(_accepted, _inputs.Count - _accepted);
        }

        (_accepted, _call, _outputs, _failed) = (_inputs.Count, null, 0, false);
    }

    /// <summary>A value without PowerShell's wrappers. The order of a hashtable differs from one process to the next.</summary>
    private static object? Plain(object? value) =>
        Arguments.Unwrap(value) switch
        {
            SwitchParameter flag => flag.IsPresent,
            OrderedDictionary table => new Table([.. Entries(table)], IsOrdered: true),
            IDictionary table => new Table([.. Entries(table).OrderBy(entry => entry.Key, StringComparer.Ordinal)]),
            IEnumerable list and not string => list.Cast<object?>().Select(Plain),
            var other => other,
        };

    private static IEnumerable<(string Key, object Value)> Entries(IDictionary table) =>
        Arguments.Entries(table).Select(entry => (entry.Key, Plain(entry.Value)!));

    private Call Present() =>
        _files is not [] ? Bound([], [("LiteralPath", _files.Select(file => file.Path))], null, _files)
        : Paths.Any(cmdlet.MyInvocation.BoundParameters.ContainsKey) ? Call.Unrepeatable("It was not read from files.")
        : Bound([], [], null, []);

    private Call Bound(string[] without, (string Name, object? Value)[] with, int? outputs, List<FileStamp> files)
    {
        Dictionary<string, object> bound = cmdlet.MyInvocation.BoundParameters;
        return Call.Of(
            _command,
            _inputs,
            [
                .. with,
                .. bound
                    .Keys.Except([
                        Input,
                        nameof(ThreadedCmdlet.ThreadCount),
                        .. Paths,
                        .. Cmdlet.CommonParameters,
                        .. without,
                    ])
                    .Select(name => (name, Plain(bound[name]))),
            ],
            outputs,
            files
        );
    }
}
