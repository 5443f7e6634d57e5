using System.Management.Automation;
using ClosureCore.Simulation;

namespace ClosureCmdlets;

/// <summary>Joins trajectories side by side or end to end, matched by their times.</summary>
/// <remarks>
/// <para>Records with different variables go side by side, over the times that all of them share. Records with the same
/// variables go end to end in the order of time, and any time between them is left as a gap.</para>
/// <para>All need dates or times, one interval, and equally many members. Monthly samples match by their month, whichever
/// day labels it. No values are copied.</para>
/// </remarks>
/// <example>
/// <code>
/// 'date,sst', '2020-01,26.5', '2020-02,26.9', '2020-03,27.4' | Set-Content sea.csv
/// 'date,wind', '2020-01-15,5', '2020-02-15,4', '2020-03-15,6' | Set-Content air.csv
/// (Import-Trajectory sea.csv), (Import-Trajectory air.csv) | Join-Trajectory
/// </code>
/// <para>One record of two variables.</para>
/// </example>
/// <seealso cref="ConvertTrajectoryCommand"/>
[Cmdlet(VerbsCommon.Join, "Trajectory")]
[OutputType(typeof(Trajectory))]
public sealed class JoinTrajectoryCommand : ClosureCmdlet
{
    private readonly List<object> _items = [];

    /// <summary>The trajectories. A run stands for its slow variables.</summary>
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true)]
    public object[] InputObject { get; set; } = [];

    /// <inheritdoc/>
    protected override void EndProcessing() => Attempt(null, () =>
        {
            (Trajectory[] records, List<string> warnings) = ([.. _items.Select(TrajectoryOf)], []);
            WriteResult(Compute(_ => TrajectoryJoin.Of(records, warnings.Add)), warnings);
        });

    private protected override void Process() => _items.AddRange(InputObject);
}
