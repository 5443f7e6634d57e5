using ClosureCore.Numerics;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Equations.Writing;

/// <summary>
/// Finds the parts of some expressions that deserve a name. Parts that a shift turns into one another count as one,
/// so they become one <c>let</c> with an index.
/// </summary>
internal sealed class SharedParts(Symmetry symmetry)
{
    // Naming a part at every such level keeps the text within the parser's limit on nesting.
    private const int NamedEvery = 16;

    // Fewer terms than this read better written out than as a sum over the ring.
    private const int ShortestRingSum = 4;

    private readonly Dictionary<int, Func<Expr, Expr>> _shifts = [];
    private readonly Dictionary<Expr, (Expr Pattern, int? Phase)> _patterns = [];
    private readonly OrderedDictionary<Expr, (int Uses, int Level)> _seen = [];

    /// <summary>The patterns to name, each after those inside it.</summary>
    public IEnumerable<Expr> Named =>
        from entry in _seen
        where entry.Value.Level == 0 || (entry.Value.Uses > 1 && entry.Key.Kind != ExprKind.Product)
        select entry.Key;

    /// <summary>The factors of a product, each with its power.</summary>
    public Func<Expr, (Expr Factor, int Power)[]> Factors { get; } =
        ExprWalks.Remember<(Expr Factor, int Power)[]>(
            (expr, self) =>
                expr.Kind != ExprKind.Product
                    ? [(expr, 1)]
                    :
                    [
                        .. from entry in expr.Operands.SelectMany(self)
                        group entry.Power by entry.Factor into powers
                        select (powers.Key, powers.Sum()),
                    ]
        );

    /// <summary>Counts one use of an expression and of everything inside it.</summary>
    /// <returns>How deep its unnamed parts nest.</returns>
    public int Count(Expr expr)
    {
        if (expr.Operands.Length == 0 || expr.IsInput)
        {
            return 0;
        }

        Expr pattern = PatternOf(expr).Pattern;
        if (!_seen.TryGetValue(pattern, out (int Uses, int Level) seen))
        {
            IEnumerable<Expr> inner = pattern.Kind switch
            {
                ExprKind.Sum => Terms(pattern).Select(term => term.Term),
                ExprKind.Product => Factors(pattern).Select(entry => entry.Factor),
                _ => pattern.Operands,
            };
            seen.Level = (1 + inner.Max(Count)) % NamedEvery;
        }

        _seen[pattern] = (seen.Uses + 1, seen.Level);
        return seen.Level;
    }

    /// <summary>A part as a shift of its pattern. The phase is null if no shift changes it.</summary>
    public (Expr Pattern, int? Phase) PatternOf(Expr part)
    {
        if (!_patterns.TryGetValue(part, out (Expr, int?) found))
        {
            int? phase = symmetry.Order == 1 || Shift(1)(part).Equals(part) ? null : FirstPhase(part);
            _patterns[part] = found = (phase > 0 ? Shift(-phase.Value)(part) : part, phase);
        }

        return found;
    }

    /// <summary>
    /// The terms of a sum, its constant first, except in a shift such as x − 288. All shifts of a term, equally weighted, are given as one.
    /// </summary>
    public IEnumerable<(double Weight, Expr Term, bool OverRing)> Terms(Expr sum)
    {
        (double Weight, Expr Term)[] terms =
        [
            .. sum.Terms().OrderBy(entry => sum.Weights is [1] || !entry.Term.IsConstant),
        ];
        if (symmetry.Order < ShortestRingSum || terms.Length < symmetry.Order)
        {
            return terms.Select(entry => (entry.Weight, entry.Term, false));
        }

        return terms
            .GroupBy(entry => (entry.Weight, PatternOf(entry.Term).Pattern))
            .SelectMany(like =>
                like.Count() == symmetry.Order
                    ? [(like.Key.Weight, like.Key.Pattern, true)]
                    : like.Select(entry => (entry.Weight, entry.Term, false))
            );
    }

    private Func<Expr, Expr> Shift(int shifts) =>
        _shifts.TryGetValue(shifts, out Func<Expr, Expr>? shift) ? shift : _shifts[shifts] = symmetry.Shift(shifts);

    /// <summary>The phase of the first variable that the shift moves.</summary>
    private int FirstPhase(Expr part) =>
        part.Kind == ExprKind.Variable
            ? (symmetry.OrbitsOf(part.Uses) is Orbits orbits ? orbits.PhaseOf(part.Index) : 0)
            : part.Operands.Select(operand => PatternOf(operand).Phase).FirstOrDefault(phase => phase is not null) ?? 0;
}
