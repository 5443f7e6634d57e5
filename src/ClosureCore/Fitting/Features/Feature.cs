using ClosureCore.Symbolic;

namespace ClosureCore.Fitting;

/// <summary>A term that a fit may use.</summary>
/// <param name="Value">The term.</param>
/// <param name="Shape">The smallest shape that holds it.</param>
internal sealed record Feature(Expr Value, FitShape Shape)
{
    /// <summary>A function of the present state that changes sign as the term does; by default the term itself.</summary>
    public Expr LikeInSign { get; init; } = Value;

    /// <summary>False for a term that a fit may not use. One that a change of sign forbids is kept to see whether the data break it.</summary>
    public bool IsAllowed { get; init; } = true;

    /// <summary>The harmonic of a cycle with which the term varies; zero for none.</summary>
    public int Harmonic { get; init; }

    public int Degree => Math.Max(Shape.Degree, Shape.MixedDegree);

    /// <summary>That of its shape, with each harmonic counted as a degree.</summary>
    public int Complexity => (Shape with { Degree = Degree + Harmonic }).Complexity;

    /// <summary>The factors whose product the term is, each as often as its power.</summary>
    public IEnumerable<Expr> Factors() => Monomials.AtomsOf(Value);

    /// <summary>For each factor that reads the state, the sum of the variables in it, which no scale or clamp changes.</summary>
    public Expr[] Arguments() =>
        [
            .. from factor in Factors()
            where factor.Uses != Spaces.Time
            select factor.Kind == ExprKind.Variable
                ? factor
                : Expr.Sum(ExprWalks.Parts(factor).Where(part => part.Kind == ExprKind.Variable)),
        ];
}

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

    /// <summary>Distance, degree and lag together. The smallest features of a fit have some of each.</summary>
    public int Size => Rings + Math.Max(Degree, MixedDegree) + Lag;

    /// <summary>Orders features from the plain to the elaborate: by degree, then by lag, then by distance.</summary>
    public int Complexity => (16 * Math.Max(Degree, MixedDegree)) + (8 * Lag) + Rings;
}
