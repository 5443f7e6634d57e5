using System.Management.Automation;
using ClosureCore.Foundation;

namespace ClosureCmdlets;

/// <summary>A cmdlet that gathers its pipeline input and writes one file.</summary>
public abstract class WriterCmdlet : ClosureCmdlet
{
    private readonly List<object> _items = [];
    private bool _hadInput;

    private protected WriterCmdlet() { }

    /// <summary>The file to write, relative to the current location. Wildcards are not expanded.</summary>
    [Parameter(Mandatory = true, Position = 0, ParameterSetName = "Path")]
    public string? Path { get; set; }

    /// <summary>The file to write, taken exactly as typed.</summary>
    [Parameter(Mandatory = true, ParameterSetName = "LiteralPath")]
    [Alias("PSPath", "LP")]
    public string? LiteralPath { get; set; }

    /// <summary>
    /// Replaces the file if it exists, through a symbolic link and with the same permissions. A pipe or a device is
    /// never replaced.
    /// </summary>
    [Parameter]
    public SwitchParameter Force { get; set; }

    /// <summary>Gives the written file as output.</summary>
    [Parameter]
    public SwitchParameter PassThru { get; set; }

    /// <summary>The values bound to the cmdlet's pipeline parameter.</summary>
    private protected abstract IEnumerable<object> Input { get; }

    /// <summary>What the user should know of the file, once it is written.</summary>
    private protected IReadOnlyList<string> Warnings { get; set; } = [];

    /// <summary>Refuses an unusable path before the commands upstream do their long work.</summary>
    protected sealed override void BeginProcessing()
    {
        try
        {
            string path = ResolveLiteral(LiteralPath ?? Path!);
            CheckPath(path);
            AtomicFile.CheckTarget(path, Force);
        }
        catch (ClosureException error)
        {
            ThrowTerminatingError(new ErrorRecord(error, error.ErrorId, ErrorCategory.WriteError, LiteralPath ?? Path));
        }

        try
        {
            CheckSettings();
        }
        catch (ClosureException error)
        {
            ThrowTerminatingError(new ErrorRecord(error, error.ErrorId, ErrorCategory.InvalidArgument, null));
        }
    }

    /// <inheritdoc/>
    protected sealed override void EndProcessing() => Attempt(LiteralPath ?? Path, () =>
        {
            string path = ResolveLiteral(LiteralPath ?? Path!);
            if (_items.Count == 0)
            {
                throw Failure.Argument(
                    "NothingToWrite",
                    $"{(_hadInput ? "None of the input could be used" : "Nothing came down the pipeline")}, so '{path}' was not written. Check the commands before this one."
                );
            }

            if (ShouldProcess(path, "Write"))
            {
                FileInfo file = Compute(monitor =>
                {
                    Write(_items, path, monitor);
                    return new FileInfo(path);
                });
                Array.ForEach([.. Warnings], WriteWarning);
                if (PassThru)
                {
                    WriteObject(file);
                }
            }
        });

    private protected sealed override void Process()
    {
        _hadInput = true;
        foreach (object item in Input)
        {
            Attempt(item, () =>
                _items.Add(item is not null && Accepts(Unwrap(item)) ? Unwrap(item) : throw WrongInput(item, Expected))
            );
        }
    }

    /// <summary>What the cmdlet writes, as the end of the sentence "Give ...".</summary>
    private protected abstract string Expected { get; }

    private protected abstract bool Accepts(object item);

    /// <summary>Refuses a path, such as one with the wrong extension, before any input arrives.</summary>
    private protected virtual void CheckPath(string path) { }

    /// <summary>Likewise, refuses the cmdlet's own parameters.</summary>
    private protected virtual void CheckSettings() { }

    /// <summary>Writes the file through <see cref="AtomicFile"/>. Runs off the pipeline thread.</summary>
    private protected abstract void Write(IReadOnlyList<object> items, string path, WorkMonitor monitor);
}
