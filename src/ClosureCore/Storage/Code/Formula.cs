using ClosureCore.Symbolic;

namespace ClosureCore.Storage.Code;

/// <summary>A stretch of an array in generated code. Indices wrap within it.</summary>
/// <param name="Array">The array.</param>
/// <param name="First">Where the stretch begins.</param>
/// <param name="Length">Its length.</param>
/// <param name="IsScalar">Whether the name is that of a single number.</param>
/// <param name="IsParameter">Whether it holds parameters, which stand where numbers otherwise would.</param>
internal sealed record Block(string Array, int First, int Length, bool IsScalar = false, bool IsParameter = false);

/// <summary>
/// The shape of a right-hand side. Its numbers and indices are kept in the columns of a <see cref="Row"/>.
/// </summary>
internal abstract record Formula
{
    internal sealed record Number(int Column) : Formula;

    internal sealed record Element(Block Block, int Column) : Formula;

    /// <summary>A weighted sum of elements of one block, which becomes an inner loop.</summary>
    internal sealed record Dot(Block Block, int Count, int IndexColumn, int WeightColumn) : Formula;

    /// <summary>A weighted sum. A term that is null stands for one.</summary>
    internal sealed record Sum((int WeightColumn, Formula? Term)[] Terms) : Formula;

    /// <summary>A product, a quotient or a call.</summary>
    internal sealed record Operation(ExprKind Kind, Function? Function, Formula[] Operands) : Formula;
}

/// <summary>One assignment. Rows with the same <see cref="Shape"/> can be turns of one loop.</summary>
internal sealed class Row
{
    /// <summary>The most terms of a sum that are written in one statement.</summary>
    public const int LongestSum = 8;

    private const int ShortestDot = 5;
    private readonly System.Text.StringBuilder _shape = new();
    private readonly Func<Expr, (Block Block, int Index)?> _placeOf;

    /// <param name="value">What is computed.</param>
    /// <param name="target">The output that takes it; null for a named part.</param>
    /// <param name="placeOf">Where a variable, or a part that is already computed, is kept.</param>
    public Row(Expr value, (Block Block, int Index)? target, Func<Expr, (Block Block, int Index)?> placeOf)
    {
        (Value, _placeOf) = (value, placeOf);
        Target = target is { } place ? Read(place) : null;
        Formula = Read(value);
        Shape = _shape.ToString();
    }

    public Expr Value { get; }

    public Formula.Element? Target { get; }

    public Formula Formula { get; }

    public string Shape { get; }

    public List<double> Numbers { get; } = [];

    public List<(Block Block, int Index)> Places { get; } = [];

    private Formula.Element Read((Block Block, int Index) place)
    {
        _shape.Append(place.Block.Array).Append('@').Append(place.Block.First).Append(' ');
        Places.Add(place);
        return new Formula.Element(place.Block, Places.Count - 1);
    }

    private Formula Read(Expr expr)
    {
        if (_placeOf(expr) is { } place)
        {
            return Read(place);
        }

        _shape.Append(expr.Function?.Name ?? expr.Kind.ToString()).Append('(');
        Formula formula = expr.Kind switch
        {
            ExprKind.Constant => new Formula.Number(Keep(expr.Value)),
            ExprKind.Sum => ReadSum([.. expr.Terms()]),
            ExprKind.Product when Precedes(expr.Operands[1], expr.Operands[0]) => new Formula.Operation(
                expr.Kind,
                null,
                [Read(expr.Operands[1]), Read(expr.Operands[0])]
            ),
            _ => new Formula.Operation(expr.Kind, expr.Function, Array.ConvertAll(expr.Operands, Read)),
        };
        _shape.Append(')');
        return formula;
    }

    /// <summary>
    /// A product that two cells share has its factors in the order of whichever came first, so at the seam of a ring
    /// they must be put in order.
    /// </summary>
    private bool Precedes(Expr factor, Expr other) =>
        _placeOf(factor) is var (block, index)
        && _placeOf(other) is var (otherBlock, otherIndex)
        && (
            block == otherBlock ? 2 * ((index - otherIndex + block.Length) % block.Length) > block.Length
            : block.Array == otherBlock.Array ? block.First < otherBlock.First
            : string.CompareOrdinal(block.Array, otherBlock.Array) > 0
        );

    private Formula.Sum ReadSum((double Weight, Expr Term)[] terms)
    {
        var parts = new List<(int, Formula?)>();
        ILookup<Block?, (double Weight, Expr Term)> byBlock = terms.ToLookup(term =>
            terms.Length > LongestSum ? _placeOf(term.Term)?.Block : null
        );
        foreach (IGrouping<Block?, (double Weight, Expr Term)> like in byBlock)
        {
            if (like.Key is { } block && like.Count() >= ShortestDot)
            {
                _shape
                    .Append("Dot ")
                    .Append(like.Count())
                    .Append(block.Array)
                    .Append('@')
                    .Append(block.First)
                    .Append(' ');
                parts.Add((Keep(1), new Formula.Dot(block, like.Count(), Places.Count, Numbers.Count)));
                Places.AddRange(like.Select(term => _placeOf(term.Term)!.Value));
                Numbers.AddRange(like.Select(term => term.Weight));
                continue;
            }

            foreach ((double weight, Expr term) in like)
            {
                _shape.Append('+');
                parts.Add((Keep(weight), term.IsConstant ? null : Read(term)));
            }
        }

        return new Formula.Sum([.. parts]);
    }

    private int Keep(double number)
    {
        Numbers.Add(number);
        return Numbers.Count - 1;
    }
}
