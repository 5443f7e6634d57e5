namespace ClosureCore.Fitting;

/// <summary>The terms of a Galerkin model's <see cref="SlavedModes"/>.</summary>
internal sealed class SlavedModeFeatures : IFeatureLibrary
{
    public IEnumerable<Feature> Features(FeatureContext context) =>
        context.Stencil is { Space.Modes: { } modes } stencil
            ? modes
                .Terms([stencil.Target])
                .Select(term => new Feature(stencil.Space.Predictors.Clamp(term.Values[0]), term.Shape)
                {
                    LikeInSign = stencil.Target,
                })
            : [];
}
