using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Fitting;

/// <summary>
/// Ranks slow variables by how directly they reach a form: through how many links between fast variables.
/// </summary>
internal sealed class Neighbourhood
{
    private const int MostRings = 5;
    private const int MostNeighbours = 9;

    // The nearest ring is never cut, because that would treat equal variables unequally; past this size it is fitted
    // linearly.
    private const int LargestFirstRing = 256;

    private readonly int[][] _drivers;
    private readonly HashSet<int>[] _links;

    public Neighbourhood(TwoScaleSystem system)
    {
        Expr[] fast =
        [
            .. system
                .Expanded.Tendency.Zip(system.Expanded.Noise.Terms, (drift, noise) =>
                    noise.IsZero ? drift : drift + noise
                )
                .Skip(system.SlowCount),
        ];
        _drivers = Array.ConvertAll(fast, equation => ExprWalks.IndicesIn(equation, Spaces.Slow));
        _links = Array.ConvertAll(fast, equation => ExprWalks.IndicesIn(equation, Spaces.Fast).ToHashSet());
        foreach ((int from, int to) in _links.SelectMany((links, k) => links.Select(other => (k, other))).ToArray())
        {
            _links[to].Add(from);
        }
    }

    /// <summary>The slow variables around a form, nearest ring first.</summary>
    public List<int[]> Rings(Expr form)
    {
        var rings = new List<int[]>();
        HashSet<int> reached = [.. ExprWalks.IndicesIn(form, Spaces.Fast)],
            found = [];
        for (
            int[] front = [.. reached];
            front.Length > 0 && rings.Count < MostRings;
            front = [.. front.SelectMany(k => _links[k]).Where(reached.Add)]
        )
        {
            int[] ring =
            [
                .. ExprWalks.IndicesIn(form, Spaces.Slow).Concat(front.SelectMany(k => _drivers[k])).Where(found.Add),
            ];
            if (found.Count > (rings.Count == 0 ? LargestFirstRing : MostNeighbours))
            {
                break;
            }

            rings.AddRange(ring.Length > 0 ? [ring] : []);
        }

        return rings;
    }

    /// <summary>Whether two slow variables drive the same fast variable or two linked ones.</summary>
    public bool AreAdjacent(int a, int b) =>
        _drivers
            .Index()
            .Any(k =>
                k.Item.Contains(a) && (k.Item.Contains(b) || _links[k.Index].Any(other => _drivers[other].Contains(b)))
            );
}
