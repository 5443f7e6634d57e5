using System.Collections;
using System.Management.Automation;
using ClosureCore.Simulation;
using ClosureCore.Statistics;

namespace ClosureCmdlets;

/// <summary>Puts a trajectory on even times, turns it into anomalies or principal components and back, or derives variables.</summary>
/// <remarks>
/// <para>The mean, the cycle and the trend are fitted together and removed. Principal components of what is left are
/// called pc[1], pc[2] and so on. The result's Modes hold their patterns and their shares of the variance.</para>
/// <para>The result remembers its cycle, trend and patterns, and so do the models and forecasts that are made from it. -Like
/// applies them to new data, and -Restore undoes them. -Resample is done first, and -Derive last.</para>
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
/// <example>
/// <code>
/// 'time,u,v', '0,3,4', '1,6,8', '2,5,12' | Set-Content wind.csv
/// (Import-Trajectory wind.csv | Convert-Trajectory -Derive @{ speed = 'runmean(sqrt(u^2 + v^2), 2)' }).GetSeries('speed')
/// </code>
/// <para>Gives 7.5 and 11.5.</para>
/// </example>
/// <seealso cref="SelectTrajectoryCommand"/>
/// <seealso cref="JoinTrajectoryCommand"/>
[Cmdlet(VerbsData.Convert, "Trajectory")]
[OutputType(typeof(Trajectory))]
public sealed class ConvertTrajectoryCommand : TrajectoryCmdlet
{
    /// <summary>The interval of new, even times, in the trajectory's unit. Values lie on straight lines between the samples, which bridge every gap, and are averaged over the interval where it is at least twice their step. This smooths the record.</summary>
    [Parameter]
    [Alias("Res")]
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

    /// <summary>The weights of the principal components. By default there are none, and a field with latitudes draws a warning.</summary>
    [Parameter]
    public ModeWeight? Weight { get; set; }

    /// <summary>The first and the last time from which the mean, the cycle, the trend and the patterns are found. With dates, give years, months or days, such as 1991, 2020.</summary>
    [Parameter]
    [ValidateCount(2, 2)]
    public object[]? BasePeriod { get; set; }

    /// <summary>An earlier result of this cmdlet. Its cycle, trend and patterns are applied, and nothing is fitted.</summary>
    [Parameter]
    [ValidateNotNull]
    public Trajectory? Like { get; set; }

    /// <summary>Undoes one step: principal components become anomalies on their grid, and anomalies get their cycle and trend back.</summary>
    [Parameter]
    public SwitchParameter Restore { get; set; }

    /// <summary>
    /// Variables that replace the others, as names with expressions. areamean(sst, -5, 5, 190, 240) is the mean of a field between
    /// two latitudes and two longitudes. runmean(x, 3), around a whole expression, is the mean of each sample and the two before it.
    /// </summary>
    [Parameter]
    [ValidateNotNull]
    public IDictionary? Derive { get; set; }

    private protected override void Process()
    {
        var conversion = new TrajectoryConversion
        {
            Resample = Resample,
            RemoveCycle = RemoveCycle,
            RemoveTrend = RemoveTrend,
            Modes = Modes,
            Unwrap = Unwrap,
            Weight = Weight,
            BasePeriod = BasePeriod?.Select(time => Arguments.Time(time)).ToArray(),
            Like = Like,
            Restore = Restore,
            Derive = Arguments.Definitions(Derive),
        };
        (Trajectory data, List<string> warnings) = (Input, []);
        WriteResult(Compute(monitor => conversion.Of(data, monitor, warnings.Add)), warnings);
    }
}
