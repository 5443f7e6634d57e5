using System.Collections;
using System.Management.Automation;
using ClosureCore.Closures;
using ClosureCore.Dynamics;
using ClosureCore.Foundation;
using ClosureCore.Pilot;
using ClosureCore.Simulation;

namespace ClosureCmdlets;

/// <summary>Runs an ensemble of a reduced model.</summary>
/// <remarks>
/// <para>The run inherits the duration, members, sampling and seed of the full run behind the model, and draws random
/// numbers of its own. Members start near that run's final states and are spun up. A run given as input is continued
/// from its final state.</para>
/// <para>A run of the climate takes the longest step that its statistics allow, and its samples may then be further apart
/// than the full run's. -TimeStep and -SampleInterval override that.</para>
/// <para>With a trajectory as -InitialState, the run is a forecast from that record's end. It keeps the record's time and
/// phase, and hidden variables are set from its past. Export-ClosurePlot draws the plume. A record with gaps, uneven
/// times or errors of measurement is first filtered, and an estimate from Invoke-DataAssimilation serves too.</para>
/// </remarks>
/// <example>
/// <code>New-TwoScaleSystem | Invoke-TwoScaleRun -Duration 800 -SpinUp 20 | New-ReducedModel -Closure ZeroOrder | Invoke-ReducedRun -Duration 8000</code>
/// <para>Runs the reduced model for ten times as long as the full one.</para>
/// </example>
/// <example>
/// <code>
/// $data = (New-TwoScaleSystem RotatingNoise | Invoke-TwoScaleRun -Duration 400 -Members 1).Slow
/// $data | New-ReducedModel -Closure Empirical -Degree 1 | Invoke-ReducedRun -InitialState $data -Lead 2 -Members 100
/// </code>
/// <para>A hundred forecasts of the next two units of time.</para>
/// </example>
/// <seealso cref="CompareStatisticsCommand"/>
[Cmdlet(VerbsLifecycle.Invoke, "ReducedRun")]
[OutputType(typeof(ModelRun))]
public sealed class InvokeReducedRunCommand : RunCmdlet
{
    /// <summary>A reduced model, or a run of one to continue.</summary>
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true)]
    [Alias("Model")]
    public object InputObject { get; set; } = null!;

    /// <summary>
    /// For a forecast from a trajectory: how long each member runs. It is 24 samples, or the rest of a forcing,
    /// unless this or -Duration is given.
    /// </summary>
    [Parameter]
    public double? Lead { get; set; }

    /// <summary>
    /// Other values for the model's Parameters: those of its system or its own text, or its weights. A run that is continued
    /// goes on from its end at these values.
    /// </summary>
    [Parameter]
    [ValidateNotNull]
    public IDictionary? Parameter { get; set; }

    /// <summary>
    /// Series that drive the inputs, and any parameters, with the names of its columns. A straight line joins the samples.
    /// Each member covers its times. A forecast, or a run that is continued, goes on to its end.
    /// </summary>
    [Parameter]
    [ValidateNotNull]
    public Trajectory? Forcing { get; set; }

    private protected override object? Target => InputObject;

    private protected override void Process()
    {
        object? start = InitialState is [var only] ? Arguments.Unwrap(only) : null;
        (Trajectory? record, StateEstimate? estimate) = (start as Trajectory, start as StateEstimate);
        bool isForecast = record is not null || estimate is not null;
        if (isForecast ? Unwrap(InputObject) is ModelRun : Lead is not null)
        {
            throw Failure.Argument(
                "InvalidSetting",
                $"A forecast takes a model as its input, and a trajectory or an estimate as -InitialState. For any other run, give -Duration and not -Lead."
            );
        }

        RunSettings settings = isForecast ? SettingsWithoutStates : RunSettings;
        ModelRun? earlier = Unwrap(InputObject) as ModelRun;
        ReducedModel given =
            (earlier?.Model ?? Unwrap(InputObject)) as ReducedModel
            ?? throw WrongInput(InputObject, "a model from New-ReducedModel, or a run of one");
        Dictionary<string, double> values = Arguments.Parameters(Parameter is null ? [] : Arguments.Entries(Parameter));
        ReducedModel model = Parameter is null ? given : Compute(monitor => given.WithParameters(values, monitor));
        List<string> warnings = [.. model.Warnings.Except(given.Warnings)];
        ModelRun run = Compute(monitor =>
            record is not null ? Outlook.Run(model, record, Lead, settings, monitor, Forcing)
            : estimate is not null ? Outlook.Run(model, estimate, Lead, settings, monitor, Forcing)
            : earlier is null
                ? Simulator.Run(Driving.Apply(model, Forcing, warnings, monitor), settings, monitor: monitor)
            : Simulator.Continue(
                Driving.Continuing(earlier, model, Forcing, warnings, monitor),
                settings,
                monitor: monitor
            )
        );
        WriteResult(run, [.. warnings, .. run.Warnings]);
    }
}
