using ClosureCore.Symbolic;

namespace ClosureCore.Fitting;

/// <summary>
/// The harmonics of a cycle, alone and times each predictor, which make a cyclostationary linear model (Zhao et al.
/// 2024, Nature 630).
/// </summary>
/// <param name="period">The period of the cycle.</param>
/// <param name="harmonics">The number of its harmonics.</param>
internal sealed class SeasonalFeatures(double period, int harmonics) : IFeatureLibrary
{
    /// <summary>The cosine and the sine of each harmonic.</summary>
    public Feature[] Waves { get; } =
    [
        .. from harmonic in Enumerable.Range(1, harmonics)
        from function in (Function[])[Function.Cos, Function.Sin]
        select new Feature(function.Of(Math.Tau * harmonic / period * Expr.Time), default)
        {
            Harmonic = harmonic,
            LikeInSign = Expr.One,
        },
    ];

    public IEnumerable<Feature> Features(FeatureContext context) =>
        Waves.Concat(
            from wave in Waves
            from x in context.Near
            select new Feature(x.Linear * wave.Value, new(x.Ring, 1, 0, 0))
            {
                Harmonic = wave.Harmonic,
                LikeInSign = x.Linear,
            }
        );
}
