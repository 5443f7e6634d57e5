using System.Management.Automation;

namespace ClosureCmdlets;

/// <summary>A cmdlet whose work is spread over threads.</summary>
public abstract class ThreadedCmdlet : ClosureCmdlet
{
    private protected ThreadedCmdlet() { }

    /// <summary>The most threads to use; all cores by default. Results do not depend on it.</summary>
    [Parameter]
    public int? ThreadCount { get; set; }
}
