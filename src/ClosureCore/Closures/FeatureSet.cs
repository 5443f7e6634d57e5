using ClosureCore.Numerics;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Closures;

/// <summary>How much a fit may use. A feature belongs to every shape that is at least its own in all four respects.</summary>
/// <param name="Rings">The number of rings of neighbours.</param>
/// <param name="Degree">The highest power of one variable.</param>
/// <param name="MixedDegree">The highest degree of a product of variables.</param>
/// <param name="Lag">1 to use resolved tendencies, through which the fast variables lag behind the slow ones.</param>
internal readonly record struct FitShape(int Rings, int Degree, int MixedDegree, int Lag)
{
    public bool Contains(FitShape other) => other.Rings <= Rings && other.Degree <= Degree && other.MixedDegree <= MixedDegree && other.Lag <= Lag;
}

/// <summary>The candidate features of one form. All are functions of slow variables clamped to the training range, so a fit is bounded.</summary>
internal sealed class FeatureSet
{
    private const int MostFeatures = 400;
    private const int LargestLagStencil = 16;
    private readonly OrderedDictionary<Expr, FitShape> _features = new() { [Expr.One] = default };

    public FeatureSet(Coupling coupling, Neighbourhood neighbourhood, Expr form, Moments slow, int degree, bool lag)
    {
        Func<Expr, Expr> clamp = ExprWalks.Substitution(Spaces.Slow, i => Expr.Clamp(Expr.Variable(Spaces.Slow, i), slow.Least[i], slow.Most[i]));
        (int Variable, int Ring, Expr Score)[] near =
        [
            .. from ring in neighbourhood.Rings(form).Index()
               from i in ring.Item
               where !slow.IsConstant(i)
               select (i, ring.Index + 1, (clamp(Expr.Variable(Spaces.Slow, i)) - slow.Mean[i]) / Math.Sqrt(slow.Variance[i])),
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
        foreach (Expr drive in coupling.Drives.Select(drive => drive.Strength).Where(drive => ExprWalks.Parts(drive).Any(part => part.Kind is ExprKind.Call or ExprKind.Quotient)))
        {
            int[] rings = Array.ConvertAll(ExprWalks.IndicesIn(drive, Spaces.Slow), i => near.FirstOrDefault(x => x.Variable == i).Ring);
            for (int power = 1; power <= 2 && !rings.Contains(0); power++)
            {
                Add(Expr.Power(clamp(drive), power), new FitShape(rings.Max(), power, 0, 0));
            }
        }

        foreach ((int variable, int ring, Expr score) in near.Where(x => lag && x.Ring <= 3 && ExprWalks.IndicesIn(coupling.Resolved[x.Variable], Spaces.Slow).Length <= LargestLagStencil))
        {
            for (int power = 0; power <= 2; power++)
            {
                Add(Expr.Power(score, power) * clamp(coupling.Resolved[variable]), new FitShape(ring, power + 1, 0, 1));
            }
        }

        var pairs = (from a in near.Index() from b in near.Skip(a.Index + 1) select (A: a.Item, B: b)).Take(MostFeatures)
            .Select(pair => (pair.A, pair.B, Adjacent: neighbourhood.AreAdjacent(pair.A.Variable, pair.B.Variable))).ToArray();
        for (int mixed = 2; mixed <= 4; mixed++)
        {
            foreach (var (a, b, _) in pairs.Where(pair => pair.Adjacent ? mixed == 2 || pair.B.Ring <= 3 : pair.B.Ring <= 2))
            {
                for (int power = 1; power < mixed; power++)
                {
                    Add(Expr.Power(a.Score, power) * Expr.Power(b.Score, mixed - power), new FitShape(b.Ring, 1, mixed, 0));
                }
            }
        }
    }

    /// <summary>The features, the constant first.</summary>
    public IReadOnlyList<Expr> Values => _features.Keys;

    public FitShape Largest => new(
        _features.Values.Max(shape => shape.Rings), _features.Values.Max(shape => shape.Degree), _features.Values.Max(shape => shape.MixedDegree), _features.Values.Max(shape => shape.Lag));

    public int[] Within(FitShape shape) => [.. Enumerable.Range(0, _features.Count).Where(i => shape.Contains(_features.GetAt(i).Value))];
}
