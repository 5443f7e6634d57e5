using System.Management.Automation;
using ClosureCore.Closures;
using ClosureCore.Experiments;
using ClosureCore.Statistics;

namespace ClosureCmdlets;

/// <summary>A cmdlet that takes the settings of a whole experiment.</summary>
public abstract class ExperimentCmdlet : RunStatisticsCmdlet
{
    private protected ExperimentCmdlet() { }

    /// <summary>The closures to make and judge; Fdt and ZeroOrder by default.</summary>
    [Parameter]
    [ValidateNotNullOrEmpty]
    public ClosureKind[] Closure { get; set; } = [ClosureKind.Fdt, ClosureKind.ZeroOrder];

    /// <inheritdoc cref="NewReducedModelCommand.Noise"/>
    [Parameter]
    [ValidateNotNullOrEmpty]
    public NoiseKind[] Noise { get; set; } = [NoiseKind.None];

    /// <inheritdoc cref="NewReducedModelCommand.Degree"/>
    [Parameter]
    public int? Degree { get; set; }

    /// <inheritdoc cref="NewReducedModelCommand.FiniteDifference"/>
    [Parameter]
    public SwitchParameter FiniteDifference { get; set; }

    /// <summary>The correlation window of the response operators, in fast time units.</summary>
    [Parameter]
    public double? CorrelationWindow { get; set; }

    /// <inheritdoc cref="CompareStatisticsCommand.Norm"/>
    [Parameter]
    public ErrorNorm Norm { get; set; }

    private protected ExperimentSettings ExperimentSettings =>
        new()
        {
            Closures = ClosureSettings.Combine(Closure, Noise, Degree, FiniteDifference),
            Run = RunSettings,
            CorrelationWindow = CorrelationWindow,
            Statistics = StatisticsSettings,
            Norm = Norm,
        };
}
