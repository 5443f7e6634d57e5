using ClosureCore.Fitting;

namespace ClosureCore.Closures.Memory;

/// <summary>
/// A closure with memory: hidden variables that carry the past of x, a polynomial in them, and coloured noise. It is
/// fitted to the slow variables alone.
/// </summary>
internal sealed class MemoryClosure(Recipe recipe) : Closure
{
    /// <summary>A small model first, in which each term saves 0.15 % of the prediction error; then larger ones; then a tamer one.</summary>
    public static Recipe Standard { get; } =
        Recipe.Frozen.With(
            new MemoryFeatures(),
            new CrossValidatedSelector(1.5e-3),
            new CrossValidatedSelector(1e-4),
            new CrossValidatedSelector(),
            new CrossValidatedSelector(1e-4, LeastRidge: 1e-2)
        );

    public override ClosureKind Kind => ClosureKind.Memory;

    public override Ingredient Needs => Ingredient.Samples;

    public override string[] Papers => ["Chorin and Lu (2015), PNAS 112"];

    public override NoiseKind[] Noises => [NoiseKind.Fitted, NoiseKind.White, NoiseKind.AR1];

    public override NoiseKind DefaultNoise => NoiseKind.Fitted;

    public override ClosureOptions Options =>
        ClosureOptions.Calibrate
        | ClosureOptions.Degree
        | ClosureOptions.MaxTerms
        | ClosureOptions.Over
        | ClosureOptions.FiniteDifference;

    public override ReducedModel Make(Reduction reduction)
    {
        WarnOfIgnoredTime(reduction);
        return new MemoryFit(reduction, recipe).Model();
    }
}
