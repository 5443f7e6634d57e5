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
        if (Reconstruction.Of(reduction) is not var (path, errors))
        {
            return new MemoryFit(reduction, recipe).Model();
        }

        var smoothed = new Reduction(
            new(reduction.System, Simulation.Simulator.FromData(reduction.System, path, reduction.Unlimited)),
            reduction.Settings,
            reduction.Unlimited
        );
        smoothed.Warnings.InsertRange(0, reduction.Warnings.Except(smoothed.Warnings).ToArray());
        ReducedModel model = new MemoryFit(smoothed, recipe).Model();
        ClosureTerms terms = model.Terms with
        {
            Summary = $"{model.Summary}; from a smoothed record",
            Estimates = Empirical.Estimates.None with { Errors = errors },
            Excerpts = reduction.Source.GivenRun is { } run ? Simulation.Excerpts.Of(run.Slow) : model.Terms.Excerpts,
        };
        return model.With(terms, ofClimate: model.Warnings);
    }
}
