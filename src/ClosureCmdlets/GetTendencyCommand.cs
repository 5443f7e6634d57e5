using System.Management.Automation;
using ClosureCore.Closures;
using ClosureCore.Systems;

namespace ClosureCmdlets;

/// <summary>Gives the time derivative of a system or a reduced model at one state.</summary>
/// <remarks>
/// <para>The derivative is the drift as the equations write it, and leaves out any noise.</para>
/// </remarks>
/// <example>
/// <code>
/// $system = New-TwoScaleSystem Lorenz96 -Parameter @{ K = 4; J = 1 }
/// $system | Get-Tendency -State 1, 2, 3, 4, 0, 0, 0, 0.5
/// </code>
/// <para>Four slow variables, then four fast ones.</para>
/// </example>
[Cmdlet(VerbsCommon.Get, "Tendency")]
[OutputType(typeof(double[]))]
public sealed class GetTendencyCommand : ClosureCmdlet
{
    /// <summary>A two-scale system or a reduced model.</summary>
    [Parameter(Mandatory = true, Position = 1, ValueFromPipeline = true)]
    [Alias("System", "Model")]
    public DynamicalModel InputObject { get; set; } = null!;

    /// <summary>
    /// The slow variables, then the fast or hidden ones. Hidden ones may be left out: they then take their starting
    /// values, and only the slow derivatives are given.
    /// </summary>
    [Parameter(Mandatory = true, Position = 0)]
    public double[] State { get; set; } = [];

    /// <summary>The time, for equations that depend on it; zero by default.</summary>
    [Parameter]
    public double Time { get; set; }

    /// <summary>
    /// For a reduced model: gives the closure term alone, without the resolved part of the slow equations.
    /// </summary>
    [Parameter]
    public SwitchParameter ClosureOnly { get; set; }

    private protected override object? Target => InputObject;

    private protected override void Process() =>
        WriteObject(
            !ClosureOnly
                ? InputObject.GetTendency(State, Time)
                : (
                    InputObject as ReducedModel ?? throw WrongInput(InputObject, "a reduced model with -ClosureOnly")
                ).GetClosureTerm(State, Time)
        );
}
