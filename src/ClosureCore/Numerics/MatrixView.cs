namespace ClosureCore.Numerics;

/// <summary>A row-major matrix in memory that someone else owns.</summary>
internal readonly unsafe struct MatrixView(double* values, int rows, int columns, int stride)
{
    public readonly double* Values = values;
    public readonly int Rows = rows;
    public readonly int Columns = columns;

    /// <summary>The distance between the starts of rows.</summary>
    public readonly int Stride = stride;

    public MatrixView(double* values, int rows, int columns)
        : this(values, rows, columns, columns) { }

    public double* this[int row] => Values + ((long)row * Stride);

    /// <summary>A zeroed matrix whose rows do not all fall into the same cache sets.</summary>
    public static MatrixView Padded(Arena arena, int rows, int columns) =>
        new(arena.Take((long)rows * PaddedStride(columns)), rows, columns, PaddedStride(columns));

    public static int PaddedStride(int columns) => (((columns + Lanes.Widest - 1) / Lanes.Widest) | 1) * Lanes.Widest;

    public MatrixView Slice(int firstRow, int count) => new(this[firstRow], count, Columns, Stride);

    public MatrixView Left(int count) => new(Values, Rows, count, Stride);

    public Span<double> Row(int row) => new(this[row], Columns);

    public double[] ToArray()
    {
        var packed = new double[Rows * Columns];
        for (int row = 0; row < Rows; row++)
        {
            Row(row).CopyTo(packed.AsSpan(row * Columns));
        }

        return packed;
    }
}
