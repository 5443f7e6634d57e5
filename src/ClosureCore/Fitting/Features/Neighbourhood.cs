using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Fitting;

/// <summary>What reaches a form from the slow side.</summary>
/// <param name="Rings">Slow variables, or drives where those are fewer; the nearest ring first.</param>
/// <param name="Drives">
/// The drives of the nearest ring, each with the weight that the form gives to the fast variable that it drives.
/// </param>
internal sealed record Reach(List<Expr[]> Rings, (double Weight, Expr Drive)[] Drives);

/// <summary>
/// Ranks slow variables by how directly they reach a form: through how many links between fast variables.
/// </summary>
internal sealed class Neighbourhood
{
    /// <summary>Further rings are added up to this size. The nearest is never cut.</summary>
    public const int MostNeighbours = 9;

    private const int MostRings = 5;

    private readonly TermSplitter _splitter = new();
    private readonly Lazy<Expr[]>[] _drives;
    private readonly int _moving;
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
        Func<Expr, (int Source, Expr Factor)[]> factors = Diffusion.Factors();
        _drives =
        [
            .. Enumerable
                .Range(system.SlowCount, system.FastCount)
                .Select(place => new Lazy<Expr[]>(() =>
                    [
                        .. factors(system.Expanded.Noise.Terms[place])
                            .Select(entry => entry.Factor)
                            .Prepend(system.Expanded.Tendency[place])
                            .SelectMany(DrivesIn),
                    ]
                )),
        ];
        _moving = system.MovingCount;
        _drivers = Array.ConvertAll(fast, MovingIn);
        _links = Array.ConvertAll(fast, equation => ExprWalks.IndicesIn(equation, Spaces.Fast).ToHashSet());
        foreach ((int from, int to) in _links.SelectMany((links, k) => links.Select(other => (k, other))).ToArray())
        {
            _links[to].Add(from);
        }
    }

    public Reach Of(Expr form)
    {
        var rings = new List<Expr[]>();
        (double, Expr)[] nearest = [];
        HashSet<int> reached = [.. ExprWalks.IndicesIn(form, Spaces.Fast)];
        HashSet<Expr> found = [];
        Dictionary<Expr, double> weights = form.Terms().ToDictionary(term => term.Term, term => term.Weight);
        for (
            int[] front = [.. reached];
            front.Length > 0 && rings.Count < MostRings;
            front = [.. front.SelectMany(k => _links[k]).Where(reached.Add)]
        )
        {
            (double Weight, Expr Drive)[] drives =
            [
                .. DrivesIn(form).Select(drive => (1.0, drive)),
                .. from k in front
                from drive in _drives[k].Value
                select (weights.GetValueOrDefault(Expr.Variable(Spaces.Fast, k), 1), drive),
            ];
            Expr[] variables =
            [
                .. MovingIn(form)
                    .Concat(front.SelectMany(k => _drivers[k]))
                    .Select(i => Expr.Variable(Spaces.Slow, i))
                    .Except(found),
            ];
            drives = Array.FindAll(drives, entry => MovingIn(entry.Drive) is not []);
            Expr[] signals = [.. drives.Select(entry => entry.Drive).Except(found)];
            Expr[] ring =
                found.Count + variables.Length > MostNeighbours && signals.Length < variables.Length
                    ? signals
                    : variables;
            if (rings.Count > 0 && found.Count + ring.Length > MostNeighbours)
            {
                break;
            }

            nearest = rings.Count == 0 ? drives : nearest;
            found.UnionWith(ring);
            rings.AddRange(ring.Length > 0 ? [ring] : []);
        }

        return new Reach(rings, nearest);
    }

    /// <summary>
    /// Whether two slow variables drive the same fast variable or two linked ones. Drives count as adjacent to all.
    /// </summary>
    public bool AreAdjacent(Expr a, Expr b) =>
        a.Kind != ExprKind.Variable
        || b.Kind != ExprKind.Variable
        || _drivers
            .Index()
            .Any(k =>
                k.Item.Contains(a.Index)
                && (k.Item.Contains(b.Index) || _links[k.Index].Any(other => _drivers[other].Contains(b.Index)))
            );

    /// <summary>The slow variables in an expression, without the conditions, which are nobody's neighbours.</summary>
    public int[] MovingIn(Expr value) => Array.FindAll(ExprWalks.IndicesIn(value, Spaces.Slow), i => i < _moving);

    /// <summary>The functions of x alone through which x enters an expression, one for each fast factor.</summary>
    private IEnumerable<Expr> DrivesIn(Expr value) =>
        !value.Uses.HasFlag(Spaces.Slow) ? []
        : value.Uses == Spaces.Slow ? [value.Unscaled().Factor]
        : _splitter
            .Split(value)
            .GroupBy(term => term.Fast)
            .SelectMany(like =>
                like.Key.Operands.SelectMany(DrivesIn)
                    .Prepend(
                        Expr.Sum(like.Where(term => !term.Slow.IsConstant).Select(term => (term.Weight, term.Slow)))
                            .Unscaled()
                            .Factor
                    )
            )
            .Where(drive => drive.Uses == Spaces.Slow);
}
