using ClosureCore.Closures.Noise;
using ClosureCore.Foundation;
using ClosureCore.Response;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Closures;

/// <summary>
/// The fluctuation-dissipation closure of Abramov (arXiv:1203.4252). With δu = u(x) − u*, the fast mean is
/// z̄(x) = z̄* + R δu and the covariance Σ(x) = Σ* + R δu. A quadratic form then averages to
/// <c>z̄(x)ᵀ Q z̄(x) + Q:Σ(x)</c>, in which the responded mean enters squared.
/// </summary>
internal sealed class FdtClosure : Closure
{
    public override ClosureKind Kind => ClosureKind.Fdt;

    public override Ingredient Needs => Ingredient.Operators;

    public override string[] Papers => [Literature.Abramov];

    public override NoiseKind[] Noises => [NoiseKind.White];

    public override string NegativeVarianceAdvice => "Compare with -Closure Regression or Averaged";

    public override void Check(TwoScaleSystem system, ClosureSettings settings, WorkMonitor monitor)
    {
        base.Check(system, settings, monitor);
        ResponseEstimator.RequireSteady(system, "The Fdt closure");
        ResponseEstimator.RequireForm(
            system.Coupling.SlowFormViolation ?? system.Coupling.FastFormViolation,
            "The Fdt closure"
        );
    }

    public override ReducedModel Make(Reduction reduction)
    {
        ResponseOperator response = reduction.Operators();

        return reduction.Settings.Noise == NoiseKind.None
            ? reduction.Model(Terms(response))
            : new StochasticFdt(reduction, response).Make();
    }

    public static ClosureTerms Terms(ResponseOperator response, bool truncate = true, ClosureNoise? noise = null)
    {
        (Expr[] forms, Expr[] variances, string summary) = Forms(response, truncate);
        return ClosureTerms.Of(response.Layout.System!.Coupling, forms, summary, noise) with { Variances = variances };
    }

    /// <summary>The closed forms, and those of their parts that are variances.</summary>
    /// <param name="response">The operators.</param>
    /// <param name="truncate">Whether to drop the response at distances where it is only noise.</param>
    /// <param name="signs">Symmetries, which make some means and responses zero; none by default.</param>
    public static (Expr[] Forms, Expr[] Variances, string Summary) Forms(
        ResponseOperator response,
        bool truncate = true,
        SignSymmetry? signs = null
    )
    {
        signs ??= SignSymmetry.None;
        BasePoint point = response.BasePoint!;
        OperatorLayout layout = response.Layout;
        Coupling coupling = layout.System!.Coupling;

        int firstDrive = layout.Columns.Count - layout.Drives.Count;
        Estimate toMean = response.Estimate.Part(0, layout.Fast, firstDrive, layout.Drives);
        Estimate toForms = response.Estimate.Part(
            layout.Rows.Count - layout.Forms.Count,
            layout.Forms,
            firstDrive,
            layout.Drives
        );
        bool[]? distances = truncate ? Truncation.Distances(toMean, toForms) : null;

        Expr[] changes =
        [
            .. coupling.Drives.Zip(point.Drives, (drive, mean) =>
                drive.Strength - (signs.Flips(drive.Strength) ? 0 : mean)
            ),
        ];
        Expr[] Respond(Estimate estimate, IEnumerable<double> start, IEnumerable<Expr> responding) =>
            [
                .. from row in Truncation.Keep(estimate.Value, distances).Entries().Zip(start, responding)
                select Expr.Sum(
                    row.First.Select(entry => (entry.Value, Term: changes[entry.Column]))
                        .Append((Value: row.Second, Term: Expr.One))
                        .Where(part => signs.Allows(part.Term, row.Third))
                ),
            ];

        // What the operators give of a form is its linear part, or Q:Σ for a quadratic one.
        Expr[] mean = Respond(toMean, point.Mean, Expr.Variables(Spaces.Fast, point.Mean.Length));
        Expr[] direct = Respond(
            toForms,
            coupling.Forms.Zip(point.Forms, (form, average) =>
                average - OperatorLayout.MeanOf(form.Value, _ => 0, (i, j) => point.Mean[i] * point.Mean[j])
            ),
            coupling.Forms.Select(form => form.Value)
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
        return (
            closed,
            [.. direct.Where((_, f) => coupling.Forms[f].IsSumOfSquares)],
            Message.Of($"{response.Settings.Method} response; forms: {closed.Length}, drives: {changes.Length}{reach}")
        );
    }
}
