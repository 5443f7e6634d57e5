using ClosureCore.Dynamics;
using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Systems;

namespace ClosureCore.Statistics;

/// <summary>One curve against lead time for each of the four forecast scores.</summary>
public sealed class ForecastScores
{
    private readonly double[][] _curves;

    internal ForecastScores(IEnumerable<double[]> curves) => _curves = [.. curves];

    /// <summary>For the error of the ensemble mean.</summary>
    public double[] Rmse => _curves[0];

    /// <summary>For the spread.</summary>
    public double[] Spread => _curves[1];

    /// <summary>For the anomaly correlation.</summary>
    public double[] AnomalyCorrelation => _curves[2];

    /// <summary>For the continuous ranked probability score.</summary>
    public double[] Crps => _curves[3];

    internal IReadOnlyList<double[]> All => _curves;

    /// <inheritdoc/>
    public override string ToString() => Message.Of($"4 curves of {Rmse.Length} values");
}

/// <summary>How well a model forecasts one set of interchangeable slow variables of a reference.</summary>
public sealed class ForecastSkill
{
    /// <summary>The anomaly correlation below which a forecast is commonly held to be of no use.</summary>
    internal const double UsefulCorrelation = 0.6;

    internal ForecastSkill(
        string model,
        string reference,
        TwoScaleSystem? system,
        string variable,
        ForecastSettings settings,
        ForecastScores scores,
        ForecastScores standardError,
        (double Value, double StandardError)? horizon,
        double climateDeviation,
        int replicates,
        IEnumerable<string> warnings
    )
    {
        (Model, Reference, System, Variable, Settings, Scores, StandardError) = (
            model,
            reference,
            system,
            variable,
            settings,
            scores,
            standardError
        );
        (Horizon, HorizonStandardError, ClimateDeviation, Replicates) = (
            horizon?.Value,
            horizon?.StandardError,
            climateDeviation,
            replicates
        );
        Warnings = Array.AsReadOnly([.. warnings]);
        Leads = [.. scores.Rmse.Select((_, lead) => Round.Clean(lead * settings.SampleInterval!.Value))];
    }

    /// <summary>The model that forecasts.</summary>
    public string Model { get; }

    /// <summary>The run or data that is forecast.</summary>
    public string Reference { get; }

    /// <summary>The two-scale system behind the model; null for one that was written without a system.</summary>
    public TwoScaleSystem? System { get; }

    /// <summary>The variable, or the array whose elements are pooled.</summary>
    public string Variable { get; }

    /// <summary>The settings that were used.</summary>
    public ForecastSettings Settings { get; }

    /// <summary>The lead times, from zero.</summary>
    public double[] Leads { get; }

    /// <summary>
    /// The root mean square error of the ensemble mean. For a reliable ensemble of M members it is √(1 + 1/M) times the
    /// spread.
    /// </summary>
    public double[] Rmse => Scores.Rmse;

    /// <summary>The root of the mean unbiased variance of the members; zero for one member.</summary>
    public double[] Spread => Scores.Spread;

    /// <summary>
    /// The spread over the error, times √(1 + 1/M) for M members. It is 1 for a reliable ensemble of any size, and
    /// smaller for one that is too confident. A lead with no error has 1.
    /// </summary>
    public double[] SpreadRatio =>
        [
            .. Spread.Zip(Rmse, (spread, error) =>
                error > 0 ? Math.Sqrt(1 + (1.0 / (Settings.Members ?? 1))) * spread / error : 1
            ),
        ];

    /// <summary>
    /// The share of forecasts in which 0, 1, ... M members lay below the truth, over all leads after zero. It is flat for
    /// a reliable ensemble, and high at both ends for one that is too confident. It is empty if a file did not hold it.
    /// </summary>
    public double[] RankHistogram { get; internal init; } = [];

    /// <summary>The correlation of the ensemble mean with the truth, both taken about the reference's mean.</summary>
    public double[] AnomalyCorrelation => Scores.AnomalyCorrelation;

    /// <summary>
    /// The fair continuous ranked probability score, whose expectation does not depend on the number of members. For
    /// one member, the mean absolute error.
    /// </summary>
    public double[] Crps => Scores.Crps;

    /// <summary>The scores of forecasting no change, from the same starts; null if a file did not hold them.</summary>
    public ForecastScores? Persistence { get; internal init; }

    /// <summary>
    /// Whether the model was fitted to samples of the reference, which flatters it. It is null if the model was not
    /// fitted to samples, or if that is not known.
    /// </summary>
    public bool? InSample { get; internal init; }

    /// <summary>With a period, the scores of the forecasts that start in each of its phases; otherwise empty.</summary>
    public IReadOnlyList<PhaseSkill> ByPhase { get; internal init; } = [];

    /// <summary>The forecasts themselves, if they were kept; otherwise null.</summary>
    public Hindcasts? Forecasts { get; internal init; }

    /// <summary>The standard error of every point of the four curves.</summary>
    public ForecastScores StandardError { get; }

    /// <summary>The lead at which the anomaly correlation first falls to 0.6; null if it stays above.</summary>
    public double? Horizon { get; }

    /// <summary>The standard error of the horizon.</summary>
    public double? HorizonStandardError { get; }

    /// <summary>The reference's standard deviation, which is the error of always forecasting its mean.</summary>
    public double ClimateDeviation { get; }

    /// <summary>
    /// The number of independent parts behind the standard errors. Intervals use Student's t with one degree of freedom
    /// fewer.
    /// </summary>
    public int Replicates { get; }

    /// <summary>Warnings about the scores, each with its remedy.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The version of ClosureCore that made the forecasts.</summary>
    public string Version { get; internal init; } = Product.Version;

    internal ForecastScores Scores { get; }

    internal Simulation.UnitPair Units { get; init; } = Simulation.UnitPair.Unknown;

    /// <summary>What figures and pages call the model.</summary>
    internal string Label => InSample == true ? $"{Model} (in sample)" : Model;

    /// <inheritdoc/>
    public override string ToString() => $"{Model} forecasting {Reference}: {Variable}";
}
