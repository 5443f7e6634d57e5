using System.Management.Automation;
using ClosureCore.Statistics;

namespace ClosureCmdlets;

/// <summary>A cmdlet that takes the run settings and the grids of the statistics.</summary>
public abstract class RunStatisticsCmdlet : RunCmdlet
{
    private protected RunStatisticsCmdlet() { }

    /// <inheritdoc cref="StatisticsCmdlet.MaxLag"/>
    [Parameter]
    public double? MaxLag { get; set; }

    /// <inheritdoc cref="StatisticsCmdlet.Bins"/>
    [Parameter]
    public int? Bins { get; set; }

    /// <inheritdoc cref="StatisticsCmdlet.Range"/>
    [Parameter]
    public double[]? Range { get; set; }

    /// <inheritdoc cref="StatisticsCmdlet.Center"/>
    [Parameter]
    public SwitchParameter Center { get; set; }

    private protected StatisticsSettings StatisticsSettings =>
        new()
        {
            MaxLag = MaxLag,
            Bins = Bins,
            Range = Range,
            Center = this.Given(nameof(Center)),
        };
}
