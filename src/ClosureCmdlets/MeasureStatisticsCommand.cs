using System.Management.Automation;
using ClosureCore.Simulation;
using ClosureCore.Statistics;

namespace ClosureCmdlets;

/// <summary>Measures the PDF, autocorrelation, cross-correlation and energy correlation of slow variables.</summary>
/// <remarks>
/// <para>Variables that the system's symmetry makes interchangeable are pooled; every other variable gets a result of
/// its own. Each curve comes with standard errors from the spread between members, or between stretches of time when
/// there are few members.</para>
/// </remarks>
/// <example>
/// <code>
/// $statistics = New-TwoScaleSystem | Invoke-TwoScaleRun -Duration 800 -SpinUp 20 | Measure-Statistics -MaxLag 5
/// $statistics.Autocorrelation[0..10]
/// </code>
/// <para>The autocorrelation over the first time unit.</para>
/// </example>
/// <seealso cref="CompareStatisticsCommand"/>
[Cmdlet(VerbsDiagnostic.Measure, "Statistics")]
[OutputType(typeof(SlowStatistics))]
public sealed class MeasureStatisticsCommand : StatisticsCmdlet
{
    /// <summary>A run or a trajectory.</summary>
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true)]
    [Alias("Run", "Trajectory")]
    public object InputObject { get; set; } = null!;

    private protected override object? Target => InputObject;

    private protected override void Process()
    {
        StatisticsSettings settings = StatisticsSettings;
        foreach (
            SlowStatistics statistics in Compute(monitor =>
                Unwrap(InputObject) switch
                {
                    ModelRun run => Climate.Measure(run, settings, monitor),
                    Trajectory data => Climate.Measure(data, settings, monitor),
                    _ => throw WrongInput(InputObject, "a run or a trajectory"),
                }
            )
        )
        {
            WriteResult(statistics, statistics.Warnings);
        }
    }
}
