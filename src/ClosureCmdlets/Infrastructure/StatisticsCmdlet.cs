using System.Management.Automation;
using ClosureCore.Statistics;

namespace ClosureCmdlets;

/// <summary>A cmdlet that takes the grids of the statistics.</summary>
public abstract class StatisticsCmdlet : ThreadedCmdlet
{
    private protected StatisticsCmdlet() { }

    /// <summary>The longest lag of the correlation functions.</summary>
    [Parameter]
    public double? MaxLag { get; set; }

    /// <summary>The number of bins of the PDF; 100 by default.</summary>
    [Parameter]
    public int? Bins { get; set; }

    /// <summary>The lower and the upper end of the PDF. Samples outside are counted and reported.</summary>
    [Parameter]
    public double[]? Range { get; set; }

    /// <summary>
    /// Takes correlations about the mean. This is the default except for RescaledLorenz96, which follows the paper;
    /// -Center:$false turns it off.
    /// </summary>
    [Parameter]
    public SwitchParameter Center { get; set; }

    /// <summary>
    /// Treats all variables as interchangeable neighbours on a ring, which imported data cannot say of itself.
    /// </summary>
    [Parameter]
    public SwitchParameter Pool { get; set; }

    private protected StatisticsSettings StatisticsSettings =>
        new()
        {
            MaxLag = MaxLag,
            Bins = Bins,
            Range = Range,
            Center = this.Given(nameof(Center)),
            Pool = Pool,
            ThreadCount = ThreadCount,
        };
}
