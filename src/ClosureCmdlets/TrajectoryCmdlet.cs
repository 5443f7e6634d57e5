using System.Management.Automation;
using ClosureCore.Simulation;

namespace ClosureCmdlets;

/// <summary>A cmdlet that makes one trajectory from another.</summary>
public abstract class TrajectoryCmdlet : ClosureCmdlet
{
    private protected TrajectoryCmdlet() { }

    /// <summary>A trajectory, or a run, which stands for its slow variables.</summary>
    [Parameter(Mandatory = true, ValueFromPipeline = true)]
    [Alias("Trajectory", "Run")]
    public object InputObject { get; set; } = null!;

    private protected override object? Target => InputObject;

    private protected Trajectory Input => TrajectoryOf(InputObject);
}
