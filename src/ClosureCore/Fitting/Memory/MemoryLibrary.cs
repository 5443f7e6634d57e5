using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Fitting.Memory;

/// <summary>The candidate terms of each slow variable's closure, as functions of a record's table.</summary>
internal sealed class MemoryLibrary(
    TwoScaleSystem system,
    Moments climate,
    double[][] states,
    int? threads,
    WorkMonitor monitor
)
{
    // The differences between levels are clamped at this many of their deviations before they are multiplied.
    private const double Reach = 5;

    private readonly Orbits _orbits = system.Coupling.Symmetry.Slow;
    private readonly Expr[] _unresolved = system.Coupling.Close([.. system.Coupling.Forms.Select(form => form.Value)]);
    private readonly PhaseSymmetry _phases = PhaseSymmetry.Of(system);
    private FeatureSpace _space = new(system, climate, new(states), SignSymmetry.Of(system, climate, frozen: false));

    /// <summary>The number of leading orbits that are not the system's conditions.</summary>
    public int MovingOrbits => _orbits.Members.Length - system.Conditions.Count;

    /// <summary>Whether the slow equations have a noise of their own.</summary>
    public bool HasOwnNoise => system.Expanded.Noise.Terms.Take(system.SlowCount).Any(term => !term.IsZero);

    /// <summary>The orbits that share one's coefficients and noise: itself, and its other part if it is complex.</summary>
    public int[] Alike(int orbit) => Array.ConvertAll(_phases.GroupOf(_orbits.Members[orbit][0]), _orbits.OrbitOf);

    /// <summary>The terms for one orbit's tendency, or for the size of its noise.</summary>
    /// <remarks>Without a table the past is neither scaled nor clamped, so the terms serve any filter.</remarks>
    public FeatureSet Features(IFeatureLibrary[] libraries, TrainingData? table, int orbit, int degree, bool squared)
    {
        (Expr, int)[] monomials = _orbits.Members[orbit][0] < system.MovingCount ? _space.Monomials : [];
        if (_phases != PhaseSymmetry.None)
        {
            return new PhaseFeatures(_space)
                .Of(_orbits.Members[orbit][0], _unresolved, degree, squared)
                .Varying(monomials);
        }

        Expr AtLevel(Expr value, int level) =>
            ExprWalks.Substitution(Spaces.Slow, i => Expr.Variable(Spaces.Slow, (level * _orbits.Count) + i))(value);
        Predictor[][] Past(Predictor[] near)
        {
            Expr[] Changes(Func<Expr, Expr> moved) =>
                [
                    .. from x in near
                    from level in Enumerable.Range(1, MemoryFilter.Levels)
                    select AtLevel(moved(x.Value), level - 1) - AtLevel(moved(x.Value), level),
                ];

            // Interchangeable variables share one scale, so that their terms are computed once.
            Expr Leader(Expr value) =>
                value.Kind == ExprKind.Variable
                    ? Expr.Variable(Spaces.Slow, _orbits.Members[_orbits.OrbitOf(value.Index)][0])
                    : value;
            if (table is null)
            {
                return
                [
                    .. Changes(value => value)
                        .Select(change => new Predictor(change, 0, change, change))
                        .Chunk(MemoryFilter.Levels),
                ];
            }

            double[] squares = StateSample.Means(
                [.. Changes(Leader).Select(change => change * change)],
                table.Slow.Thin(StateSample.Size)
            );
            return
            [
                .. Changes(value => value)
                    .Zip(squares, (change, square) => square > 0 ? change / Math.Sqrt(square) : 0)
                    .Select(score => new Predictor(score, 0, Expr.Clamp(score, -Reach, Reach), score))
                    .Chunk(MemoryFilter.Levels),
            ];
        }

        Expr form = _unresolved[_orbits.Members[orbit][0]];
        return FeatureSet
            .Of(libraries, _space.ContextOf(squared ? form * form : form, degree) with { Past = Past })
            .Varying(monomials);
    }

    /// <summary>The regression of every orbit. If the data break a change of sign, later ones do without it too.</summary>
    public Regression Fit(
        Recipe recipe,
        TrainingData table,
        int degree,
        TrainingRange? core,
        bool squared,
        Func<int, FeatureSet, NormalEquations[]> collect
    ) =>
        Regression.Of(
            _space.Predictors.Signs,
            signs => Problems(recipe, table, degree, core, squared, collect, signs),
            recipe.Selectors[0],
            threads,
            monitor
        );

    /// <summary>The problems of that regression, which are flat outside a core if one is given.</summary>
    public LeastSquares[] Problems(
        Recipe recipe,
        TrainingData table,
        int degree,
        TrainingRange? core,
        bool squared,
        Func<int, FeatureSet, NormalEquations[]> collect,
        SignSymmetry? signs = null
    )
    {
        _space = new(
            system,
            core is null ? climate : _phases.Turned(climate with { Least = core.Least, Most = core.Most }),
            new(states),
            signs ?? _space.Predictors.Signs
        );
        var problems = new LeastSquares[_orbits.Members.Length];
        foreach (int[] alike in Enumerable.Range(0, problems.Length).Select(Alike).DistinctBy(alike => alike[0]))
        {
            FeatureSet[] sets = Array.ConvertAll(alike, orbit =>
                Features(recipe.Features, table, orbit, degree, squared)
            );
            NormalEquations[] blocks = alike
                .Zip(sets, collect)
                .Aggregate((a, b) => [.. a.Zip(b, (x, y) => NormalEquations.Total([x, y]))]);
            foreach ((int orbit, FeatureSet features) in alike.Zip(sets))
            {
                problems[orbit] = new(features, blocks, features.Values.Count);
            }
        }

        return problems;
    }

    /// <summary>A function for every variable, from those of the first of each orbit.</summary>
    public Expr[] ForAll(Expr[] leaders)
    {
        int width = _orbits.Count;
        Expr Shifted(int variable) =>
            ExprWalks.Substitution(Spaces.Slow, i =>
                Expr.Variable(Spaces.Slow, (i / width * width) + _orbits.Shift(i % width, _orbits.PhaseOf(variable)))
            )(leaders[_orbits.OrbitOf(variable)]);
        return [.. Enumerable.Range(0, width).Select(Shifted)];
    }
}
