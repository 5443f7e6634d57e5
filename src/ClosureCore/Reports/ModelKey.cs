using ClosureAdapters;
using ClosureAdapters.Drawing;
using ClosureCore.Numerics;
using ClosureCore.Systems;

namespace ClosureCore.Reports;

/// <summary>What a curve stands for.</summary>
internal enum CurveRole
{
    Model,
    FullModel,

    /// <summary>Data or a model that the others are judged against, under its own name.</summary>
    Reference,
}

/// <summary>A model's entry in a legend. Its look follows from its name alone, and so is the same in every figure.</summary>
/// <param name="Label">What the legend calls it.</param>
/// <param name="IsTruth">Whether it is drawn in solid black.</param>
/// <param name="Pen">Otherwise, its colour and dash.</param>
internal sealed record ModelKey(string Label, bool IsTruth, Pen? Pen)
{
    public const string FullModel = "Full model";

    // The models that most often share a figure have the colours that are easiest to tell apart. None is solid, so that
    // the truth shows through where they agree.
    private static readonly Dictionary<string, Pen> Pens = new(StringComparer.Ordinal)
    {
        ["Fdt"] = new(0, 1),
        ["ZeroOrder"] = new(1, 2),
        ["Regression+White"] = new(2, 4),
        ["Memory"] = new(3, 5),
        ["Polynomial+AR1"] = new(7, 6),
        ["Fdt+White"] = new(5, 5),
        ["Auto"] = new(6, 1),
        ["Averaged+White"] = new(4, 5),
        ["Polynomial"] = new(10, 3),
        ["MeanState"] = new(9, 3),
        ["Regression"] = new(8, 6),
        ["Empirical"] = new(11, 5),
        ["Averaged"] = new(9, 5),
        ["Custom"] = new(9, 1),
        ["Memory+None"] = new(6, 3),
        ["Memory+White"] = new(10, 2),
        ["Memory+AR1"] = new(11, 1),
        ["Empirical+None"] = new(4, 3),
        ["Empirical+White"] = new(0, 6),
        ["Auto+None"] = new(8, 1),
        ["Auto+White"] = new(5, 3),
        ["Auto+AR1"] = new(2, 2),
    };

    private static readonly Pen[] Spare =
    [
        .. (
            from hue in Enumerable.Range(0, Pen.Hues)
            from dash in Enumerable.Range(1, Pen.Dashes - 1)
            select new Pen(hue, dash)
        ).Except(Pens.Values),
    ];

    public static bool IsClosure(string name) => Pens.ContainsKey(name);

    public static Pen PenOf(string model) =>
        Pens.GetValueOrDefault(model) ?? Spare[Checksum.Of(System.Text.Encoding.UTF8.GetBytes(model)) % Spare.Length];

    public static ModelKey Of(string model) => new(model, false, PenOf(model));

    /// <summary>Keys that differ from each other, each with whatever sets its system apart from the others.</summary>
    /// <param name="models">What the curves stand for.</param>
    /// <param name="remarks">Something more to say of each, such as its method.</param>
    public static ModelKey[] Of(
        IEnumerable<(string Model, TwoScaleSystem? System, CurveRole Role)> models,
        IEnumerable<string>? remarks = null
    )
    {
        (string Model, TwoScaleSystem? System, CurveRole Role)[] all = [.. models];
        TwoScaleSystem[] systems = [.. all.Select(one => one.System).OfType<TwoScaleSystem>().Distinct()];
        bool oneTruth = all.Count(one => one.Role != CurveRole.Model) == 1;
        string[] labels = Captions.Distinct(
            all.Select(
                (one, k) =>
                    string.Join(
                        ", ",
                        Captions
                            .Differences(one.System, systems)
                            .Prepend(one.Role == CurveRole.FullModel ? FullModel : one.Model)
                            .Concat(remarks?.Skip(k).Take(1) ?? [])
                    )
            )
        );
        return
        [
            .. all.Zip(labels, (one, label) =>
                new ModelKey(
                    label,
                    oneTruth && one.Role != CurveRole.Model,
                    one.Role == CurveRole.FullModel ? null : PenOf(one.Model)
                )
            ),
        ];
    }

    public Series Curve(IReadOnlyList<double> x, IReadOnlyList<double> y) =>
        new(Label, x, y) { Reference = IsTruth, Pen = Pen };

    /// <summary>A curve with its 95 % band.</summary>
    public Series Banded(double[] x, double[] y, double[] errors, int replicates)
    {
        double factor = Intervals.Factor(replicates);
        return Curve(x, y) with
        {
            Lower = [.. y.Zip(errors, (value, error) => value - (factor * error))],
            Upper = [.. y.Zip(errors, (value, error) => value + (factor * error))],
        };
    }

    public Series Banded(Measures.MeasuredCurve curve) => Banded(curve.X, curve.Y, curve.Errors, curve.Replicates);
}
