using System.Management.Automation;
using ClosureCore.Experiments;
using ClosureCore.Simulation;
using ClosureCore.Statistics;
using ClosureCore.Systems;

namespace ClosureCmdlets;

/// <summary>Says whether the statistics of a run change at half its time step.</summary>
/// <remarks>
/// <para>The run is repeated at half the step with other random numbers, which takes twice as long, and judged against
/// that as Compare-Statistics would. A step that is stable and accurate can still move a climate that is near a
/// bifurcation, so test a run before you publish it.</para>
/// <para>A few members that find another attractor in either run are left out, with a warning.</para>
/// <para>The second run is always in double precision, so a run with -Precision Single has its precision tested too.</para>
/// <para>Differs comes up by chance once in twenty. A system or a reduced model is first run with the run settings.</para>
/// </remarks>
/// <example>
/// <code>New-TwoScaleSystem Lorenz84Lorenz63 | Test-TimeStep -Duration 2000</code>
/// <para>Tests the default step of a system.</para>
/// </example>
/// <seealso cref="CompareStatisticsCommand"/>
[Cmdlet(VerbsDiagnostic.Test, "TimeStep")]
[OutputType(typeof(TimeStepTest))]
public sealed class TestTimeStepCommand : RunStatisticsCmdlet
{
    /// <summary>A run, a two-scale system or a reduced model.</summary>
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true)]
    [Alias("Run", "Model", "System")]
    public object InputObject { get; set; } = null!;

    /// <inheritdoc cref="CompareStatisticsCommand.Tolerance"/>
    [Parameter]
    public double? Tolerance { get; set; }

    private protected override object? Target => InputObject;

    private protected override void Process()
    {
        RunSettings settings = RunSettings;
        StatisticsSettings statistics = StatisticsSettings with { Tolerance = Tolerance, ThreadCount = ThreadCount };
        statistics.Validate();
        ModelRun run = Unwrap(InputObject) switch
        {
            ModelRun given when settings with { ThreadCount = null } == new RunSettings() => given,
            DynamicalModel model => Compute(monitor => Simulator.Run(model, settings, monitor: monitor)),
            _ => throw WrongInput(
                InputObject,
                "a system or a reduced model, or a run with no run settings, because it has its own"
            ),
        };
        TimeStepTest test = Compute(monitor => TimeStepTest.Of(run, statistics, monitor));
        WriteResult(test, (run == Unwrap(InputObject) ? [] : run.Warnings).Union(test.Warnings));
    }
}
