using System.Management.Automation;
using ClosureCore.Closures;
using ClosureCore.Simulation;

namespace ClosureCmdlets;

/// <summary>Runs an ensemble of a reduced model.</summary>
/// <remarks>
/// <para>The run inherits the duration, members, sampling and seed of the full run behind the model, and draws random
/// numbers of its own. Members start near that run's final states and are spun up. A run given as input is continued
/// from its final state.</para>
/// </remarks>
/// <example>
/// <code>New-TwoScaleSystem | Invoke-TwoScaleRun -Duration 800 -SpinUp 20 | New-ReducedModel -Closure ZeroOrder | Invoke-ReducedRun -Duration 8000</code>
/// <para>Runs the reduced model for ten times as long as the full one.</para>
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

    private protected override object? Target => InputObject;

    private protected override void Process()
    {
        RunSettings settings = RunSettings;
        ModelRun run = Compute(monitor =>
            Unwrap(InputObject) switch
            {
                ReducedModel model => Simulator.Run(model, settings, monitor: monitor),
                ModelRun { Model: ReducedModel } earlier => Simulator.Continue(earlier, settings, monitor: monitor),
                _ => throw WrongInput(InputObject, "a model from New-ReducedModel, or a run of one"),
            }
        );
        WriteResult(run, run.Warnings);
    }
}
