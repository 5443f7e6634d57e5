namespace ClosureCore.Reports;

/// <summary>The values of heat maps.</summary>
internal static class Cells
{
    public static double[,] Of(int rows, int columns, Func<int, int, double> value)
    {
        var cells = new double[rows, columns];
        for (int i = 0; i < cells.Length; i++)
        {
            (int row, int column) = Math.DivRem(i, columns);
            cells[row, column] = value(row, column);
        }

        return cells;
    }

    /// <summary>The least and the largest of those that are finite.</summary>
    public static double[] Range(double[,] cells)
    {
        IEnumerable<double> finite = cells.Cast<double>().Where(double.IsFinite).DefaultIfEmpty(double.NaN);
        return [finite.Min(), finite.Max()];
    }
}
