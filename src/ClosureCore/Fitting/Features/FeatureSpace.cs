using ClosureCore.Numerics;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Fitting;

/// <summary>How the slow variables of a system reach one target.</summary>
/// <param name="Space">The system and its climate.</param>
/// <param name="Target">A function of the state that has the target's neighbours and its parity.</param>
/// <param name="Reach">Those neighbours.</param>
/// <param name="IsGlobal">Whether no shift changes the target, as for a mean over a ring.</param>
internal sealed record Stencil(FeatureSpace Space, Expr Target, Reach Reach, bool IsGlobal)
{
    /// <summary>Whether the nearest neighbours are too many to have a term each.</summary>
    public bool IsPooled =>
        Reach.Rings.FirstOrDefault()?.Length > (IsGlobal ? Neighbourhood.MostNeighbours : FeatureSpace.MostSeparate);
}

/// <summary>What the features of all targets of one fit share.</summary>
/// <param name="system">The system.</param>
/// <param name="climate">The moments of its slow variables.</param>
/// <param name="states">Some of their states.</param>
/// <param name="signs">The changes of sign that features must respect.</param>
/// <param name="core">The range in which a fit may be curved; by default that of the climate.</param>
internal sealed class FeatureSpace(
    TwoScaleSystem system,
    Moments climate,
    Lazy<double[][]> states,
    SignSymmetry signs,
    TrainingRange? core = null
)
{
    /// <summary>Past this many in the nearest ring, there is no room for a term each.</summary>
    public const int MostSeparate = 256;

    // A higher degree would follow the sampling errors of single members.
    private const int MostConditionDegree = 4;

    private readonly Lazy<SlavedModes?> _modes = new(() => SlavedModes.Of(system, climate, states));

    public TwoScaleSystem System => system;

    public Moments Climate => climate;

    public Neighbourhood Neighbourhood { get; } = new(system);

    public Predictors Predictors { get; } = new(climate, core ?? TrainingRange.Of(climate), states, signs);

    public SlavedModes? Modes => _modes.Value;

    /// <summary>The monomials in the system's conditions, each in a power that its distinct values determine.</summary>
    public (Expr Value, int Degree)[] Monomials =>
        field ??= [
            .. Enumerable
                .Range(system.MovingCount, system.Conditions.Count)
                .Aggregate((IEnumerable<(Expr Value, int Degree)>)[(Expr.One, 0)], (known, i) =>
                {
                    Expr score = Predictors.Of([(Expr.Variable(Spaces.Slow, i), 0)]) is [var only] ? only.Linear : 0;
                    int values = states.Value.Select(state => state[i]).Distinct().Count();
                    return from monomial in known
                        from power in Enumerable.Range(0, Math.Min(values, 1 + MostConditionDegree - monomial.Degree))
                        select (monomial.Value * Expr.Power(score, power), monomial.Degree + power);
                })
                .Skip(1),
        ];

    public FeatureContext ContextOf(Expr target, int degree)
    {
        Symmetry symmetry = system.Coupling.Symmetry;
        var stencil = new Stencil(
            this,
            target,
            Neighbourhood.Of(target),
            symmetry.Order > 1 && symmetry.Shift()(target).Equals(target)
        );
        return new(
            stencil.IsPooled
                ? []
                : Predictors.Of([
                    .. from ring in stencil.Reach.Rings.Index() from value in ring.Item select (value, ring.Index + 1),
                ]),
            degree
        )
        {
            Stencil = stencil,
        };
    }
}
