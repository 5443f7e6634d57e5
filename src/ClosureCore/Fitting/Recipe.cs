namespace ClosureCore.Fitting;

/// <summary>The parts of one regression.</summary>
/// <param name="Features">Its feature libraries. Where the features are too many, those of the earlier ones are kept.</param>
/// <param name="Selectors">Its selectors. A later one is tried only if the fits before it miss the climate.</param>
internal sealed record Recipe(IFeatureLibrary[] Features, params ISelector[] Selectors)
{
    /// <summary>For a smooth function of the present state, such as the size of a noise.</summary>
    public static Recipe Smooth { get; } =
        new(
            [new PooledFeatures(), new PowerFeatures(), new DriveFeatures(), new ProductFeatures()],
            new CrossValidatedSelector()
        );

    /// <summary>The recipe with one more library before its last, and with other selectors.</summary>
    public Recipe With(IFeatureLibrary library, params ISelector[] selectors) =>
        new([.. Features[..^1], library, Features[^1]], selectors);

    /// <summary>For the mean of a form while the slow variables are frozen.</summary>
    public static Recipe Frozen { get; } =
        Smooth with
        {
            Features =
            [
                new SlavedModeFeatures(),
                new PooledFeatures(),
                new PowerFeatures(),
                new DriveFeatures(withProducts: true),
                new ProductFeatures(),
            ],
        };
}
