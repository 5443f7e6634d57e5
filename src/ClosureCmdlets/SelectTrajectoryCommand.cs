using System.Management.Automation;
using ClosureCore.Simulation;

namespace ClosureCmdlets;

/// <summary>Takes some variables, samples or members of a trajectory, or a box of a field.</summary>
/// <remarks>
/// The part keeps its times, dates, units, parameters, inputs and grids. No values are copied, so large data stays in its
/// files. An even and complete part of an irregular record serves wherever a regular one is needed.
/// </remarks>
/// <example>
/// <code>
/// 'date,a,b', '2020-01,1.5,2', '2020-02,1.25,3', '2020-03,1.75,1', '2020-04,0.5,2' | Set-Content months.csv
/// $part = Import-Trajectory months.csv -SampleInterval 1 | Select-Trajectory b -Skip 1 -Every 2
/// $part.StartDate, $part.GetSeries('b')
/// </code>
/// <para>Takes b in February and April.</para>
/// </example>
/// <seealso cref="ConvertTrajectoryCommand"/>
[Cmdlet(VerbsCommon.Select, "Trajectory")]
[OutputType(typeof(Trajectory))]
public sealed class SelectTrajectoryCommand : TrajectoryCmdlet
{
    /// <inheritdoc cref="ImportTrajectoryCommand.Variable"/>
    [Parameter(Position = 0)]
    [SupportsWildcards]
    [ValidateNotNullOrEmpty]
    public string[]? Variable { get; set; }

    /// <summary>The samples to pass over at the start of each member.</summary>
    [Parameter]
    public int Skip { get; set; }

    /// <summary>The samples to keep after those, counted after thinning. By default, all. A shorter member keeps what it has.</summary>
    [Parameter]
    public int? First { get; set; }

    /// <summary>Keeps one sample in this many.</summary>
    [Parameter]
    public int Every { get; set; } = 1;

    /// <summary>The members, counted from 1. By default, all.</summary>
    [Parameter]
    [ValidateNotNullOrEmpty]
    public int[]? Member { get; set; }

    /// <summary>Two latitudes in degrees. The points of fields between them, edges included, are kept and the others masked.</summary>
    [Parameter]
    [ValidateCount(2, 2)]
    public double[]? Latitude { get; set; }

    /// <summary>Likewise, the western and then the eastern longitude. 190, 240 is the same as -170, -120, and 170, -120 crosses the date line.</summary>
    [Parameter]
    [ValidateCount(2, 2)]
    public double[]? Longitude { get; set; }

    private protected override void Process() =>
        WriteObject(
            new TrajectoryPart
            {
                Variables = Variable,
                Skip = Skip,
                First = First,
                Every = Every,
                Members = Member,
                Latitude = Latitude,
                Longitude = Longitude,
            }.Of(Input)
        );
}
