using ClosureCore.Symbolic;

namespace ClosureCore.Fitting;

/// <summary>
/// How much a fit may use. A feature belongs to every shape that is at least its own in all four respects.
/// </summary>
/// <param name="Rings">The number of rings of neighbours.</param>
/// <param name="Degree">The highest power of one variable.</param>
/// <param name="MixedDegree">The highest degree of a product of variables.</param>
/// <param name="Lag">
/// The levels of memory; without those, 1 to use resolved tendencies, through which the fast variables lag behind.
/// </param>
internal readonly record struct FitShape(int Rings, int Degree, int MixedDegree, int Lag)
{
    public bool Contains(FitShape other) =>
        other.Rings <= Rings && other.Degree <= Degree && other.MixedDegree <= MixedDegree && other.Lag <= Lag;

    /// <summary>Orders features from the plain to the elaborate: by degree, then by lag, then by distance.</summary>
    public int Complexity => (16 * Math.Max(Degree, MixedDegree)) + (8 * Lag) + Rings;
}

/// <summary>The candidate features of one form, each with its shape, and with whether the symmetries allow it.</summary>
internal sealed class FeatureSet(OrderedDictionary<Expr, (FitShape Shape, bool IsAllowed)> features)
{
    public const int MostFeatures = 400;

    private readonly OrderedDictionary<Expr, (FitShape Shape, bool IsAllowed)> _features = features;

    /// <summary>The features, the constant first.</summary>
    public IReadOnlyList<Expr> Values => _features.Keys;

    /// <summary>Whether drivers that no symmetry makes alike had to share their terms.</summary>
    public bool IsPooled { get; init; }

    /// <summary>The lowest degree at which a feature found no room; null if all did.</summary>
    public int? CutDegree { get; init; }

    /// <summary>Terms that a change of sign forbids. They are kept to see whether the data break that symmetry.</summary>
    public int[] Forbidden => [.. Enumerable.Range(0, _features.Count).Where(i => !_features.GetAt(i).Value.IsAllowed)];

    public FitShape Largest => Spanning(Enumerable.Range(0, _features.Count));

    /// <summary>The smallest shape that holds the given features.</summary>
    public FitShape Spanning(IEnumerable<int> features) =>
        features
            .Select(ShapeOf)
            .Aggregate(default(FitShape), (a, b) =>
                new FitShape(
                    Math.Max(a.Rings, b.Rings),
                    Math.Max(a.Degree, b.Degree),
                    Math.Max(a.MixedDegree, b.MixedDegree),
                    Math.Max(a.Lag, b.Lag)
                )
            );

    public FitShape ShapeOf(int feature) => _features.GetAt(feature).Value.Shape;

    public int[] Within(FitShape shape) =>
        [
            .. Enumerable
                .Range(0, _features.Count)
                .Where(i => _features.GetAt(i).Value.IsAllowed && shape.Contains(ShapeOf(i))),
        ];
}
