using ClosureCore.Foundation;

namespace ClosureCore.Statistics;

/// <summary>How far a model's statistics lie from a reference's, and how far sampling alone would put them.</summary>
public sealed class StatisticsComparison
{
    internal const double Significance = 0.05;

    internal StatisticsComparison(SlowStatistics model, SlowStatistics reference, ErrorNorm norm)
    {
        Require.Defined(norm, nameof(Norm));
        if (!model.Grid.Matches(reference.Grid))
        {
            throw Failure.Argument(
                "GridsDiffer",
                $"{model.Model} has {model.Grid}, but {reference.Model} has {reference.Grid}. Measure both with the same -Bins, -Range, -MaxLag and -Center, or compare the runs themselves."
            );
        }

        (ModelStatistics, ReferenceStatistics, Norm) = (model, reference, norm);
        CurveDifference[] differences =
        [
            .. Enumerable
                .Range(0, 4)
                .Select(i => new CurveDifference(
                    model.Curves.All[i],
                    model.Deviations.All[i],
                    reference.Curves.All[i],
                    reference.Deviations.All[i]
                )),
        ];
        double[] units = [.. Enumerable.Range(0, differences.Length).Select(Unit)];
        Errors = new(differences.Zip(units, (difference, unit) => difference.Size / unit));
        NoiseFloor = new(differences.Zip(units, (difference, unit) => difference.Floor / unit));
        PValue = new(differences.Select(difference => difference.PValue));
        Distinguishable = PValue.All.Min() < Significance / differences.Length;
        double factor = differences.Min(difference => difference.LengthToDetect(Significance / differences.Length));
        SettlingDuration =
            Distinguishable || !double.IsFinite(factor)
                ? null
                : Numerics.Round.Near(factor * Math.Max(model.Origin.Duration, reference.Origin.Duration));
    }

    /// <summary>A comparison that was made earlier.</summary>
    internal StatisticsComparison(
        SlowStatistics model,
        SlowStatistics reference,
        ErrorNorm norm,
        ByStatistic<double> errors,
        ByStatistic<double> noiseFloor,
        ByStatistic<double> pValue,
        bool distinguishable,
        double? settlingDuration
    ) =>
        (ModelStatistics, ReferenceStatistics, Norm, Errors, NoiseFloor, PValue, Distinguishable, SettlingDuration) = (
            model,
            reference,
            norm,
            errors,
            noiseFloor,
            pValue,
            distinguishable,
            settlingDuration
        );

    /// <summary>The model that is judged.</summary>
    public string Model => ModelStatistics.Model;

    /// <summary>What it is judged against.</summary>
    public string Reference => ReferenceStatistics.Model;

    /// <summary>The variable, or the array whose elements are pooled.</summary>
    public string Variable => ReferenceStatistics.Variable;

    /// <summary>The error of the probability density.</summary>
    public double Pdf => Errors.Pdf;

    /// <summary>The error of the autocorrelation.</summary>
    public double Autocorrelation => Errors.Autocorrelation;

    /// <summary>The error of the cross-correlation.</summary>
    public double CrossCorrelation => Errors.CrossCorrelation;

    /// <summary>The error of the energy correlation.</summary>
    public double EnergyCorrelation => Errors.EnergyCorrelation;

    /// <summary>
    /// The root mean square error that a perfect model would show with runs of these lengths, from the spread between
    /// members.
    /// </summary>
    public ByStatistic<double> NoiseFloor { get; }

    /// <summary>The chance that sampling alone gives an error at least this large.</summary>
    public ByStatistic<double> PValue { get; }

    /// <summary>
    /// Whether the model can be told from the reference, at the 5 % level over the four statistics together.
    /// </summary>
    public bool Distinguishable { get; }

    /// <summary>
    /// When it cannot: about how long both runs must be to reveal a true error as large as the one measured.
    /// </summary>
    public double? SettlingDuration { get; }

    /// <summary>The norm of the errors and floors.</summary>
    public ErrorNorm Norm { get; }

    /// <summary>The model's curves.</summary>
    public SlowStatistics ModelStatistics { get; }

    /// <summary>The reference's curves.</summary>
    public SlowStatistics ReferenceStatistics { get; }

    internal ByStatistic<double> Errors { get; }

    /// <inheritdoc/>
    public override string ToString() => $"{Model} against {Reference}, {Variable}: {Errors}";

    /// <summary>What a Euclidean length is divided by in the chosen norm.</summary>
    private double Unit(int curve)
    {
        double[] reference = ReferenceStatistics.Curves.All[curve];
        if (Norm != ErrorNorm.Relative)
        {
            return Norm == ErrorNorm.Rms
                ? Math.Sqrt(reference.Length)
                : 1 / Math.Sqrt(curve == 0 ? ReferenceStatistics.Grid.BinWidth : ReferenceStatistics.Grid.LagStep);
        }

        if (curve == 0 && reference.Max() == 0)
        {
            throw Failure.Data(
                "ReferenceIsZero",
                $"Every sample of {Variable} in {Reference} lies outside the PDF's range, so a relative error is undefined. Change -Range."
            );
        }

        // The correlations of a constant are given as zero, with a warning. A model then errs by 0 if it agrees, and by
        // 1 if not.
        return new[] { reference, ModelStatistics.Curves.All[curve] }
            .Select(values => Math.Sqrt(values.Sum(value => value * value)))
            .FirstOrDefault(length => length > 0, 1);
    }
}
