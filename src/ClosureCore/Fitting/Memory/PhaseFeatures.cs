using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Fitting.Memory;

/// <summary>
/// The features of a system with a symmetry of phase. Each rotates as the variable that it closes does, and the two parts
/// of a complex variable get their features in the same order, so that they can share their coefficients.
/// </summary>
internal sealed class PhaseFeatures(FeatureSpace space)
{
    // The other slow modes whose energies may act on one.
    private const int MostOthers = 12;

    private readonly PhaseSymmetry _phases = PhaseSymmetry.Of(space.System);
    private readonly Func<Expr, Expr> _clamp = space.Predictors.Clamp;

    /// <summary>The features of one slow variable's tendency, or of the size of its noise, which does not rotate.</summary>
    /// <param name="variable">The slow variable.</param>
    /// <param name="unresolved">The unresolved part of every slow tendency.</param>
    /// <param name="degree">The highest degree.</param>
    /// <param name="isSize">Whether the features are for the noise.</param>
    public FeatureSet Of(int variable, Expr[] unresolved, int degree, bool isSize)
    {
        int[] own = _phases.GroupOf(variable);
        Expr[] forms = Array.ConvertAll(own, i => unresolved[i]);
        int[][] near =
        [
            .. own.Concat(
                    forms
                        .SelectMany(form => space.Neighbourhood.Of(form).Rings)
                        .SelectMany(ring => ring)
                        .SelectMany(value => ExprWalks.IndicesIn(value, Spaces.Slow))
                )
                .Where(i => i == own[0] || !space.Climate.IsConstant(i))
                .Select(_phases.GroupOf)
                .DistinctBy(group => group[0])
                .Take(1 + MostOthers),
        ];
        bool rotates = own.Length == 2 && !isSize;
        IEnumerable<(Expr[] Values, FitShape Shape)> terms =
            isSize ? Invariants(near)
            : rotates ? Equivariants(near)
            : Invariants(near).Concat(Past(Scores(own), 1, 1));
        terms = isSize ? terms : Structural(own, forms).Concat(terms);

        // Multiplying by i gives a term that shifts the phase, where the first changes the size.
        terms = rotates
            ? terms.SelectMany(term => new[] { term, ([-term.Values[1], term.Values[0]], term.Shape) })
            : terms;
        Expr like = isSize ? forms[0] * forms[0] : forms[0];
        List<Feature> features =
        [
            new(Expr.One, default) { IsAllowed = !rotates && space.Predictors.Signs.Allows(Expr.One, like) },
        ];
        HashSet<(int Part, Expr Value)> seen = [];
        foreach ((Expr[] values, FitShape shape) in terms.Where(term => term.Shape.Degree <= degree))
        {
            if (
                features.Count < FeatureSet.MostFeatures
                && !values.Index().Any(part => part.Item.IsConstant || seen.Contains(part))
                && space.Predictors.Signs.Allows(Present(values[0]), like)
            )
            {
                seen.UnionWith(values.Index());
                features.Add(new(values[rotates ? Array.IndexOf(own, variable) : 0], shape));
            }
        }

        return new FeatureSet(features);
    }

    /// <summary>A function at a level of the past, which the table holds after the present.</summary>
    private Expr AtLevel(Expr value, int level) =>
        ExprWalks.Substitution(Spaces.Slow, i => Expr.Variable(Spaces.Slow, (level * space.System.SlowCount) + i))(
            value
        );

    /// <summary>A function of the present alone that changes sign as one of the table does.</summary>
    private Expr Present(Expr value) =>
        ExprWalks.Substitution(Spaces.Slow, i =>
            (1 + (i / space.System.SlowCount)) * Expr.Variable(Spaces.Slow, i % space.System.SlowCount)
        )(value);

    private Expr[] Scores(int[] group) =>
        Array.ConvertAll(group, i =>
            space.Climate.IsConstant(i)
                ? 0
                : (
                    _clamp(Expr.Variable(Spaces.Slow, i))
                    - (space.Predictors.Signs.Flips(Expr.Variable(Spaces.Slow, i)) ? 0 : space.Climate.Mean[i])
                ) / Math.Sqrt(space.Climate.Variance[i])
        );

    /// <summary>What does not rotate in a group: the energy of a pair, or else the variable itself.</summary>
    private (Expr Value, int Degree) Invariant(int[] group) =>
        Scores(group) is [var re, var im] ? (((re * re) + (im * im)) / 2, 2) : (Scores(group)[0], 1);

    private IEnumerable<(Expr[], FitShape)> Past(Expr[] values, int ring, int degree) =>
        from level in Enumerable.Range(1, MemoryFilter.Levels)
        select (
            Array.ConvertAll(values, value => AtLevel(value, level - 1) - AtLevel(value, level)),
            new FitShape(ring, degree, 0, level)
        );

    /// <summary>The slaved modes' terms, the past of the leading ones, and the resolved tendency, as in Lu, Lin and Chorin.</summary>
    private IEnumerable<(Expr[], FitShape)> Structural(int[] own, Expr[] forms)
    {
        ModeTerm[] terms =
        [
            .. space.Modes?.Terms(forms).Select(term => term with { Values = [.. term.Values.Select(_clamp)] }) ?? [],
        ];
        return
        [
            .. terms.Select(term => (term.Values, term.Shape)),
            .. terms.Where(term => term.Order == 0).SelectMany(term => Past(term.Values, 2, term.Shape.Degree)),
            .. space.System.Expanded.DependsOnTime
                ? []
                : new[]
                {
                    (Array.ConvertAll(own, i => _clamp(space.System.Coupling.Resolved[i])), new FitShape(2, 2, 0, 0)),
                },
        ];
    }

    /// <summary>Powers of each group's invariant, and its products with the first group's.</summary>
    private IEnumerable<(Expr[] Values, FitShape Shape)> Invariants(int[][] near)
    {
        (Expr Value, int Degree)[] invariants = Array.ConvertAll(near, Invariant);
        var powers =
            from x in invariants.Index()
            from power in Enumerable.Range(1, x.Index == 0 ? Regression.DefaultDegree : 2)
            select (
                new[] { Expr.Power(x.Item.Value, power) },
                new FitShape(x.Index == 0 ? 1 : 2, power * x.Item.Degree, 0, 0)
            );
        var products =
            from x in invariants.Skip(1)
            select (new[] { x.Value * invariants[0].Value }, new FitShape(2, x.Degree + invariants[0].Degree, 0, 0));
        return powers.Concat(products);
    }

    /// <summary>The pairs that rotate with the first, and their past; and the first, and its past, times what does not rotate.</summary>
    private IEnumerable<(Expr[], FitShape)> Equivariants(int[][] near)
    {
        Expr[] own = Scores(near[0]);
        Expr[] Times(Expr[] values, Expr factor) => Array.ConvertAll(values, value => value * factor);
        var linear =
            from x in near.Index()
            let sense = _phases.PairOf(x.Item[0]) is { } pair
                ? PhaseSymmetry.Sense(pair, _phases.PairOf(near[0][0])!)
                : 0
            where sense != 0
            let values = new[] { Scores(x.Item)[0], sense * Scores(x.Item)[1] }
            let ring = x.Index == 0 ? 1 : 2
            from term in Past(values, ring, 1).Prepend((values, new FitShape(ring, 1, 0, 0)))
            select term;
        var scaled = Invariants(near)
            .Select(factor => (Times(own, factor.Values[0]), factor.Shape with { Degree = factor.Shape.Degree + 1 }));
        var remembered =
            from term in Past(own, 1, 3).Concat(Past([Invariant(near[0]).Value], 1, 3))
            select (
                term.Item1 is [var energy] ? Times(own, energy) : Times(term.Item1, Invariant(near[0]).Value),
                term.Item2
            );
        return linear.Concat(scaled).Concat(remembered);
    }
}
