using ClosureCore.Symbolic;

namespace ClosureCore.Fitting;

/// <summary>The sampling error of what stands in for a form.</summary>
/// <param name="Size">The root mean square of its standard error.</param>
/// <param name="Terms">The sum of the terms that were fitted. Only fits with the same terms can err alike.</param>
/// <param name="Scatter">How far the mean residual of each independent piece of the data lies from that of all.</param>
internal sealed record FormError(double Size, Expr Terms, double[] Scatter)
{
    public static FormError None { get; } = new(0, 0, []);

    /// <summary>The error of the mean of some equal pieces.</summary>
    public static FormError OfMean(double[] pieces)
    {
        double mean = pieces.Average();
        double[] scatter = Array.ConvertAll(pieces, piece => piece - mean);
        return pieces.Length < 2
            ? None
            : new(Math.Sqrt(scatter.Sum(x => x * x) / (pieces.Length - 1) / pieces.Length), 1, scatter);
    }

    /// <summary>The mean square of the error in a sum of forms, each with a factor.</summary>
    /// <remarks>
    /// The errors are as correlated as the pieces' residuals. That matters for u (T − y), where y is far from zero: the
    /// forms u and u y then have large errors that all but cancel.
    /// </remarks>
    public static Expr MeanSquare(IEnumerable<(Expr Factor, FormError Error)> parts) =>
        Expr.Sum(
            from part in parts
            where part.Error.Size > 0
            group part by part.Error.Scatter.Any(x => x != 0) ? (object)part.Error.Terms : part into alike
            select Together([.. alike])
        );

    private static Expr Together((Expr Factor, FormError Error)[] parts)
    {
        if (parts is [var (factor, error)])
        {
            return error.Size * error.Size * (factor * factor);
        }

        // One scale for all, since the least mismatch would undo a cancellation.
        double scale = parts.Average(part => part.Error.Size * part.Error.Size / part.Error.Scatter.Sum(x => x * x));
        return Expr.Sum(
            from piece in Enumerable.Range(0, parts[0].Error.Scatter.Length)
            let sum = Expr.Sum(parts.Select(part => (part.Error.Scatter[piece], part.Factor)))
            select (scale, sum * sum)
        );
    }
}
