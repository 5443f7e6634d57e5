using ClosureCore.Foundation;

namespace ClosureCore.Import.Tables;

/// <summary>A table that was laid out anew in memory, with a row for each sample.</summary>
/// <param name="columns">Its columns.</param>
/// <param name="cells">The values of each.</param>
/// <param name="place">Tells where in the file a row came from.</param>
internal sealed class HeldTable(Column[] columns, double[][] cells, Func<long, string> place) : Series
{
    /// <summary>The most values, which with the index that sorts them take a few hundred megabytes.</summary>
    public const int MostValues = 5_000_000;

    public override IReadOnlyList<Column> Columns => columns;

    public override bool IsTable => true;

    public static ClosureException TooLarge(ImportContext context) =>
        Failure.Limit(
            "TooLarge",
            $"'{context.Path}' must be rearranged in memory, and has more than the limit of {MostValues} values. Save it with a row for each sample and a column for each variable."
        );

    public override double[] Leading(int column) => [.. cells[column].Take(Conventions.SniffedSamples)];

    public override void Scan(int[] variables, int[] helpers, int member, RowVisitor visit)
    {
        int[] chosen = [.. variables, .. helpers];
        var values = new double[chosen.Length];
        for (int row = 0; row < cells[0].Length; row++)
        {
            Copy(chosen, row, values);
            if (!visit(row, values))
            {
                return;
            }
        }
    }

    public override SampleReader Reader(int[] variables) =>
        (_, _, start, destination) => Copy(variables, start, destination);

    public override string Place(int member, long row) => place(row);

    public override string Explain(int member, long row, int column) => "has no value";

    private void Copy(int[] chosen, int start, Span<double> destination)
    {
        for (int i = 0; i < destination.Length; i++)
        {
            destination[i] = cells[chosen[i % chosen.Length]][start + (i / chosen.Length)];
        }
    }
}
