using ClosureCore.Numerics;
using ClosureCore.Symbolic;

namespace ClosureCore.Kernels;

/// <summary>
/// Evaluates expressions at many samples at once, on padded matrices with a row for each quantity and a column for each
/// sample.
/// </summary>
internal sealed unsafe class RowKernel(IReadOnlyList<Expr> outputs, int length, int[][]? cells = null)
{
    private readonly Kernel _kernel = new(
        new KernelPlan(outputs, 0, cells),
        StoreMode.Assign,
        Lanes.Width,
        MatrixView.PaddedStride(length)
    );

    public int OutputCount { get; } = outputs.Count;

    public double* TakeScratch(Arena arena) => _kernel.TakeScratch(arena);

    [System.Runtime.CompilerServices.MethodImpl(Lanes.Hot)]
    public void Run(MatrixView state, MatrixView input, double* scratch, MatrixView output)
    {
        for (int column = 0; column < output.Columns; column += Lanes.Width)
        {
            _kernel.Run(state.Values + column, input.Values + column, scratch, output.Values + column);
        }
    }

    /// <summary>A row of values for each output, from a row for each variable, for expressions that read no inputs.</summary>
    public double[][] EvaluateRows(double[][] rows)
    {
        using var arena = new Arena();
        MatrixView state = MatrixView.Padded(arena, rows.Length, length),
            output = MatrixView.Padded(arena, OutputCount, length);
        double* scratch = TakeScratch(arena);
        double[][] results = [.. Enumerable.Range(0, OutputCount).Select(_ => new double[rows[0].Length])];
        for (int first = 0; first < rows[0].Length; first += length)
        {
            int count = Math.Min(length, rows[0].Length - first);
            for (int i = 0; i < rows.Length; i++)
            {
                rows[i].AsSpan(first, count).CopyTo(state.Row(i));
            }

            Run(state, state, scratch, output.Left(count));
            for (int i = 0; i < OutputCount; i++)
            {
                output.Row(i)[..count].CopyTo(results[i].AsSpan(first));
            }
        }

        return results;
    }

    /// <summary>The outputs at each of some states, for expressions that read no inputs.</summary>
    public double[][] Evaluate(IReadOnlyList<double[]> states)
    {
        using var arena = new Arena();
        MatrixView state = MatrixView.Padded(arena, states[0].Length, length),
            output = MatrixView.Padded(arena, OutputCount, length);
        double* scratch = TakeScratch(arena);
        return
        [
            .. states
                .Chunk(length)
                .SelectMany(chunk =>
                {
                    for (int column = 0; column < chunk.Length; column++)
                    {
                        LaneLayout.Write(chunk[column], state.Values, state.Stride, column);
                    }

                    Run(state, state, scratch, output.Left(chunk.Length));
                    return chunk
                        .Select((_, column) => LaneLayout.Read(output.Values, OutputCount, output.Stride, column))
                        .ToArray();
                }),
        ];
    }
}
