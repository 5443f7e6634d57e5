namespace ClosureCore.Fitting;

/// <summary>The powers of each predictor.</summary>
internal sealed class PowerFeatures : IFeatureLibrary
{
    public IEnumerable<Feature> Features(FeatureContext context) =>
        from power in Enumerable.Range(1, context.Degree)
        from x in context.Near
        select new Feature(x.Power(power), new(x.Ring, power, 0, 0));
}
