using ClosureCore.Foundation;
using ClosureCore.Symbolic;

namespace ClosureCore.Storage.Code;

/// <summary>
/// Assignments of one shape. They fill <paramref name="Local"/> in order, or else the outputs that they name.
/// </summary>
internal sealed record Loop(Row[] Rows, Block? Local);

/// <summary>
/// Rolls expressions back into loops that a person can read. Each shared part is named once, and assignments of one
/// shape become one loop. It goes by shape and not by symmetry, so a ring whose cells have different coefficients is
/// rolled up too.
/// </summary>
internal sealed class LoopPlan
{
    private const int ShortestLoop = 4;

    // With Row.LongestSum, this keeps a statement within Fortran's 255 continuation lines and Python's 200 nested
    // brackets.
    private const int LargestInlinePart = 32;

    // The terms of a sum longer than this are named, so that an inner loop can add them.
    private const int LongestWrittenSum = 64;

    private static readonly Block Time = new("t", 0, 1, IsScalar: true);

    private readonly Dictionary<Expr, (Block, int)> _named = [];
    private readonly Block[] _state;
    private readonly Block _noise;
    private readonly (Block, int)[] _given;

    /// <param name="outputs">One expression for each variable of the state, all of which are in the slow space.</param>
    /// <param name="state">The block of each variable.</param>
    /// <param name="noise">The noise sources.</param>
    /// <param name="given">Where each parameter is kept. Some stand for inputs.</param>
    /// <param name="monitor">Cancels the work.</param>
    public LoopPlan(Expr[] outputs, Block[] state, Block noise, (Block, int)[] given, WorkMonitor monitor)
    {
        (_state, _noise, _given) = (state, noise, given);
        foreach (IEnumerable<Expr> level in PartsToName(outputs))
        {
            monitor.Advance(0);
            foreach (Row[] rows in Gather([.. level.Select(part => new Row(part, null, PlaceOf))]))
            {
                var local = new Block(Message.Of($"t{Loops.Count + 1}"), 0, rows.Length, IsScalar: rows.Length == 1);
                Loops.Add(new Loop(rows, local));
                foreach ((int index, Row row) in rows.Index())
                {
                    _named[row.Value] = (local, index);
                }
            }
        }

        Row[] results =
        [
            .. outputs.Select(
                (output, i) => new Row(output, (state[i] with { Array = "f" }, i - state[i].First), PlaceOf)
            ),
        ];
        Loops.AddRange(Gather(results).Select(rows => new Loop(rows, null)));
    }

    /// <summary>The loops in the order in which they must run.</summary>
    public List<Loop> Loops { get; } = [];

    /// <summary>The parts that get a name, in levels of which each needs only those before it.</summary>
    private static IEnumerable<IEnumerable<Expr>> PartsToName(Expr[] outputs)
    {
        List<Expr> parts = ExprWalks.Parts(outputs);
        Dictionary<Expr, int> uses = parts
            .SelectMany(part => part.Operands)
            .Concat(outputs)
            .CountBy(part => part)
            .ToDictionary();
        HashSet<Expr> summed =

            [
                .. parts
                    .Where(part => part.Operands.Length > LongestWrittenSum)
                    .SelectMany(part => part.Operands)
                    .Where(term => !IsWeighted(term)),
            ],
            roots = [.. outputs];
        var seen = new Dictionary<Expr, (int Size, int Level)>();
        var named = new List<(Expr Part, int Level)>();
        foreach (Expr part in parts)
        {
            int size = 1 + part.Weights.Length + part.Operands.Sum(operand => seen[operand].Size),
                level = part.Operands.Select(operand => seen[operand].Level).DefaultIfEmpty().Max();
            bool large = size > LargestInlinePart || part.Terms().Count() > Row.LongestSum;
            bool name =
                part.Operands.Length > 0
                && (uses[part] > 1 || summed.Contains(part) || (large && !roots.Contains(part)));
            seen[part] = name ? (1, level + 1) : (size, level);
            named.AddRange(name ? [(part, level)] : []);
        }

        return named.GroupBy(entry => entry.Level, entry => entry.Part).OrderBy(level => level.Key);
    }

    /// <summary>Whether a term has a parameter for its weight, which an inner loop could not take from a table.</summary>
    private static bool IsWeighted(Expr term) =>
        term.Kind == ExprKind.Product && Array.Exists(term.Operands, factor => factor.Uses == Spaces.Parameter);

    /// <summary>
    /// Groups rows by shape and, where that still leaves loops, by their numbers, parameters and stencil, which then need no
    /// tables.
    /// </summary>
    private static IEnumerable<Row[]> Gather(Row[] rows) =>
        from like in rows.GroupBy(row => row.Shape)
        from equal in Split([.. like], Coefficients)
        from loop in Split(equal, Stencil)
        from turns in loop.OrderBy(row => row.Places.Find(place => !place.Block.IsParameter).Index)
            .Chunk(loop.Length < ShortestLoop ? 1 : loop.Length)
        select turns;

    private static Row[][] Split<T>(Row[] rows, Func<Row, List<T>> key)
    {
        var comparer = EqualityComparer<List<T>>.Create(
            (a, b) => a!.SequenceEqual(b!),
            list => list.Aggregate(0, HashCode.Combine)
        );
        Row[][] groups = [.. rows.GroupBy(key, comparer).Select(group => group.ToArray())];
        return groups.Length * ShortestLoop <= rows.Length ? groups : [rows];
    }

    private static List<double> Coefficients(Row row) =>
        [.. row.Numbers, .. row.Places.Where(place => place.Block.IsParameter).Select(place => (double)place.Index)];

    /// <summary>How far each element lies from the first one, among blocks of one length.</summary>
    private static List<int> Stencil(Row row)
    {
        (Block block, int anchor) = row.Places.Find(place => place.Block is { Length: > 1, IsParameter: false });
        return
        [
            .. row
                .Places.Where(place => place.Block.Length == block?.Length && !place.Block.IsParameter)
                .Select(place => (place.Index - anchor + block.Length) % block.Length),
        ];
    }

    private (Block, int)? PlaceOf(Expr expr) =>
        expr.Kind != ExprKind.Variable ? (_named.TryGetValue(expr, out (Block, int) place) ? place : null)
        : expr.Uses == Spaces.Time ? (Time, 0)
        : expr.Uses == Spaces.Parameter ? _given[expr.Index]
        : expr.Uses == Spaces.Input ? (_noise, expr.Index)
        : (_state[expr.Index], expr.Index - _state[expr.Index].First);
}
