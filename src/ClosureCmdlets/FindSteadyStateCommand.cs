using System.Collections;
using System.Management.Automation;
using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Systems;
using ClosureCore.Tipping;

namespace ClosureCmdlets;

/// <summary>Finds the steady states of a system or a reduced model, with their stability, and follows them over a parameter.</summary>
/// <remarks>
/// <para>Noise is left out. Newton's method runs from many starts, so a state can be missed; -InitialState adds guesses.</para>
/// <para>With -Over, each branch is followed around its folds. The results come in their order along it, and those whose Kind is
/// Fold, Hopf or BranchPoint are its bifurcations. Export-ClosurePlot draws them as a diagram, and marks what lies beyond the
/// data of a closure.</para>
/// </remarks>
/// <example>
/// <code>New-TwoScaleSystem Cessi | Find-SteadyState</code>
/// <para>Two stable circulations, and the saddle between them.</para>
/// </example>
/// <example>
/// <code>
/// $branch = New-TwoScaleSystem Cessi | Find-SteadyState -Over @{ p = 0.8, 1.4 }
/// $branch | Where-Object Kind -EQ Fold
/// $branch | Export-ClosurePlot diagram.png
/// </code>
/// <para>The fluxes of fresh water at which a circulation is lost, and the bifurcation diagram.</para>
/// </example>
/// <seealso cref="MeasureTransitionCommand"/>
[Cmdlet(VerbsCommon.Find, "SteadyState")]
[OutputType(typeof(SteadyState))]
public sealed class FindSteadyStateCommand : ThreadedCmdlet
{
    /// <summary>A two-scale system or a reduced model.</summary>
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true)]
    [Alias("Model", "System")]
    public object InputObject { get; set; } = null!;

    /// <summary>One parameter with the ends of its range, as in @{ p = 0.8, 1.4 }.</summary>
    [Parameter]
    [ValidateNotNull]
    public IDictionary? Over { get; set; }

    /// <summary>Guesses from which to search as well: one state, or a list of states.</summary>
    [Parameter]
    [ValidateNotNullOrEmpty]
    public object[]? InitialState { get; set; }

    /// <summary>Selects the starts of the search. The default is fixed, so results repeat.</summary>
    [Parameter]
    public long? Seed { get; set; }

    private protected override object? Target => InputObject;

    private protected override void Process()
    {
        DynamicalModel model =
            Unwrap(InputObject) as DynamicalModel ?? throw WrongInput(InputObject, "a system or a reduced model");
        ValueRange? over =
            Over is null ? null
            : Arguments.Ranges(Over) is [var only] ? only
            : throw Failure.Argument(
                "InvalidSetting",
                $"A branch follows one parameter. Give -Over one, as in @{{ p = 0.8, 1.4 }}."
            );
        var settings = new RunSettings
        {
            InitialState = InitialState is null ? null : Arguments.States(InitialState, nameof(InitialState)),
            Seed = Seed,
            ThreadCount = ThreadCount,
        };
        WriteResults(Compute(monitor => SteadyStates.Find(model, over, settings, monitor)), state => state.Warnings);
    }
}
