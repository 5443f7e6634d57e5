namespace ClosureCore.Numerics;

/// <summary>
/// How a translation symmetry moves a family of numbered things. Things on one orbit are interchangeable.
/// </summary>
internal sealed class Orbits
{
    private readonly int[] _orbit;
    private readonly int[] _phase;

    /// <param name="next">Where one shift takes each thing.</param>
    /// <param name="order">The number of shifts that brings everything back.</param>
    public Orbits(int[] next, int order)
    {
        Order = order;
        _orbit = [.. Enumerable.Repeat(-1, next.Length)];
        _phase = new int[next.Length];
        var orbits = new List<int[]>();
        var members = new List<int>();
        for (int first = 0; first < next.Length; first++)
        {
            for (int item = first; _orbit[item] < 0; item = next[item])
            {
                (_orbit[item], _phase[item]) = (orbits.Count, members.Count);
                members.Add(item);
            }

            if (members.Count > 0)
            {
                orbits.Add([.. members]);
                members.Clear();
            }
        }

        Members = [.. orbits];
    }

    public int Order { get; }

    public int Count => _orbit.Length;

    /// <summary>Each orbit in the order that shifts visit it. Its first member represents it.</summary>
    public int[][] Members { get; }

    /// <summary>Whether every orbit has the full length, which makes invariant matrices block-circulant.</summary>
    public bool IsFree => Members.Length * Order == Count;

    public static Orbits None(int count) => new([.. Enumerable.Range(0, count)], 1);

    /// <summary>The families one after another.</summary>
    public static Orbits Join(params Orbits[] families)
    {
        var next = new List<int>();
        foreach (Orbits family in families)
        {
            int offset = next.Count;
            next.AddRange(Enumerable.Range(0, family.Count).Select(item => offset + family.Shift(item, 1)));
        }

        return new Orbits([.. next], families[0].Order);
    }

    public int OrbitOf(int item) => _orbit[item];

    /// <summary>How many shifts lead from the representative to the item.</summary>
    public int PhaseOf(int item) => _phase[item];

    /// <summary>Moves an item by at most one full turn either way.</summary>
    public int Shift(int item, int shifts)
    {
        int[] members = Members[_orbit[item]];
        return members[(_phase[item] + shifts + Order) % members.Length];
    }

    /// <summary>The ordered pairs, with pair (i, j) numbered <c>i Count + j</c>.</summary>
    public Orbits Pairs() =>
        new(
            [
                .. Enumerable
                    .Range(0, Count * Count)
                    .Select(pair => (Shift(pair / Count, 1) * Count) + Shift(pair % Count, 1)),
            ],
            Order
        );

    /// <summary>Gives every item the mean of its orbit.</summary>
    public double[] Average(IReadOnlyList<double> values) => Spread(members => members.Average(item => values[item]));

    /// <summary>Gives every item the value computed for its orbit.</summary>
    public double[] Spread(Func<int[], double> ofOrbit)
    {
        double[] values = Array.ConvertAll(Members, members => ofOrbit(members));
        return Array.ConvertAll(_orbit, orbit => values[orbit]);
    }
}
