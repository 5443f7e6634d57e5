using System.Runtime.CompilerServices;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;

namespace ClosureCore.Fitting.Memory;

/// <summary>Evaluates expressions of the slow variables, and of the time, on every row of a long table.</summary>
/// <param name="values">The expressions.</param>
/// <param name="width">The columns of the table.</param>
internal sealed unsafe class TableKernel(Expr[] values, int width)
{
    private const int Length = 256;

    private readonly bool _readsTime = Array.Exists(values, value => value.Uses.HasFlag(Spaces.Time));
    private readonly RowKernel _kernel = new(ExprWalks.WithTime(values, Expr.Variable(Spaces.Slow, width)), Length);

    /// <summary>The values at every sample, <c>[member][sample][value]</c>.</summary>
    public double[][] Evaluate(Trajectory table) =>
        [.. Enumerable.Range(0, table.Members).Select(member => Evaluate(table, member))];

    /// <summary>The values at every sample of one member.</summary>
    public double[] Evaluate(Trajectory table, int member) =>
        Evaluate(table.SampleCount, (first, columns) => table.ReadColumns(member, first, columns), table.TimeOf);

    /// <summary>The values at the rows of a table, <c>[sample][value]</c>.</summary>
    public double[] Evaluate(double[] rows, Func<int, double> timeOf) =>
        Evaluate(
            rows.Length / width,
            (first, columns) =>
            {
                for (int t = 0; t < columns.Columns; t++)
                {
                    LaneLayout.Write(rows.AsSpan((first + t) * width, width), columns.Values, columns.Stride, t);
                }
            },
            timeOf
        );

    [MethodImpl(Lanes.Hot)]
    private double[] Evaluate(int total, Action<int, MatrixView> read, Func<int, double> timeOf)
    {
        using var arena = new Arena();
        MatrixView input = MatrixView.Padded(arena, width + 1, Length),
            output = MatrixView.Padded(arena, values.Length, Length);
        double* scratch = _kernel.TakeScratch(arena);
        var results = new double[total * values.Length];
        for (int first = 0; first < total; first += Length)
        {
            int count = Math.Min(Length, total - first);
            read(first, input.Slice(0, width).Left(count));
            for (int t = 0; t < count && _readsTime; t++)
            {
                input[width][t] = timeOf(first + t);
            }

            _kernel.Run(input, input, scratch, output.Left(count));
            for (int t = 0; t < count; t++)
            {
                for (int value = 0; value < values.Length; value++)
                {
                    results[((first + t) * values.Length) + value] = output[value][t];
                }
            }
        }

        return results;
    }
}
