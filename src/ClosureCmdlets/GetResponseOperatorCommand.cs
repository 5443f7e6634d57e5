using System.Management.Automation;
using ClosureCore.Foundation;
using ClosureCore.Response;
using ClosureCore.Simulation;
using ClosureCore.Systems;

namespace ClosureCmdlets;

/// <summary>Finds how the mean and covariance of the fast variables respond to their driving.</summary>
/// <remarks>
/// <para>Given a full run, the fast variables are run alone under that run's mean driving, and the run supplies the
/// base point of the closure. Given a system and -SlowState, they are run with the slow variables frozen there. The
/// frozen run's own moments are then all there is for a base point, which can make a closure markedly worse.</para>
/// <para>A bare trajectory is taken as fast variables under steady driving. With -System, a trajectory of slow and fast
/// variables stands in for a full run; with -SlowState as well, it holds fast variables recorded at that frozen
/// state.</para>
/// <para>The run settings and the window are in fast time units, and apply to the run of the fast variables.</para>
/// </remarks>
/// <example>
/// <code>
/// $operator = New-TwoScaleSystem | Get-ResponseOperator -SlowState 0 -CorrelationWindow 20
/// $operator.ForcingToMean[0, 0]
/// $operator.StandardError.ForcingToMean[0, 0]
/// </code>
/// <para>The response of the mean of the first fast variable to its own forcing, and its standard error.</para>
/// </example>
/// <seealso cref="NewReducedModelCommand"/>
[Cmdlet(VerbsCommon.Get, "ResponseOperator")]
[OutputType(typeof(ResponseOperator))]
public sealed class GetResponseOperatorCommand : RunCmdlet
{
    /// <summary>A full run, a system or a trajectory.</summary>
    [Parameter(Position = 0, ValueFromPipeline = true)]
    [Alias("Run", "Trajectory")]
    public object? InputObject { get; set; }

    /// <summary>The system, when it is not the input: the equations behind a trajectory.</summary>
    [Parameter]
    [ValidateNotNull]
    public TwoScaleSystem? System { get; set; }

    /// <summary>Where to freeze the slow variables: a value for each, or one for all.</summary>
    [Parameter]
    [ValidateNotNullOrEmpty]
    public double[]? SlowState { get; set; }

    /// <summary>
    /// The lag up to which correlations are integrated. Beyond their decay, a longer window only adds noise.
    /// </summary>
    [Parameter]
    public double? CorrelationWindow { get; set; }

    /// <summary>Which operators to give; Diagonal by default. Full is limited to 64 fast variables.</summary>
    [Parameter]
    public OperatorForm Form { get; set; } = OperatorForm.Diagonal;

    /// <summary>How to find them; QuasiGaussian by default.</summary>
    [Parameter]
    public ResponseMethod Method { get; set; }

    /// <summary>
    /// For -Method Direct: how far a perturbation pushes a variable in one correlation time, in standard deviations;
    /// 0.1 by default.
    /// </summary>
    [Parameter]
    public double? Amplitude { get; set; }

    private protected override object? Target => InputObject ?? System;

    private protected override void Process()
    {
        var settings = new ResponseSettings
        {
            Run = RunSettings,
            CorrelationWindow = CorrelationWindow,
            Form = Form,
            Method = Method,
            Amplitude = Amplitude,
        };
        settings.Validate();
        ResponseOperator response = Compute(monitor =>
            (Arguments.Unwrap(InputObject), System, SlowState) switch
            {
                (ModelRun run, null, null) => ResponseEstimator.FromRun(run, settings, monitor),
                (TwoScaleSystem system, null, { } state) => ResponseEstimator.FromSlowState(
                    system,
                    state,
                    settings,
                    monitor
                ),
                (null, { } system, { } state) => ResponseEstimator.FromSlowState(system, state, settings, monitor),
                (Trajectory data, null, null) => ResponseEstimator.FromData(data, settings, monitor),
                (Trajectory data, { } system, null) => ResponseEstimator.FromRun(
                    Simulator.FromData(system, data, monitor),
                    settings,
                    monitor
                ),
                (Trajectory data, { } system, { } state) => ResponseEstimator.FromData(
                    data,
                    system,
                    state,
                    settings,
                    monitor
                ),
                (TwoScaleSystem, null, null) or (null, not null, null) => throw Failure.Argument(
                    "SlowStateNeeded",
                    $"A system alone does not say where to freeze the slow variables. Give -SlowState, or pipe it through Invoke-TwoScaleRun first."
                ),
                _ => throw WrongInput(
                    InputObject,
                    "a run alone, a system with -SlowState, or a trajectory with or without -System and -SlowState"
                ),
            }
        );
        WriteResult(response, response.Warnings);
    }
}
