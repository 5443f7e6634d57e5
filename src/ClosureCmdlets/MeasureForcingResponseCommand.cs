using System.Collections;
using System.Management.Automation;
using ClosureCore.Closures;
using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Statistics;

namespace ClosureCmdlets;

/// <summary>
/// Changes a parameter, keeps the closure as it was fitted, and compares the shift in the slow statistics with the full
/// model's.
/// </summary>
/// <remarks>
/// <para>ModelShift and ReferenceShift hold the shifts in the mean, the variance and the four curves, with standard
/// errors. Verdict is Differs if the two responses can be told apart at the 5 % level. It is TooShort if sampling error
/// could hide a notable difference, and SufficientDuration then says how long to run. The full model is run once for all
/// models of one system.</para>
/// <para>With -ReducedOnly, or for a model without a system, the full model is not run, and any of the model's own
/// Parameters can change. ReferenceShift, PValue and Distinguishable are then null, and so is Verdict unless it is
/// TooShort.</para>
/// <para>The run settings are those of the reduced runs. Without -Reference, all but -TimeStep and -InitialState also
/// apply to the full runs, which otherwise repeat the run that the first model was made from. RescaledLorenz96 keeps
/// its meanX, stdX, meanY and stdY, so that its variables keep their units.</para>
/// </remarks>
/// <example>
/// <code>
/// $full = New-TwoScaleSystem | Invoke-TwoScaleRun -Duration 800 -SpinUp 20
/// $full | New-ReducedModel -Closure Polynomial, ZeroOrder | Measure-ForcingResponse @{ Fx = 5, 7 } -Reference $full
/// </code>
/// <para>The response of two closures, made at Fx = 6, to a weaker and a stronger forcing.</para>
/// </example>
/// <seealso cref="ExportClosurePlotCommand"/>
[Cmdlet(VerbsDiagnostic.Measure, "ForcingResponse")]
[OutputType(typeof(ForcingResponse))]
public sealed class MeasureForcingResponseCommand : RunStatisticsCmdlet
{
    private readonly HashSet<string> _warned = [];
    private readonly Dictionary<ReducedModel, int> _counts = [];
    private ForcingExperiment? _experiment;

    /// <summary>A reduced model.</summary>
    [Parameter(Mandatory = true, Position = 1, ValueFromPipeline = true)]
    [Alias("Model")]
    public object InputObject { get; set; } = null!;

    /// <summary>
    /// One parameter with its new value, or with several values that each give a result: @{ Fx = 5, 7 }.
    /// </summary>
    [Parameter(Mandatory = true, Position = 0)]
    [ArgumentCompleter(typeof(ParameterKeyCompleter))]
    public IDictionary Parameter { get; set; } = null!;

    /// <summary>
    /// A full run at the parameters as they are. It serves as the run before the change, and gives its settings to the
    /// others.
    /// </summary>
    [Parameter]
    [ValidateNotNull]
    public ModelRun? Reference { get; set; }

    /// <summary>Treats all slow variables as interchangeable neighbours on a ring.</summary>
    [Parameter]
    public SwitchParameter Pool { get; set; }

    /// <summary>Leaves out the full model, and measures the response of the reduced one alone.</summary>
    [Parameter]
    public SwitchParameter ReducedOnly { get; set; }

    /// <summary>The relative error of the climate that is a notable difference between responses; 0.1 by default.</summary>
    [Parameter]
    public double? Tolerance { get; set; }

    private protected override object? Target => InputObject;

    private protected override void Process()
    {
        ReducedModel model =
            Unwrap(InputObject) as ReducedModel ?? throw WrongInput(InputObject, "a model from New-ReducedModel");
        (string name, double[] values) =
            Arguments.Entries(Parameter).ToArray() is [var only]
            && Arguments.Numbers(only.Value, only.Key) is [_, ..] numbers
                ? (only.Key, numbers)
                : throw Failure.Argument(
                    "InvalidSetting",
                    $"-Parameter must name one parameter with one or more new values, such as @{{ Fx = 5, 7 }}."
                );
        ForcingExperiment experiment = _experiment ??= new ForcingExperiment(
            Reference,
            RunSettings,
            StatisticsSettings with
            {
                Pool = Pool,
                Tolerance = Tolerance,
            }
        )
        {
            ReducedOnly = ReducedOnly,
        };
        if (experiment.SettlesFullRuns(model) is { } first)
        {
            Recorder.Follows(first, _counts[first]);
        }

        _counts[model] = 0;
        foreach (double value in values.Distinct())
        {
            Attempt(model, () =>
            {
                foreach (
                    ForcingResponse response in Compute(monitor => experiment.Measure(model, name, value, monitor))
                )
                {
                    _counts[model]++;
                    WriteResult(response, response.Warnings.Where(_warned.Add));
                }
            });
        }
    }
}
