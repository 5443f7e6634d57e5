using ClosureCore.Numerics;
using ClosureCore.Symbolic;

namespace ClosureCore.Systems;

/// <summary>The finest cyclic shift of array indices that leaves a system's equations exactly as they are.</summary>
internal sealed class Symmetry
{
    private const int SmallestCell = 4;

    private Symmetry(int[] next, int slowCount, int order)
    {
        Slow = new Orbits(next[..slowCount], order);
        Fast = new Orbits([.. next[slowCount..].Select(place => place - slowCount)], order);
        State = Orbits.Join(Slow, Fast);
    }

    public Orbits Slow { get; }

    public Orbits Fast { get; }

    public Orbits State { get; }

    public static Symmetry None(SystemEquations equations) =>
        new([.. Enumerable.Range(0, equations.Tendency.Length)], equations.SlowCount, 1);

    public static Symmetry Find(SystemEquations equations)
    {
        IEnumerable<int> orders = equations
            .Arrays.SelectMany(array => array.Sizes)
            .Distinct()
            .SelectMany(size => Enumerable.Range(2, size - 1).Where(order => size % order == 0))
            .Distinct()
            .OrderDescending();
        foreach (int order in orders)
        {
            foreach (
                bool lastAxis in (bool[])(
                    equations.Arrays.Any(array => array.Sizes.Length > 1) ? [false, true] : [false]
                )
            )
            {
                Dictionary<VariableArray, int> axes = equations.Arrays.ToDictionary(
                    array => array,
                    array =>
                        lastAxis
                            ? Array.FindLastIndex(array.Sizes, size => size % order == 0)
                            : Array.FindIndex(array.Sizes, size => size % order == 0)
                );
                int[] next = [.. equations.Arrays.SelectMany(array => Shifted(array, axes[array], order))];
                Func<Expr, Expr> shift = ExprWalks.Substitution(variable =>
                    equations.VariableAt(next[equations.PlaceOf(variable)])
                );
                if (
                    next.Index()
                        .All(move =>
                            equations.Noise[move.Index] == equations.Noise[move.Item]
                            && shift(equations.Tendency[move.Index]).Equals(equations.Tendency[move.Item])
                        )
                )
                {
                    return new Symmetry(next, equations.SlowCount, order);
                }
            }
        }

        return None(equations);
    }

    /// <summary>
    /// Groups the items that one shift carries along together, which is how a kernel should bundle them.
    /// </summary>
    public static int[][]? Cells(Orbits orbits, int smallest = SmallestCell)
    {
        if (orbits.Order == 1)
        {
            return null;
        }

        ILookup<bool, int[]> byFreedom = orbits.Members.ToLookup(members => members.Length == orbits.Order);
        int[][] moving = [.. byFreedom[true]];
        IEnumerable<int[]> cells = Enumerable
            .Range(0, moving.Length == 0 ? 0 : orbits.Order)
            .Chunk(Math.Max(1, smallest / Math.Max(1, moving.Length)))
            .Select(phases => phases.SelectMany(phase => moving.Select(members => members[phase])).ToArray());
        return [.. cells, .. byFreedom[false].SelectMany(members => members).Chunk(SmallestCell)];
    }

    /// <summary>Applies shifts to the variables of expressions.</summary>
    public Func<Expr, Expr> Shift(int shifts = 1) =>
        ExprWalks.Substitution(variable =>
            Expr.Variable(variable.Uses, (variable.Uses == Spaces.Slow ? Slow : Fast).Shift(variable.Index, shifts))
        );

    private static IEnumerable<int> Shifted(VariableArray array, int axis, int order)
    {
        int span = axis < 0 ? 1 : array.Sizes[axis..].Aggregate(1, (product, size) => product * size);
        return Enumerable
            .Range(0, array.Count)
            .Select(element => array.First + (element / span * span) + ((element + (span / order)) % span));
    }
}
