using ClosureCore.Symbolic;

namespace ClosureCore.Fitting;

/// <summary>The candidate features of one target, the constant first.</summary>
internal sealed class FeatureSet(IReadOnlyList<Feature> features)
{
    /// <summary>Choosing among more terms takes over a few seconds for each target.</summary>
    public const int MostFeatures = 400;

    // So few cost next to nothing.
    private const int LeastProducts = 120;

    public IReadOnlyList<Feature> Features => features;

    public IReadOnlyList<Expr> Values { get; } = [.. features.Select(feature => feature.Value)];

    /// <summary>Whether drivers that no symmetry makes alike had to share their terms.</summary>
    public bool IsPooled { get; private init; }

    public int[] Allowed => Where(feature => feature.IsAllowed);

    public int[] Forbidden => Where(feature => !feature.IsAllowed);

    public FitShape Largest => Spanning(Enumerable.Range(0, features.Count));

    /// <summary>The lowest degree at which a feature found no room; null if all did.</summary>
    private int? CutDegree { get; init; }

    /// <summary>The constant, and then the features of each library in turn, as far as there is room.</summary>
    public static FeatureSet Of(IEnumerable<IFeatureLibrary> libraries, FeatureContext context)
    {
        OrderedDictionary<Expr, Feature> kept = [];
        int? cut = null;
        foreach (
            Feature feature in libraries
                .SelectMany(library => library.Features(context))
                .Prepend(new(Expr.One, default))
        )
        {
            int degree = feature.Degree;
            if (degree > context.Degree || feature.Value.IsZero)
            {
                continue;
            }

            bool isAllowed =
                context.Stencil is not { } stencil
                || stencil.Space.Predictors.Signs.Allows(feature.LikeInSign, stencil.Target);
            if (isAllowed && kept.Count >= MostFeatures)
            {
                cut = Math.Min(degree, cut ?? degree);
            }
            else if (isAllowed || feature.Shape is { Rings: <= 1, Degree: <= 1, MixedDegree: 0, Lag: 0 })
            {
                Expr value = feature.Value.Unscaled().Factor;
                kept.TryAdd(value, feature with { Value = value, IsAllowed = isAllowed });
            }
        }

        return new([.. kept.Values])
        {
            IsPooled = context.Stencil is { IsPooled: true, IsGlobal: false },
            CutDegree = cut,
        };
    }

    /// <summary>
    /// These features, and the plainest of their products with monomials in some parameters, so that their weights vary with
    /// those. Half as many products as features about double the cost of a fit.
    /// </summary>
    public FeatureSet Varying(IReadOnlyList<(Expr Value, int Degree)> monomials) =>
        new([
            .. features,
            .. (
                from monomial in monomials
                from feature in features
                where feature.IsAllowed
                let shape = feature.Shape.MixedDegree > 0
                    ? feature.Shape with
                    {
                        MixedDegree = feature.Shape.MixedDegree + monomial.Degree,
                    }
                    : feature.Shape with
                    {
                        Degree = feature.Shape.Degree + monomial.Degree,
                    }
                orderby shape.Size, shape.Complexity
                select feature with
                {
                    Value = (feature.Value * monomial.Value).Unscaled().Factor,
                    Shape = shape,
                }
            )
                .Where(feature => !Values.Contains(feature.Value))
                .DistinctBy(feature => feature.Value)
                .Take(Math.Max(LeastProducts, features.Count / 2)),
        ])
        {
            IsPooled = IsPooled,
            CutDegree = CutDegree,
        };

    /// <summary>The same features in the same places, of which a fit may use only some.</summary>
    public FeatureSet Allowing(int[] chosen) =>
        new([.. features.Select((feature, i) => feature with { IsAllowed = chosen.Contains(i) })]);

    /// <summary>The degree at which the limit on features left some out, if a fit with these reaches it.</summary>
    public int? CutDegreeIn(int[] chosen) =>
        Spanning(chosen) is var shape && Math.Max(shape.Degree, shape.MixedDegree) >= CutDegree ? CutDegree : null;

    /// <summary>The smallest shape that holds the given features.</summary>
    public FitShape Spanning(IEnumerable<int> chosen) =>
        chosen
            .Select(ShapeOf)
            .Aggregate(default(FitShape), (a, b) =>
                new FitShape(
                    Math.Max(a.Rings, b.Rings),
                    Math.Max(a.Degree, b.Degree),
                    Math.Max(a.MixedDegree, b.MixedDegree),
                    Math.Max(a.Lag, b.Lag)
                )
            );

    public FitShape ShapeOf(int feature) => features[feature].Shape;

    public int[] Within(FitShape shape) => Where(feature => feature.IsAllowed && shape.Contains(feature.Shape));

    private int[] Where(Func<Feature, bool> test) =>
        [.. Enumerable.Range(0, features.Count).Where(i => test(features[i]))];
}
