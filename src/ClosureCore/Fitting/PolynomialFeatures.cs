using ClosureCore.Numerics;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Fitting;

/// <summary>
/// Makes the features of one form from powers and products of its neighbours. All are functions of slow variables clamped to the training range, so a fit is
/// bounded.
/// </summary>
internal sealed class PolynomialFeatures
{
    private const int MostFeatures = FeatureSet.MostFeatures;

    /// <summary>Past this many in the nearest ring, there is no room for a term each.</summary>
    public const int MostSeparate = 256;

    private const int LargestLagStencil = 16;
    private const int HighestMixedDegree = 6;
    private const int CloseRings = 2;
    private const int MostClose = 4;
    private static readonly int[] Powers = [1, 2];
    private readonly OrderedDictionary<Expr, (FitShape Shape, bool IsAllowed)> _features = [];
    private readonly Predictors _predictors;
    private readonly Expr _form;
    private readonly int _degree;
    private readonly bool _isPooled;
    private int? _cutDegree;

    public PolynomialFeatures(
        Coupling coupling,
        Neighbourhood neighbourhood,
        Predictors predictors,
        SlavedModes? modes,
        Expr form,
        int degree,
        bool lag,
        Func<Predictor[], Predictor[][]>? past = null
    )
    {
        (_predictors, _form, _degree) = (predictors, form, degree);
        Add(Expr.One, default);
        foreach (ModeTerm term in modes?.Terms([form]) ?? [])
        {
            Add(predictors.Clamp(term.Values[0]), term.Shape, likeInSign: form);
        }

        Reach reach = neighbourhood.Of(form);
        int nearest = reach.Rings.FirstOrDefault()?.Length ?? 0;
        bool isGlobal = coupling.Symmetry.Order > 1 && coupling.Symmetry.Shift()(form).Equals(form);
        if (nearest > (isGlobal ? Neighbourhood.MostNeighbours : MostSeparate))
        {
            AddSums(reach, isGlobal ? coupling.Symmetry.Slow : null);
            AddPast(predictors.Of([(Expr.Sum(reach.Drives), 1)]), past);
            _isPooled = nearest > MostSeparate && !isGlobal;
            return;
        }

        Predictor[] near = predictors.Of([
            .. from ring in reach.Rings.Index() from value in ring.Item select (value, ring.Index + 1),
        ]);
        for (int power = 1; power <= degree; power++)
        {
            Array.ForEach(near, x => Add(x.Power(power), new FitShape(x.Ring, power, 0, 0)));
        }

        AddDrives(coupling, reach, near);
        AddLags(coupling, lag ? Array.FindAll(near, x => x.Value.Kind == ExprKind.Variable) : []);
        AddPast(Array.FindAll(near, x => x.Ring <= 3), past);
        AddProducts(neighbourhood, near);
    }

    public FeatureSet Set => new(_features) { IsPooled = _isPooled, CutDegree = _cutDegree };

    private void Add(Expr feature, FitShape shape, Expr? likeInSign = null)
    {
        int degree = Math.Max(shape.Degree, shape.MixedDegree);
        if (degree > _degree || feature.IsZero)
        {
            return;
        }

        bool isAllowed = _predictors.Signs.Allows(likeInSign ?? feature, _form);
        if (isAllowed && _features.Count >= MostFeatures)
        {
            _cutDegree = Math.Min(degree, _cutDegree ?? degree);
        }
        else if (isAllowed || shape is { Rings: <= 1, Degree: <= 1, MixedDegree: 0, Lag: 0 })
        {
            _features.TryAdd(feature.Unscaled().Factor, (shape, isAllowed));
        }
    }

    /// <summary>
    /// A form that adds up many fast variables is taken as the same sum of one function of each one's drive.
    /// </summary>
    private void AddSums(Reach reach, Orbits? alike)
    {
        Func<Expr, Expr> leader = ExprWalks.Substitution(Spaces.Slow, i =>
            Expr.Variable(Spaces.Slow, alike?.Members[alike.OrbitOf(i)][0] ?? 0)
        );
        foreach (
            var like in reach.Drives.GroupBy(entry => leader(entry.Drive)).Take(MostFeatures / Math.Max(1, _degree))
        )
        {
            Func<Expr, Expr> score = _predictors.CommonScore([.. like.Select(entry => entry.Drive)]);
            for (int power = 1; power <= _degree; power++)
            {
                Add(
                    Expr.Sum(like.Select(entry => (entry.Weight, Expr.Power(score(entry.Drive), power)))),
                    new FitShape(1, power, 0, 0)
                );
            }
        }
    }

    /// <summary>
    /// The equations say that the fast variables feel x through their drives. Powers of x cannot stand in for one such
    /// as sin(x), and need many terms for the powers of a product or a sum. A polynomial in one variable would only add
    /// powers past the degree, which swing in the tails.
    /// </summary>
    private void AddDrives(Coupling coupling, Reach reach, Predictor[] near)
    {
        static bool IsTranscendental(Expr drive) =>
            ExprWalks.Parts(drive).Any(part => part.Kind is ExprKind.Call or ExprKind.Quotient);
        static bool IsLinear(Expr drive) => ExprWalks.Parts(drive).All(part => part.Kind <= ExprKind.Sum);
        Dictionary<Expr, int> rings = near.ToDictionary(x => x.Value, x => x.Ring);
        Expr[] own =
        [
            .. reach.Drives.Select(entry => entry.Drive).Where(drive => drive.Kind != ExprKind.Variable).Distinct(),
        ];
        (Expr, int)[] drives =
        [
            .. from drive in coupling
                .Drives.Select(drive => drive.Strength)
                .Where(IsTranscendental)
                .Union(own.Where(drive => own.Length <= MostClose || IsTranscendental(drive)))
            let read = Array.ConvertAll(ExprWalks.IndicesIn(drive, Spaces.Slow), i =>
                rings.GetValueOrDefault(Expr.Variable(Spaces.Slow, i))
            )
            where !read.Contains(0) && (read.Length > 1 || IsTranscendental(drive))
            select (drive, read.Max()),
        ];
        foreach (Predictor drive in _predictors.Of(drives))
        {
            for (int power = IsLinear(drive.Value) ? 2 : 1; power <= _degree; power++)
            {
                Add(drive.Power(power), new FitShape(drive.Ring, power, 0, 0));
            }
        }
    }

    /// <summary>
    /// The fast variables lag behind their driving by a multiple of its rate of change, for which the resolved tendency
    /// stands.
    /// </summary>
    private void AddLags(Coupling coupling, Predictor[] near)
    {
        foreach (Predictor moving in near.Where(x => x.Ring <= 3))
        {
            Expr rate = coupling.Resolved[moving.Value.Index];
            if (ExprWalks.IndicesIn(rate, Spaces.Slow).Length > LargestLagStencil)
            {
                continue;
            }

            foreach (
                Predictor x in near.Where(x => x == moving || Math.Max(x.Ring, moving.Ring) <= CloseRings)
                    .Take(MostClose)
            )
            {
                for (int power = 0; power <= 2; power++)
                {
                    Add(
                        Expr.Power(x.Score, power) * _predictors.Clamp(rate),
                        new FitShape(power == 0 ? moving.Ring : Math.Max(x.Ring, moving.Ring), power + 1, 0, 1)
                    );
                }
            }
        }
    }

    /// <summary>Adds the changes between the levels of each predictor's past, alone and in products.</summary>
    private void AddPast(Predictor[] near, Func<Predictor[], Predictor[][]>? past)
    {
        if (past is null || near is [])
        {
            return;
        }

        foreach ((Expr term, FitShape shape, Expr likeInSign) in Memory.MemoryTerms.Of(near, past(near)))
        {
            Add(term, shape, likeInSign);
        }
    }

    /// <summary>Products matter most between close neighbours, so the further out a pair lies, the lower its degree.</summary>
    private void AddProducts(Neighbourhood neighbourhood, Predictor[] near)
    {
        var pairs = (from a in near.Index() from b in near.Skip(a.Index + 1) select (A: a.Item, B: b))
            .Take(MostFeatures)
            .Select(pair =>
                (
                    pair.A,
                    pair.B,
                    Highest: (neighbourhood.AreAdjacent(pair.A.Value, pair.B.Value), pair.B.Ring) switch
                    {
                        (true, <= CloseRings) => HighestMixedDegree,
                        (_, <= CloseRings + 1) => 4,
                        (true, _) => 2,
                        _ => 0,
                    }
                )
            )
            .ToArray();
        Predictor[] close = [.. near.Where(x => x.Ring <= CloseRings).Take(MostClose)];
        for (int mixed = 2; mixed <= HighestMixedDegree; mixed++)
        {
            foreach (
                var (a, b, power) in from pair in pairs
                where mixed <= pair.Highest
                from power in Enumerable.Range(1, mixed - 1)
                select (pair.A, pair.B, power)
            )
            {
                Add(Expr.Power(a.Score, power) * Expr.Power(b.Score, mixed - power), new FitShape(b.Ring, 1, mixed, 0));
            }

            foreach (
                var (product, ring) in from a in close.Index()
                from b in close.Index().Skip(a.Index + 1)
                from c in close.Skip(b.Index + 1)
                from i in Powers
                from j in Powers
                from k in Powers
                where i + j + k == mixed
                select (Expr.Power(a.Item.Score, i) * Expr.Power(b.Item.Score, j) * Expr.Power(c.Score, k), c.Ring)
            )
            {
                Add(product, new FitShape(ring, 1, mixed, 0));
            }
        }
    }
}
