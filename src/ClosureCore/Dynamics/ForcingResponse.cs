using ClosureCore.Foundation;
using ClosureCore.Systems;

namespace ClosureCore.Statistics;

/// <summary>
/// How a reduced model with its closure as fitted, and the full model, respond to one change of a parameter.
/// </summary>
public sealed class ForcingResponse
{
    // Shared noise can make a shift exact, and then a difference of rounding would be infinitely significant.
    private const double Negligible = 1e-8;

    internal ForcingResponse(
        string model,
        TwoScaleSystem system,
        string parameter,
        double value,
        ClimateShift modelShift,
        ClimateShift referenceShift,
        IEnumerable<string> warnings
    )
    {
        (Model, System, Parameter, Value, ModelShift, ReferenceShift) = (
            model,
            system,
            parameter,
            value,
            modelShift,
            referenceShift
        );
        Warnings = Array.AsReadOnly([.. warnings]);
        static double Length(double[] curve) => Math.Sqrt(curve.Sum(point => point * point));
        static double[][] Column(ClimateShift shift, int moment) =>
            Array.ConvertAll(shift.MomentDeviations, row => new[] { row[moment] });
        SlowStatistics before = referenceShift.Before;
        double square = before.Variance + (before.Mean * before.Mean);
        (CurveDifference Difference, double Scale)[] tests =
        [
            .. Enumerable
                .Range(0, 4)
                .Select(i =>
                    (
                        new CurveDifference(
                            modelShift.Curves.All[i],
                            modelShift.Deviations.All[i],
                            referenceShift.Curves.All[i],
                            referenceShift.Deviations.All[i]
                        ),
                        Length(before.Curves.All[i])
                    )
                ),
            (
                new CurveDifference(
                    [modelShift.Mean],
                    Column(modelShift, 0),
                    [referenceShift.Mean],
                    Column(referenceShift, 0)
                ),
                Math.Sqrt(square)
            ),
            (
                new CurveDifference(
                    [modelShift.Variance],
                    Column(modelShift, 1),
                    [referenceShift.Variance],
                    Column(referenceShift, 1)
                ),
                square
            ),
        ];
        PValue = Math.Min(
            1,
            tests.Length
                * tests.Min(test => test.Difference.Size <= Negligible * test.Scale ? 1 : test.Difference.PValue)
        );
    }

    /// <summary>The name of the reduced model.</summary>
    public string Model { get; }

    /// <summary>The full system before the change.</summary>
    public TwoScaleSystem System { get; }

    /// <summary>The variable, or the array whose elements are pooled.</summary>
    public string Variable => ReferenceShift.Before.Variable;

    /// <summary>The parameter that was changed.</summary>
    public string Parameter { get; }

    /// <summary>The value at which the closure was made.</summary>
    public double BaseValue => System.Parameters[Parameter];

    /// <summary>The changed value.</summary>
    public double Value { get; }

    /// <summary>The response of the reduced model, with the settings of its runs in Before and After.</summary>
    public ClimateShift ModelShift { get; }

    /// <summary>The response of the full model.</summary>
    public ClimateShift ReferenceShift { get; }

    /// <summary>
    /// The chance that sampling alone parts the two responses this far, over the mean, the variance and the four curves
    /// together.
    /// </summary>
    public double PValue { get; internal init; }

    /// <summary>Whether the two responses can be told apart at the 5 % level.</summary>
    public bool Distinguishable => PValue < Judgement.Significance;

    /// <summary>Warnings about the responses, each with its remedy.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The version of ClosureCore that measured the responses.</summary>
    public string Version { get; internal init; } = Product.Version;

    /// <inheritdoc/>
    public override string ToString() =>
        Message.Of($"{Model}: {Variable} as {Parameter} goes from {BaseValue} to {Value}");
}
