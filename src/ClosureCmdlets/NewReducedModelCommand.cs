using System.Management.Automation;
using ClosureCore.Closures;
using ClosureCore.Experiments;
using ClosureCore.Response;
using ClosureCore.Simulation;
using ClosureCore.Systems;

namespace ClosureCmdlets;

/// <summary>Makes closed models of the slow variables alone.</summary>
/// <remarks>
/// <para>Each closure gives one model. What a closure needs beyond the input, a full run or response operators, is
/// computed with default settings. Averaged takes only the system, and never runs the full model.</para>
/// <para>-Noise, -Degree and -FiniteDifference go to the closures that they apply to. A model with noise is named like
/// Regression+White.</para>
/// </remarks>
/// <example>
/// <code>
/// $full = New-TwoScaleSystem -Coupling 0, 0, 0, 0.3 | Invoke-TwoScaleRun -Duration 1600 -SpinUp 20
/// $full | Get-ResponseOperator | New-ReducedModel -Closure Fdt, ZeroOrder
/// </code>
/// <para>The paper's closure and its baseline.</para>
/// </example>
/// <example>
/// <code>(New-TwoScaleSystem Lorenz96 | Invoke-TwoScaleRun -Duration 160 | New-ReducedModel -Closure Polynomial -FiniteDifference -Noise AR1).Fits</code>
/// <para>The quartic fit with red noise of Wilks (2005).</para>
/// </example>
/// <seealso cref="InvokeReducedRunCommand"/>
[Cmdlet(VerbsCommon.New, "ReducedModel")]
[OutputType(typeof(ReducedModel))]
public sealed class NewReducedModelCommand : ThreadedCmdlet
{
    /// <summary>Response operators, a full run, a system, or with -System a trajectory.</summary>
    [Parameter(Position = 0, ValueFromPipeline = true)]
    [Alias("Operator", "Run")]
    public object? InputObject { get; set; }

    /// <summary>The system, when it is not the input: the equations behind a trajectory.</summary>
    [Parameter]
    [ValidateNotNull]
    public TwoScaleSystem? System { get; set; }

    /// <summary>The closures to make; Fdt by default.</summary>
    [Parameter]
    [ValidateNotNullOrEmpty]
    public ClosureKind[] Closure { get; set; } = [ClosureKind.Fdt];

    /// <summary>The noise to add. Several kinds give a model for each that applies.</summary>
    [Parameter]
    [ValidateNotNullOrEmpty]
    public NoiseKind[] Noise { get; set; } = [NoiseKind.None];

    /// <summary>
    /// For Polynomial, the degree (4 by default). For Regression and Averaged, the highest degree to try (6 by
    /// default).
    /// </summary>
    [Parameter]
    public int? Degree { get; set; }

    /// <summary>For Polynomial: fits to forward differences of the slow samples, not to the exact coupling.</summary>
    [Parameter]
    public SwitchParameter FiniteDifference { get; set; }

    /// <summary>The seed of the runs that making a closure takes; by default that of the input.</summary>
    [Parameter]
    public long? Seed { get; set; }

    private protected override object? Target => InputObject ?? System;

    private protected override void Process()
    {
        ClosureSettings[] closures = ClosureSettings.Combine(Closure, Noise, Degree, FiniteDifference);
        Reducer reducer = (Arguments.Unwrap(InputObject), System) switch
        {
            (ResponseOperator response, null) => new Reducer(response),
            (ModelRun run, null) => new Reducer(run),
            (TwoScaleSystem system, null) => new Reducer(system),
            (null, { } system) => new Reducer(system),
            (Trajectory data, { } system) => new Reducer(Compute(monitor => Simulator.FromData(system, data, monitor))),
            _ => throw WrongInput(
                InputObject,
                "response operators, a full run, a system, or a trajectory with -System"
            ),
        };
        foreach (ClosureSettings closure in closures)
        {
            Attempt(closure.Name, () =>
            {
                ReducedModel model = Compute(monitor =>
                    reducer.Make(closure with { Seed = Seed, ThreadCount = ThreadCount }, monitor)
                );
                WriteResult(model, model.Warnings);
            });
        }
    }
}
