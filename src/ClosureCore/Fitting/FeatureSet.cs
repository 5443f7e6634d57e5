using ClosureCore.Numerics;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Fitting;

/// <summary>
/// How much a fit may use. A feature belongs to every shape that is at least its own in all four respects.
/// </summary>
/// <param name="Rings">The number of rings of neighbours.</param>
/// <param name="Degree">The highest power of one variable.</param>
/// <param name="MixedDegree">The highest degree of a product of variables.</param>
/// <param name="Lag">1 to use resolved tendencies, through which the fast variables lag behind the slow ones.</param>
internal readonly record struct FitShape(int Rings, int Degree, int MixedDegree, int Lag)
{
    public bool Contains(FitShape other) =>
        other.Rings <= Rings && other.Degree <= Degree && other.MixedDegree <= MixedDegree && other.Lag <= Lag;
}

/// <summary>
/// The candidate features of one form. All are functions of slow variables clamped to the training range, so a fit is
/// bounded.
/// </summary>
internal sealed class FeatureSet
{
    private const int MostFeatures = 400;
    private const int LargestLagStencil = 16;
    private const int HighestMixedDegree = 6;
    private const int CloseRings = 2;
    private const int MostClose = 4;
    private static readonly int[] Powers = [1, 2];
    private readonly OrderedDictionary<Expr, FitShape> _features = new() { [Expr.One] = default };

    public FeatureSet(Coupling coupling, Neighbourhood neighbourhood, Expr form, Moments slow, int degree, bool lag)
    {
        Func<Expr, Expr> clamp = ExprWalks.Substitution(Spaces.Slow, i =>
            Expr.Clamp(Expr.Variable(Spaces.Slow, i), slow.Least[i], slow.Most[i])
        );
        (int Variable, int Ring, Expr Score)[] near =
        [
            .. from ring in neighbourhood.Rings(form).Index()
            from i in ring.Item
            where !slow.IsConstant(i)
            select (
                i,
                ring.Index + 1,
                (clamp(Expr.Variable(Spaces.Slow, i)) - slow.Mean[i]) / Math.Sqrt(slow.Variance[i])
            ),
        ];
        void Add(Expr feature, FitShape shape)
        {
            if (_features.Count < MostFeatures && Math.Max(shape.Degree, shape.MixedDegree) <= degree)
            {
                _features.TryAdd(feature.Unscaled().Factor, shape);
            }
        }

        for (int power = 1; power <= degree; power++)
        {
            Array.ForEach(near, x => Add(Expr.Power(x.Score, power), new FitShape(x.Ring, power, 0, 0)));
        }

        // Powers cannot stand in for a drive such as sin(x), which the equations say is the right feature.
        foreach (
            Expr drive in coupling
                .Drives.Select(drive => drive.Strength)
                .Where(drive => ExprWalks.Parts(drive).Any(part => part.Kind is ExprKind.Call or ExprKind.Quotient))
        )
        {
            int[] rings = Array.ConvertAll(ExprWalks.IndicesIn(drive, Spaces.Slow), i =>
                near.FirstOrDefault(x => x.Variable == i).Ring
            );
            for (int power = 1; power <= degree && !rings.Contains(0); power++)
            {
                Add(Expr.Power(clamp(drive), power), new FitShape(rings.Max(), power, 0, 0));
            }
        }

        // The fast variables lag behind their driving by a multiple of its rate of change, for which the resolved
        // tendency stands.
        foreach (
            var moving in near.Where(x =>
                lag
                && x.Ring <= 3
                && ExprWalks.IndicesIn(coupling.Resolved[x.Variable], Spaces.Slow).Length <= LargestLagStencil
            )
        )
        {
            foreach (
                var x in near.Where(x => x.Variable == moving.Variable || Math.Max(x.Ring, moving.Ring) <= CloseRings)
                    .Take(MostClose)
            )
            {
                for (int power = 0; power <= 2; power++)
                {
                    Add(
                        Expr.Power(x.Score, power) * clamp(coupling.Resolved[moving.Variable]),
                        new FitShape(power == 0 ? moving.Ring : Math.Max(x.Ring, moving.Ring), power + 1, 0, 1)
                    );
                }
            }
        }

        // Products matter most between close neighbours, so the further out a pair lies, the lower its degree.
        var pairs = (from a in near.Index() from b in near.Skip(a.Index + 1) select (A: a.Item, B: b))
            .Take(MostFeatures)
            .Select(pair =>
                (
                    pair.A,
                    pair.B,
                    Highest: (neighbourhood.AreAdjacent(pair.A.Variable, pair.B.Variable), pair.B.Ring) switch
                    {
                        (true, <= CloseRings) => HighestMixedDegree,
                        (_, <= CloseRings + 1) => 4,
                        (true, _) => 2,
                        _ => 0,
                    }
                )
            )
            .ToArray();
        var close = near.Where(x => x.Ring <= CloseRings).Take(MostClose).ToArray();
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

    /// <summary>The features, the constant first.</summary>
    public IReadOnlyList<Expr> Values => _features.Keys;

    public FitShape Largest => Spanning(Enumerable.Range(0, _features.Count));

    /// <summary>The smallest shape that holds the given features.</summary>
    public FitShape Spanning(IEnumerable<int> features) =>
        features
            .Select(i => _features.GetAt(i).Value)
            .Aggregate(
                (a, b) =>
                    new FitShape(
                        Math.Max(a.Rings, b.Rings),
                        Math.Max(a.Degree, b.Degree),
                        Math.Max(a.MixedDegree, b.MixedDegree),
                        Math.Max(a.Lag, b.Lag)
                    )
            );

    public int[] Within(FitShape shape) =>
        [.. Enumerable.Range(0, _features.Count).Where(i => shape.Contains(_features.GetAt(i).Value))];
}
