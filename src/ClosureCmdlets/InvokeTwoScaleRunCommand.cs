using System.Management.Automation;
using ClosureCore.Dynamics;
using ClosureCore.Foundation;
using ClosureCore.Pilot;
using ClosureCore.Simulation;
using ClosureCore.Systems;

namespace ClosureCmdlets;

/// <summary>Runs an ensemble of a two-scale system.</summary>
/// <remarks>
/// <para>The run keeps the slow variables, and what closures need to know of the fast ones. Settings that you leave out
/// come from the system, or for your own equations from a short pilot run; -Verbose shows them, and the result records
/// them.</para>
/// <para>A run given as input is continued from its final state. The same seed gives the same bits on any number of
/// threads.</para>
/// </remarks>
/// <example>
/// <code>
/// $run = New-TwoScaleSystem -Coupling 0, 0.8, 0, 0 | Invoke-TwoScaleRun -Duration 800 -SpinUp 20
/// $run | Invoke-TwoScaleRun -Duration 160 -KeepFast
/// </code>
/// <para>Runs 16 members for 50 time units each, then goes on for 10 more and keeps the fast variables too.</para>
/// </example>
/// <example>
/// <code>
/// Set-Content ramp.csv 'time,F', '0,18', '5,24'
/// $ramp = Import-Trajectory ramp.csv
/// New-TwoScaleSystem Lorenz96 | Invoke-TwoScaleRun -Forcing $ramp -Members 4
/// </code>
/// <para>Four members, in which the parameter F rises from 18 to 24 in five units of time.</para>
/// </example>
/// <seealso cref="GetResponseOperatorCommand"/>
[Cmdlet(VerbsLifecycle.Invoke, "TwoScaleRun")]
[OutputType(typeof(ModelRun))]
public sealed class InvokeTwoScaleRunCommand : RunCmdlet
{
    /// <summary>A two-scale system, or a run of one to continue.</summary>
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true)]
    [Alias("System")]
    public object InputObject { get; set; } = null!;

    /// <summary>Stores the fast variables at every sample as well.</summary>
    [Parameter]
    public SwitchParameter KeepFast { get; set; }

    /// <summary>
    /// Series that drive the inputs, and any parameters, with the names of its columns. A straight line joins the samples.
    /// Each member then covers its times, unless -Duration is given.
    /// </summary>
    [Parameter]
    [ValidateNotNull]
    public Trajectory? Forcing { get; set; }

    private protected override object? Target => InputObject;

    private protected override void Process()
    {
        var estimate = (InitialState is [var only] ? Unwrap(only) : null) as StateEstimate;
        RunSettings settings = estimate is null ? RunSettings : SettingsWithoutStates;
        List<string> warnings = [];
        ModelRun run = Compute(monitor =>
            Unwrap(InputObject) switch
            {
                TwoScaleSystem system when estimate is not null && !KeepFast => Outlook.Run(
                    system,
                    estimate,
                    null,
                    settings,
                    monitor,
                    Forcing
                ),
                _ when estimate is not null => throw Failure.Argument(
                    "InvalidSetting",
                    $"A forecast from an estimate takes a two-scale system as its input, and keeps no fast variables. Pipe the system in, and leave out -KeepFast."
                ),
                TwoScaleSystem system => Simulator.Run(
                    Driving.Apply(system, Forcing, warnings, monitor),
                    settings,
                    KeepFast,
                    monitor
                ),
                ModelRun { Model: TwoScaleSystem } earlier => Simulator.Continue(
                    Driving.Continuing(earlier, earlier.Model, Forcing, warnings, monitor),
                    settings,
                    KeepFast,
                    monitor
                ),
                _ => throw WrongInput(
                    InputObject,
                    "a two-scale system or a run of one; reduced models go to Invoke-ReducedRun"
                ),
            }
        );
        WriteResult(run, [.. warnings, .. run.Warnings]);
    }
}
