using System.Management.Automation;
using ClosureCore.Tipping;

namespace ClosureCmdlets;

/// <summary>Measures the levels that an expression of the variables passes once in given periods.</summary>
/// <remarks>
/// <para>For a run or a record, a generalised extreme-value distribution is fitted to the maxima of blocks, with intervals from
/// the profile likelihood. For a model, splitting finds the tail itself, with intervals from independent repeats. Export-ClosurePlot
/// sets the two side by side.</para>
/// <para>Where there are dates, periods are in years and the blocks are calendar years. Otherwise periods are in the unit of the
/// times. For low extremes, give the negative of the expression.</para>
/// </remarks>
/// <example>
/// <code>
/// $model = New-ReducedModel -Equations "slow x; x' = -x; noise x = sqrt(2)"
/// $record = $model | Invoke-ReducedRun -Duration 4000 -SampleInterval 0.1
/// $levels = @($record | Measure-ReturnLevel -Of x -Period 100, 1e4) + ($model | Measure-ReturnLevel -Of x -Period 100, 1e4 -SampleInterval 0.1)
/// $levels | Export-ClosurePlot levels.png
/// </code>
/// <para>The levels of a record by a fit, beside those of its model by splitting.</para>
/// </example>
/// <seealso cref="MeasureTransitionCommand"/>
[Cmdlet(VerbsDiagnostic.Measure, "ReturnLevel")]
[OutputType(typeof(ReturnLevel))]
public sealed class MeasureReturnLevelCommand : RareEventCmdlet
{
    /// <summary>An expression of the variables, in the language of equations. A name with spaces goes in double quotes.</summary>
    [Parameter(Mandatory = true, Position = 0)]
    public string Of { get; set; } = "";

    /// <summary>The return periods: in years where there are dates, and otherwise in the unit of the times.</summary>
    [Parameter(Mandatory = true, Position = 1)]
    public double[] Period { get; set; } = [];

    /// <summary>Another unit for -Period and -Block, such as days.</summary>
    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? TimeUnit { get; set; }

    /// <summary>The length of the blocks whose maxima are taken; by default a calendar year, or many correlation times.</summary>
    [Parameter]
    public double? Block { get; set; }

    private protected override void Process()
    {
        var request = new ReturnLevelRequest(Of, Period) { TimeUnit = TimeUnit, Block = Block };
        WriteResults(
            Measure(
                (model, settings, monitor) => ReturnLevels.Measure(model, request, settings, monitor),
                (run, monitor) => ReturnLevels.Fit(run, request, monitor),
                (record, monitor) => ReturnLevels.Fit(record, request, monitor)
            ),
            level => level.Warnings
        );
    }
}
