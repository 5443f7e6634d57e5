using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Numerics;

/// <summary>A matrix that a translation symmetry leaves unchanged, stored as one row for each orbit of rows.</summary>
internal sealed class InvariantMatrix(Orbits rows, Orbits columns, double[] values)
{
    public Orbits Rows => rows;

    public Orbits Columns => columns;

    /// <summary>The rows of the representatives, packed.</summary>
    public double[] Values => values;

    public double this[int row, int column] =>
        values[(rows.OrbitOf(row) * columns.Count) + columns.Shift(column, -rows.PhaseOf(row))];

    /// <summary>Builds a matrix from an invariant rule, which is asked only about representative rows.</summary>
    public static InvariantMatrix Build(Orbits rows, Orbits columns, Func<int, int, double> entry)
    {
        var values = new double[rows.Members.Length * columns.Count];
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = entry(rows.Members[i / columns.Count][0], i % columns.Count);
        }

        return new InvariantMatrix(rows, columns, values);
    }

    /// <summary>The part that belongs to two of the families that <see cref="Orbits.Join"/> put together.</summary>
    public InvariantMatrix Part(int firstRow, Orbits partRows, int firstColumn, Orbits partColumns) =>
        Build(partRows, partColumns, (row, column) => this[firstRow + row, firstColumn + column]);

    /// <summary>The entries of each row that are not zero, in an order that shifts with the row.</summary>
    public IEnumerable<(double Value, int Column)>[] Entries()
    {
        int[][] used =
        [
            .. rows.Members.Select(
                (_, orbit) =>
                    Enumerable
                        .Range(0, columns.Count)
                        .Where(column => values[(orbit * columns.Count) + column] != 0)
                        .ToArray()
            ),
        ];
        return
        [
            .. Enumerable
                .Range(0, rows.Count)
                .Select(row =>
                    used[rows.OrbitOf(row)]
                        .Select(column =>
                            (
                                values[(rows.OrbitOf(row) * columns.Count) + column],
                                columns.Shift(column, rows.PhaseOf(row))
                            )
                        )
                ),
        ];
    }

    public Matrix<double> ToDense() =>
        Matrix<double>.Build.Dense(rows.Count, columns.Count, (row, column) => this[row, column]);
}
