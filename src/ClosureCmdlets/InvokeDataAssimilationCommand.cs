using System.Collections;
using System.Management.Automation;
using ClosureCore.Dynamics;
using ClosureCore.Pilot;
using ClosureCore.Simulation;
using ClosureCore.Systems;

namespace ClosureCmdlets;

/// <summary>Estimates the path of a system or a reduced model from observations.</summary>
/// <remarks>
/// <para>The record may have gaps, uneven times and errors of measurement, and need not have every variable. A column is a
/// variable of the same name, or what an observe line of the model says. A linear model has the exact Kalman filter and
/// smoother. Any other has an ensemble square-root filter, and a smoother with a fixed lag.</para>
/// <para>Mean and Spread hold the estimate of every variable, hidden and fast ones included. Filtered and FilteredSpread
/// read no later observations. Give the result as -InitialState to Invoke-ReducedRun or Invoke-TwoScaleRun for a forecast
/// from its end.</para>
/// </remarks>
/// <example>
/// <code>
/// $model = New-ReducedModel -Equations "slow x, y, z; x' = 10*(y - x); y' = x*(28 - z) - y; z' = x*y - 8/3*z"
/// $x = ($model | Invoke-ReducedRun -Duration 20 -Members 1 -SampleInterval 0.1).Slow | Select-Trajectory -Variable x
/// $estimate = $model | Invoke-DataAssimilation -Observation $x -ObservationError 0.5
/// $estimate.Mean.GetSeries('z')[-1]
/// $model | Invoke-ReducedRun -InitialState $estimate -Lead 2
/// </code>
/// <para>The whole state of Lorenz 63 from x alone, and a forecast from it.</para>
/// </example>
/// <seealso cref="NewReducedModelCommand"/>
[Cmdlet(VerbsLifecycle.Invoke, "DataAssimilation")]
[OutputType(typeof(StateEstimate))]
public sealed class InvokeDataAssimilationCommand : ClosureCmdlet
{
    /// <summary>A two-scale system or a reduced model.</summary>
    [Parameter(Mandatory = true, ValueFromPipeline = true)]
    [Alias("Model", "System")]
    public object InputObject { get; set; } = null!;

    /// <summary>The record. Each of its members is estimated alone.</summary>
    [Parameter(Mandatory = true, Position = 0)]
    public Trajectory Observation { get; set; } = null!;

    /// <summary>
    /// The standard deviation of the errors of measurement: one number, or one for each column or array, as in @{ x = 0.5 }. By
    /// default they are the model's own, or else zero.
    /// </summary>
    [Parameter]
    [ValidateNotNull]
    public object? ObservationError { get; set; }

    /// <summary>The members of the ensemble; by default one and a half for each variable and noise, from 32 to 256.</summary>
    [Parameter]
    public int? Members { get; set; }

    /// <summary>The factor on the members' anomalies after each sample. By default it is the most likely one, from 1 to 1.64.</summary>
    [Parameter]
    public double? Inflation { get; set; }

    /// <summary>The later samples that the smoother of an ensemble reads; by default two correlation times, and at most 32.</summary>
    [Parameter]
    public int? Lag { get; set; }

    /// <summary>The longest Runge-Kutta step; by default half of the fastest time scale of the equations, or less.</summary>
    [Parameter]
    public double? TimeStep { get; set; }

    /// <summary>Series for the inputs, and for any parameters, with the names of its columns.</summary>
    [Parameter]
    [ValidateNotNull]
    public Trajectory? Forcing { get; set; }

    /// <summary>Selects the random numbers of the ensemble. The default is fixed, so results repeat.</summary>
    [Parameter]
    public long? Seed { get; set; }

    private protected override object? Target => InputObject;

    private protected override void Process()
    {
        DynamicalModel model =
            Unwrap(InputObject) as DynamicalModel ?? throw WrongInput(InputObject, "a system or a reduced model");
        var settings = new AssimilationSettings
        {
            ObservationError = ObservationError is null
                ? null
                : Arguments.Parameters(
                    Arguments.Entries(
                        Unwrap(ObservationError) as IDictionary ?? new Hashtable { ["*"] = ObservationError }
                    )
                ),
            Members = Members,
            Inflation = Inflation,
            Lag = Lag,
            TimeStep = TimeStep,
            Seed = Seed,
        };
        List<string> warnings = [];
        StateEstimate estimate = Compute(monitor =>
            DataAssimilation.Run(model, Driving.Attach(Observation, Forcing, warnings), settings, monitor)
        );
        WriteResult(estimate, [.. warnings, .. estimate.Warnings]);
    }
}
