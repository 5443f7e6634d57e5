using System.Management.Automation;
using ClosureCore.Simulation;
using ClosureCore.Statistics;

namespace ClosureCmdlets;

/// <summary>Puts a trajectory on even times, or turns it into anomalies or principal components.</summary>
/// <remarks>
/// <para>The mean, the cycle and the trend are fitted together and removed. Principal components of what is left are
/// called pc[1], pc[2] and so on. The result's Modes hold their patterns and their shares of the variance.</para>
/// </remarks>
/// <example>
/// <code>
/// $run = New-TwoScaleSystem Lorenz96 | Invoke-TwoScaleRun -Duration 80
/// ($run | Convert-Trajectory -RemoveTrend -Modes 4).Modes.ExplainedVariance
/// </code>
/// <para>The shares of the variance in the four leading patterns.</para>
/// </example>
/// <example>
/// <code>
/// 'time,phi', '0,170', '1,178', '2,-175', '3,179' | Set-Content angle.csv
/// (Import-Trajectory angle.csv | Convert-Trajectory -Unwrap phi).GetSeries('phi')
/// </code>
/// <para>Gives 170, 178, 185 and 179.</para>
/// </example>
/// <seealso cref="SelectTrajectoryCommand"/>
[Cmdlet(VerbsData.Convert, "Trajectory")]
[OutputType(typeof(Trajectory))]
public sealed class ConvertTrajectoryCommand : TrajectoryCmdlet
{
    /// <summary>The interval of new, even times, in the trajectory's unit. Values lie on straight lines between the samples, which bridge every gap, and are averaged over the interval where it is at least twice their step. This smooths the record.</summary>
    [Parameter]
    public double? Resample { get; set; }

    /// <summary>The period of a cycle to remove, in the unit of the interval: 12 for the seasons, with months one unit apart. With dates, 365 days or 52 weeks mean the year of their calendar.</summary>
    [Parameter]
    public double? RemoveCycle { get; set; }

    /// <summary>Removes each variable's straight line in time.</summary>
    [Parameter]
    public SwitchParameter RemoveTrend { get; set; }

    /// <summary>Replaces the variables by this many principal components.</summary>
    [Parameter]
    public int? Modes { get; set; }

    /// <summary>The angles, in radians or degrees, whose jumps of a whole turn are removed before anything else.</summary>
    [Parameter]
    [SupportsWildcards]
    [ValidateNotNullOrEmpty]
    public new string[]? Unwrap { get; set; }

    private protected override void Process()
    {
        var conversion = new TrajectoryConversion
        {
            Resample = Resample,
            RemoveCycle = RemoveCycle,
            RemoveTrend = RemoveTrend,
            Modes = Modes,
            Unwrap = Unwrap,
        };
        (Trajectory data, List<string> warnings) = (Input, []);
        WriteResult(Compute(monitor => conversion.Of(data, monitor, warnings.Add)), warnings);
    }
}
