using System.Collections;
using System.Management.Automation;
using ClosureCore.Pilot;
using ClosureCore.Simulation;
using ClosureCore.Statistics;
using ClosureCore.Systems;

namespace ClosureCmdlets;

/// <summary>Scores a model's ensemble forecasts of a reference against lead time.</summary>
/// <remarks>
/// <para>Forecasts start from states spread evenly over the reference. The scores are the RMSE of the ensemble mean,
/// the spread, the anomaly correlation and the fair CRPS. Horizon is the lead at which that correlation falls to 0.6.
/// Standard errors come from the spread between the reference's members, or between long stretches of them, so they
/// allow for nearby starts being alike.</para>
/// <para>SpreadRatio is 1 and RankHistogram is flat for a reliable ensemble; a warning names a model that is far too
/// confident. Hidden variables and red noise are set from the reference's samples up to each start.</para>
/// <para>Persistence holds the scores of forecasting no change. Judge a fitted closure on other data than it was fitted
/// to, or give -Folds; InSample says when neither was done.</para>
/// <para>For a model of anomalies or principal components, give the record as it was before Convert-Trajectory. It is converted
/// likewise, -Folds then finds the cycle, the trend and the patterns again in each fold, and -Derive and -Grid verify
/// against the whole field.</para>
/// </remarks>
/// <example>
/// <code>
/// $system = New-TwoScaleSystem Lorenz96
/// $truth = $system | Invoke-TwoScaleRun -Duration 160 -Seed 2
/// $system | Invoke-TwoScaleRun -Duration 160 | New-ReducedModel -Closure Polynomial -Noise None, AR1 |
///     Measure-ForecastSkill -Reference $truth -MaxLead 2 -Starts 128
/// </code>
/// <para>A polynomial closure with and without red noise, on an independent run.</para>
/// </example>
/// <seealso cref="ExportClosurePlotCommand"/>
[Cmdlet(VerbsDiagnostic.Measure, "ForecastSkill")]
[OutputType(typeof(ForecastSkill), typeof(Trajectory))]
public sealed class MeasureForecastSkillCommand : ThreadedCmdlet
{
    private readonly HashSet<string> _warned = [];

    /// <summary>A reduced model; or a two-scale system, if the reference holds its fast variables.</summary>
    [Parameter(Mandatory = true, Position = 1, ValueFromPipeline = true)]
    [Alias("Model")]
    public object InputObject { get; set; } = null!;

    /// <summary>The truth: a full run, a reduced run or a trajectory.</summary>
    [Parameter(Mandatory = true, Position = 0)]
    public object Reference { get; set; } = null!;

    /// <summary>
    /// The longest lead time; by default the system's longest lag, or a quarter of a member's run if that is less.
    /// </summary>
    [Parameter]
    public double? MaxLead { get; set; }

    /// <summary>
    /// The time between leads, a whole number of the reference's samples. The default gives up to 125 leads.
    /// </summary>
    [Parameter]
    public double? SampleInterval { get; set; }

    /// <summary>The number of states of the reference that forecasts start from; 512 by default, or 4096 with -Period.</summary>
    [Parameter]
    public int? Starts { get; set; }

    /// <summary>The members of each forecast; by default 16, or 256 with -Folds. Without noise or a perturbation, 1.</summary>
    [Parameter]
    public int? Members { get; set; }

    /// <summary>
    /// The uncertainty of each slow variable at the start, as a share of its standard deviation. Members scatter by
    /// this much about a centre that is itself off by as much.
    /// </summary>
    [Parameter]
    [Alias("Pe", "Per")]
    public double Perturbation { get; set; }

    /// <inheritdoc cref="RunCmdlet.TimeStep"/>
    [Parameter]
    public double? TimeStep { get; set; }

    /// <inheritdoc cref="RunCmdlet.Scheme"/>
    [Parameter]
    public IntegrationScheme? Scheme { get; set; }

    /// <summary>Selects the perturbations and the noise. The default is fixed, so results repeat.</summary>
    [Parameter]
    public long? Seed { get; set; }

    /// <summary>
    /// Cuts the reference into this many blocks of time. Each is forecast by the model fitted again without it, and
    /// without the samples that its forecasts reach.
    /// </summary>
    [Parameter]
    public int? Folds { get; set; }

    /// <summary>Scores all slow variables together, not each set of interchangeable ones.</summary>
    [Parameter]
    public SwitchParameter Pool { get; set; }

    /// <summary>
    /// The series of the inputs over the times of the reference; by default those that it was made under, or else the model's own.
    /// </summary>
    [Parameter]
    [ValidateNotNull]
    public Trajectory? Forcing { get; set; }

    /// <summary>The period of a cycle, such as 12 for months one unit apart. ByPhase then holds the scores by the phase of the start.</summary>
    [Parameter]
    public double? Period { get; set; }

    /// <summary>Keeps the forecasts themselves, by start, lead and member, in the Forecasts of each result.</summary>
    [Parameter]
    public SwitchParameter KeepForecasts { get; set; }

    /// <summary>
    /// With -Folds, refits only the model, and keeps the cycle, the trend and the patterns of the whole record. Many published
    /// scores are found so, but those parts have seen the held-out blocks.
    /// </summary>
    [Parameter]
    public SwitchParameter KeepConversion { get; set; }

    /// <summary>Variables to score in place of the model's, as Convert-Trajectory takes them, such as @{ Nino34 = 'areamean(sst, -5, 5, 190, 240)' }.</summary>
    [Parameter]
    [ValidateNotNull]
    public IDictionary? Derive { get; set; }

    /// <summary>
    /// Scores each point of a field. The result is a trajectory whose time is the lead, with the fields sst_correlation,
    /// sst_correlation_error and sst_rmse for a field sst.
    /// </summary>
    [Parameter]
    public SwitchParameter Grid { get; set; }

    private protected override object? Target => InputObject;

    private protected override void Process()
    {
        DynamicalModel model =
            Unwrap(InputObject) as DynamicalModel
            ?? throw WrongInput(InputObject, "a model from New-ReducedModel, or a system");
        var settings = new ForecastSettings
        {
            MaxLead = MaxLead,
            SampleInterval = SampleInterval,
            Starts = Starts,
            Members = Members,
            Perturbation = Perturbation,
            TimeStep = TimeStep,
            Scheme = Scheme,
            Seed = Seed,
            Folds = Folds,
            Pool = Pool,
            Period = Period,
            KeepForecasts = KeepForecasts,
            KeepConversion = KeepConversion,
            Derive = Arguments.Definitions(Derive),
            ThreadCount = ThreadCount,
        };
        if (Forcing is not null)
        {
            Driving.RequireMatch(model, Forcing);
        }

        List<string> warnings = [];
        if (Grid)
        {
            Trajectory field = Driving.Attach(TrajectoryOf(Reference), Forcing, warnings);
            WriteResult(
                Compute(monitor => Forecasts.MeasureOnGrid(model, field, settings, warnings, monitor)),
                warnings.Where(_warned.Add)
            );
            return;
        }

        IReadOnlyList<ForecastSkill> skills = Compute(monitor =>
            Unwrap(Reference) switch
            {
                ModelRun run when Forcing is null => Forecasts.Measure(model, run, settings, monitor),
                ModelRun run => Forecasts.Measure(
                    model,
                    Driving.Attach(Forecasts.SamplesFor(model, run), Forcing, warnings),
                    settings,
                    monitor
                ),
                Trajectory data => Forecasts.Measure(model, Driving.Attach(data, Forcing, warnings), settings, monitor),
                _ => throw WrongInput(Reference, "a run or a trajectory as -Reference"),
            }
        );
        foreach (ForecastSkill skill in skills)
        {
            WriteResult(skill, warnings.Concat(skill.Warnings).Where(_warned.Add));
        }
    }
}
