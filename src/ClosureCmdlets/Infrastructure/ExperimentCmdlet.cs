using System.Management.Automation;
using ClosureCore.Closures;
using ClosureCore.Experiments;
using ClosureCore.Statistics;

namespace ClosureCmdlets;

/// <summary>A cmdlet that takes the settings of a whole experiment.</summary>
public abstract class ExperimentCmdlet : RunStatisticsCmdlet
{
    private protected ExperimentCmdlet() { }

    /// <summary>
    /// The closures to make and judge; Fdt and ZeroOrder by default. A name may bring its noise, as Fdt+White does.
    /// A reduced model is judged as it is, with its closure term added to each system.
    /// </summary>
    [Parameter]
    [ClosureNames]
    [ValidateNotNullOrEmpty]
    public ClosureKind[] Closure { get; set; } = [ClosureKind.Fdt, ClosureKind.ZeroOrder];

    /// <summary>A model of your own, as one text or as lines. It is named Custom, and follows any -Closure that you give.</summary>
    [Parameter]
    [AllowEmptyString]
    [ValidateNotNull]
    public string[]? Equations { get; set; }

    /// <inheritdoc cref="NewReducedModelCommand.Noise"/>
    [Parameter]
    [ValidateNotNullOrEmpty]
    public NoiseKind[] Noise { get; set; } = [NoiseKind.None];

    /// <inheritdoc cref="NewReducedModelCommand.Degree"/>
    [Parameter]
    public int? Degree { get; set; }

    /// <inheritdoc cref="NewReducedModelCommand.MaxTerms"/>
    [Parameter]
    public int? MaxTerms { get; set; }

    /// <inheritdoc cref="NewReducedModelCommand.FiniteDifference"/>
    [Parameter]
    public SwitchParameter FiniteDifference { get; set; }

    /// <inheritdoc cref="NewReducedModelCommand.Calibrate"/>
    [Parameter]
    public SwitchParameter Calibrate { get; set; }

    /// <inheritdoc cref="NewReducedModelCommand.Over"/>
    [Parameter]
    [ValidateNotNullOrEmpty]
    public System.Collections.IDictionary? Over { get; set; }

    /// <summary>The correlation window of the response operators, in fast time units.</summary>
    [Parameter]
    public double? CorrelationWindow { get; set; }

    /// <inheritdoc cref="CompareStatisticsCommand.Norm"/>
    [Parameter]
    public ErrorNorm Norm { get; set; }

    /// <inheritdoc cref="CompareStatisticsCommand.Tolerance"/>
    [Parameter]
    public double? Tolerance { get; set; }

    private protected ExperimentSettings ExperimentSettings() =>
        new()
        {
            Closures = ChooseClosures(
                Closure,
                Equations is null ? [] : [ClosureSettings.Written(string.Join('\n', Equations), null)],
                Noise,
                Degree,
                MaxTerms,
                FiniteDifference,
                Calibrate,
                Over
            ),
            Run = RunSettings,
            CorrelationWindow = CorrelationWindow,
            Statistics = StatisticsSettings with { Tolerance = Tolerance },
            Norm = Norm,
        };
}
