using ClosureCore.Symbolic;

namespace ClosureCore.Kernels;

/// <summary>
/// Cuts a list of outputs into small bundles of statements. What several bundles need, and what is too large
/// for one, moves to scratch statements that run first.
/// </summary>
internal sealed class Scheduler
{
    private const int LargestStatement = 256;
    private const int LargestBundle = 640;
    private const int PieceSize = 64;
    private const int DefaultBundleLength = 4;

    private readonly Dictionary<Expr, (int First, int Last, int Count)> _users = [];
    private readonly Dictionary<Expr, Piece> _pieces = [];
    private readonly List<(int Level, Statement Statement)> _scratch = [];

    private Scheduler() { }

    /// <summary>Schedules the outputs.</summary>
    /// <param name="outputs">The value of each output slot.</param>
    /// <param name="cells">
    /// Groups of outputs that share work and repeat, such as the cells of a ring; null for runs of neighbours.
    /// </param>
    /// <returns>Phases that must run in order, each of bundles that may run in any order.</returns>
    public static (List<Statement[][]> Phases, int ScratchCount) Schedule(IReadOnlyList<Expr> outputs, int[][]? cells)
    {
        cells ??= [.. Enumerable.Range(0, outputs.Count).Chunk(DefaultBundleLength)];
        var scheduler = new Scheduler();
        for (int cell = 0; cell < cells.Length; cell++)
        {
            Array.ForEach(cells[cell], slot => scheduler.Mark(outputs[slot], cell));
        }

        var bundles = new List<Statement[]>();
        foreach (int[] cell in cells)
        {
            Statement[] statements = Array.ConvertAll(cell, slot => new Statement(
                false,
                slot,
                scheduler.Lower(outputs[slot]).Value
            ));
            int size = ExprWalks
                .Parts(statements.Select(statement => statement.Value))
                .Sum(part => part.Operands.Length);
            bundles.AddRange(
                size <= LargestBundle
                    ? [statements]
                    : statements.Chunk(Math.Clamp(LargestBundle * cell.Length / size, 1, DefaultBundleLength))
            );
        }

        List<Statement[][]> phases =
        [
            .. scheduler
                ._scratch.GroupBy(entry => entry.Level)
                .OrderBy(level => level.Key)
                .Select(level => level.Select(entry => new[] { entry.Statement }).ToArray()),
        ];
        phases.Add([.. bundles]);
        return (phases, scheduler._scratch.Count);
    }

    /// <summary>
    /// Counts the cells that use each part. A part met again is shared whole, so its own parts are not counted again.
    /// </summary>
    private void Mark(Expr expr, int cell)
    {
        if (expr.Operands.Length == 0)
        {
            return;
        }

        if (_users.TryGetValue(expr, out (int First, int Last, int Count) users))
        {
            _users[expr] = (users.First, cell, users.Count + (users.Last == cell ? 0 : 1));
            return;
        }

        _users[expr] = (cell, cell, 1);
        foreach (Expr operand in expr.Operands)
        {
            Mark(operand, cell);
        }
    }

    private Piece Lower(Expr expr)
    {
        if (expr.Operands.Length == 0)
        {
            return new Piece(expr, 0, 0);
        }

        if (_pieces.TryGetValue(expr, out Piece piece))
        {
            return piece;
        }

        Piece[] operands = Array.ConvertAll(expr.Operands, Lower);
        piece =
            expr.Kind == ExprKind.Sum
                ? LowerSum([.. expr.Weights.Zip(operands)], expr.Value)
                : new Piece(
                    expr.With(Array.ConvertAll(operands, operand => operand.Value)),
                    Cost(expr) + operands.Sum(operand => operand.Size),
                    operands.Max(operand => operand.Level)
                );

        // Computing a small part twice is cheaper than storing it and loading it twice.
        int users = _users[expr].Count;
        return _pieces[expr] =
            piece.Size > LargestStatement || (users > 1 && (users > 3 || piece.Size > 3)) ? ToScratch(piece) : piece;
    }

    private Piece LowerSum(List<(double Weight, Piece Term)> terms, double constant)
    {
        int size = terms.Sum(entry => entry.Term.Size + 1);
        if (size > LargestStatement && terms.Count > 1)
        {
            int length = Math.Max(1, PieceSize * terms.Count / size);
            return LowerSum([.. terms.Chunk(length).Select(chunk => (1.0, ToScratch(Join(chunk, 0))))], constant);
        }

        return Join(terms, constant);
    }

    private static Piece Join(IReadOnlyList<(double Weight, Piece Term)> terms, double constant) =>
        new(
            Expr.Sum(terms.Select(entry => (entry.Weight, entry.Term.Value)).Append((constant, Expr.One))),
            terms.Sum(entry => entry.Term.Size + 1),
            terms.Max(entry => entry.Term.Level)
        );

    private Piece ToScratch(Piece piece)
    {
        _scratch.Add((piece.Level, new Statement(true, _scratch.Count, piece.Value)));
        return new Piece(Expr.Variable(Spaces.Scratch, _scratch.Count - 1), 0, piece.Level + 1);
    }

    private static int Cost(Expr expr) =>
        expr.Kind == ExprKind.Product || expr.Function == Function.Min || expr.Function == Function.Max ? 1 : 8;

    /// <summary>An expression after lowering, the work left in it, and the first phase in which it can run.</summary>
    private readonly record struct Piece(Expr Value, int Size, int Level);
}
