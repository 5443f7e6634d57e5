using System.Management.Automation;
using ClosureCore.Dynamics;
using ClosureCore.Simulation;

namespace ClosureCmdlets;

/// <summary>Finds the anomaly that grows most in the linear inverse model of a record, and makes the tau test.</summary>
/// <remarks>
/// <para>There is one result for each lag, from the model that New-ReducedModel -Closure Empirical -Lag gives. Growth is the
/// factor on the sum of the squares of the variables, which for principal components is the variance of their field.</para>
/// <para>A linear record gives the same model at every lag. TauPValue is the chance of differing so much from the model of the
/// shortest lag. It and the 95 % intervals come from records that the model simulates.</para>
/// <para>Export-ClosurePlot draws the curves, and with -Kind Map the patterns.</para>
/// </remarks>
/// <example>
/// <code>
/// New-ReducedModel -Equations "slow x, y; x' = -x + 6*y; y' = -2*y; noise x = 1; noise y = 1" |
///     Invoke-ReducedRun -Duration 500 -Members 1 -SampleInterval 0.1 | Measure-OptimalGrowth -Lag 0.1, 0.3
/// </code>
/// <para>Both modes decay, and yet an anomaly of y grows for a while.</para>
/// </example>
/// <seealso cref="NewReducedModelCommand"/>
[Cmdlet(VerbsDiagnostic.Measure, "OptimalGrowth")]
[OutputType(typeof(OptimalGrowth))]
public sealed class MeasureOptimalGrowthCommand : ThreadedCmdlet
{
    /// <summary>A record of anomalies, such as principal components, or a run.</summary>
    [Parameter(Mandatory = true, ValueFromPipeline = true)]
    public object InputObject { get; set; } = null!;

    /// <summary>The lags at which the model is estimated, in the record's unit of time; by default one, two and three samples.</summary>
    [Parameter(Position = 0)]
    [ValidateNotNullOrEmpty]
    public double[]? Lag { get; set; }

    /// <summary>The longest time of growth; by default twice the decay time of the slowest mode.</summary>
    [Parameter]
    public double? MaxLead { get; set; }

    /// <summary>Selects the simulated records. The default is fixed, so results repeat.</summary>
    [Parameter]
    public long? Seed { get; set; }

    private protected override object? Target => InputObject;

    private protected override void Process()
    {
        Trajectory data = TrajectoryOf(InputObject);
        WriteResults(
            Compute(monitor => OptimalGrowth.Measure(data, Lag, MaxLead, Seed, ThreadCount, monitor)),
            growth => growth.Warnings
        );
    }
}
