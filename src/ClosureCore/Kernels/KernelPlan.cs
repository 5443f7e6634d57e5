using ClosureCore.Symbolic;

namespace ClosureCore.Kernels;

/// <summary>
/// Outputs rolled back into loops: each loop is one shape of bundle, with a row for every bundle of that shape.
/// </summary>
internal sealed class KernelPlan
{
    /// <param name="outputs">The value of each output slot.</param>
    /// <param name="fastOffset">Where the fast variables begin in the state.</param>
    /// <param name="cells">Groups of outputs that share work and repeat, if any are known.</param>
    public KernelPlan(IReadOnlyList<Expr> outputs, int fastOffset, int[][]? cells = null)
    {
        (List<Statement[][]> phases, ScratchCount) = Scheduler.Schedule(HornerForm.Of(outputs), cells);
        OutputCount = outputs.Count;
        Loops =
        [
            .. phases.SelectMany(phase =>
                phase
                    .Select(statements => new Bundle(statements, fastOffset))
                    .GroupBy(bundle => bundle, Bundle.ByShape)
                    .Select(rows => rows.ToArray())
            ),
        ];
        Work = Loops.Sum(rows => (long)rows.Length * rows[0].Operations.Count(operation => operation.IsWork));
    }

    /// <summary>The operations that compute or store, over all loops.</summary>
    public long Work { get; }

    /// <summary>The loops in the order in which they must run.</summary>
    public Bundle[][] Loops { get; }

    public int ScratchCount { get; }

    public int OutputCount { get; }
}
