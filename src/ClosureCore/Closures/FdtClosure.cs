using ClosureCore.Foundation;
using ClosureCore.Response;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Closures;

/// <summary>
/// Abramov's closure: with δu = u(x) − u*, the fast mean is z̄(x) = z̄* + R δu and the covariance Σ(x) = Σ* + R δu.
/// A quadratic form then averages to <c>z̄(x)ᵀ Q z̄(x) + Q:Σ(x)</c>, in which the responded mean enters squared.
/// </summary>
internal static class FdtClosure
{
    /// <param name="response">The operators.</param>
    /// <param name="point">Their base point.</param>
    /// <param name="truncate">Whether to drop the response at distances where it is only noise.</param>
    public static ClosureTerms Make(ResponseOperator response, BasePoint point, bool truncate = true)
    {
        OperatorLayout layout = response.Layout;
        Coupling coupling = layout.System!.Coupling;
        ResponseEstimator.RequireForm(coupling.SlowFormViolation, "The Fdt closure");
        int firstDrive = layout.Columns.Count - layout.Drives.Count;
        Estimate toMean = response.Estimate.Part(0, layout.Fast, firstDrive, layout.Drives);
        Estimate toForms = response.Estimate.Part(
            layout.Rows.Count - layout.Forms.Count,
            layout.Forms,
            firstDrive,
            layout.Drives
        );
        bool[]? distances = truncate ? Truncation.Distances(toMean, toForms) : null;

        Expr[] changes = [.. coupling.Drives.Zip(point.Drives, (drive, mean) => drive.Strength - mean)];
        Expr[] Respond(Estimate estimate, IEnumerable<double> start) =>
            [
                .. Truncation
                    .Keep(estimate.Value, distances)
                    .Entries()
                    .Zip(start, (row, value) =>
                        Expr.Sum(row.Select(entry => (entry.Value, changes[entry.Column])).Append((value, Expr.One)))
                    ),
            ];

        // What the operators give of a form is its linear part, or Q:Σ for a quadratic one.
        Expr[] mean = Respond(toMean, point.Mean);
        Expr[] direct = Respond(
            toForms,
            coupling.Forms.Zip(point.Forms, (form, average) =>
                average - OperatorLayout.MeanOf(form.Value, _ => 0, (i, j) => point.Mean[i] * point.Mean[j])
            )
        );
        Func<Expr, Expr> atMean = ExprWalks.Substitution(Spaces.Fast, k => mean[k]);
        HashSet<int> computed =
        [
            .. coupling
                .Forms.Where(form => form.Degree == 2)
                .SelectMany(form => ExprWalks.IndicesIn(form.Value, Spaces.Fast)),
        ];
        Expr[] closed =
        [
            .. coupling.Forms.Select(
                (form, f) =>
                    form.Degree == 2 ? atMean(form.Value) + direct[f]
                    : computed.IsSupersetOf(ExprWalks.IndicesIn(form.Value, Spaces.Fast)) ? atMean(form.Value)
                    : direct[f]
            ),
        ];
        string reach = distances is null
            ? ""
            : Message.Of($", kept at {distances.Count(kept => kept)} of {distances.Length} distances");
        return new ClosureTerms(
            coupling.Close(closed),
            Message.Of($"{response.Settings.Method} response; forms: {closed.Length}, drives: {changes.Length}{reach}")
        )
        {
            Variances = [.. direct.Where((_, f) => coupling.Forms[f].IsSumOfSquares)],
        };
    }
}
