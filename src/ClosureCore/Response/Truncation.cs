using ClosureCore.Numerics;

namespace ClosureCore.Response;

/// <summary>
/// Chooses, from the estimated noise, the distances around a ring at which a matrix holds any signal. Dropping the rest
/// removes noise, and makes the cost of applying the matrix grow with the ring and not with its square.
/// </summary>
internal static class Truncation
{
    private const int SmallestRing = 8;

    // Pure noise has a mean squared score near 1.
    private const double LeastMeanSquaredScore = 3;
    private const double LargestDroppedScore = 5;

    /// <summary>
    /// Whether each distance from row to column is kept in matrices that act together; null to keep all.
    /// </summary>
    public static bool[]? Distances(params Estimate[] estimates)
    {
        int order = estimates[0].Value.Rows.Order;
        (double[] Values, double[] Errors)[] rings =
        [
            .. from estimate in estimates
            from row in estimate.Value.Rows.Members
            from column in estimate.Value.Columns.Members
            let errors = Array.ConvertAll(column, j => estimate.Error[row[0], j])
            where errors.Any(error => error > 0)
            select (Array.ConvertAll(column, j => estimate.Value[row[0], j]), errors),
        ];
        if (
            order < SmallestRing
            || rings.Length == 0
            || !estimates.All(estimate => estimate.Value.Rows.IsFree && estimate.Value.Columns.IsFree)
        )
        {
            return null;
        }

        // Each ring's errors are pooled, because a single one is itself too noisy to divide by.
        double[] noise = Array.ConvertAll(rings, ring => ring.Errors.Average(error => error * error));
        double threshold = Math.Max(LeastMeanSquaredScore, 1 + (6 * Math.Sqrt(2.0 / rings.Length)));
        bool[] kept =
        [
            .. Enumerable
                .Range(0, order)
                .Select(distance =>
                    rings.Select((ring, i) => Math.Pow(ring.Values[distance], 2) / noise[i]).Average() > threshold
                ),
        ];
        kept[0] = true;

        // A weak response at every distance, as from a mean field, is lost in each entry's noise but shows in their
        // sum.
        int dropped = kept.Count(keep => !keep);
        bool hidesSignal = rings
            .Index()
            .Any(ring =>
                Math.Abs(ring.Item.Values.Where((_, distance) => !kept[distance]).Sum())
                > LargestDroppedScore * Math.Sqrt(2 * dropped * noise[ring.Index])
            );
        return hidesSignal ? null : kept;
    }

    /// <summary>The matrix with zeros at the other distances.</summary>
    public static InvariantMatrix Keep(InvariantMatrix matrix, bool[]? distances) =>
        distances is null
            ? matrix
            : InvariantMatrix.Build(matrix.Rows, matrix.Columns, (row, column) =>
                distances[matrix.Columns.PhaseOf(column)] ? matrix[row, column] : 0
            );
}
