using System.Management.Automation;
using ClosureCore.Tipping;

namespace ClosureCmdlets;

/// <summary>Measures the mean time that a record or a model takes to pass from one set of states to another.</summary>
/// <remarks>
/// <para>A spell lasts from entering -From until reaching -To. The mean time is the length of all spells over the number of
/// passages, which allows for spells that the record cuts off. Put each set well inside its state.</para>
/// <para>A model is run, and its passages are counted if there are a hundred or more. Otherwise adaptive multilevel splitting
/// finds the mean time, however long, with an error from independent repeats. If those scatter widely, a warning asks for a
/// better -Coordinate.</para>
/// </remarks>
/// <example>
/// <code>New-TwoScaleSystem Cessi -Parameter @{ sig = 0.1 } | Measure-Transition -From 'y &lt; 0.3' -To 'y &gt; 1' -Members 128 -Repeats 8</code>
/// <para>A collapse of the circulation that comes once in some hundred thousand units of time.</para>
/// </example>
/// <example>
/// <code>
/// $passages = New-TwoScaleSystem Cessi | Invoke-TwoScaleRun -Duration 8000 -SampleInterval 0.1 | Measure-Transition -From 'y &lt; 0.3' -To 'y &gt; 1'
/// $passages.WaitingTimes | Measure-Object -Maximum
/// </code>
/// <para>The passages in a run, and the longest wait for one.</para>
/// </example>
/// <seealso cref="FindSteadyStateCommand"/>
/// <seealso cref="MeasureReturnLevelCommand"/>
[Cmdlet(VerbsDiagnostic.Measure, "Transition")]
[OutputType(typeof(Transition))]
public sealed class MeasureTransitionCommand : RareEventCmdlet
{
    /// <summary>The set that is left: comparisons of expressions in the variables, joined by 'and' and 'or'.</summary>
    [Parameter(Mandatory = true, Position = 0)]
    public string From { get; set; } = "";

    /// <summary>The set that is reached, likewise.</summary>
    [Parameter(Mandatory = true, Position = 1)]
    public string To { get; set; } = "";

    /// <summary>For a model. By default its passages are counted if a plain run shows enough of them.</summary>
    [Parameter]
    public RareEventMethod? Method { get; set; }

    /// <summary>The time of the plain run, in total over its members. By default it goes on to 400 passages, if that takes only seconds.</summary>
    [Parameter]
    public double? Duration { get; set; }

    private protected override RareEventSettings Settings =>
        base.Settings with
        {
            Method = Method,
            Run = base.Settings.Run with { Duration = Duration },
        };

    private protected override void Process()
    {
        Transition transition = Measure(
            (model, settings, monitor) => Transitions.Measure(model, From, To, settings, monitor),
            (run, monitor) => Transitions.Count(run, From, To, monitor),
            (record, monitor) => Transitions.Count(record, From, To, monitor)
        );
        WriteResult(transition, transition.Warnings);
    }
}
