using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Fitting;

/// <summary>A fitted function: its terms, their weights, and how well the data determine them.</summary>
/// <param name="Terms">The terms.</param>
/// <param name="Weights">Their weights.</param>
/// <param name="Deviations">
/// Uncorrelated changes of the weights by one standard error, those of the plainest terms first. Their outer products
/// add up to the covariance of the weights.
/// </param>
internal sealed record FittedForm(Expr[] Terms, double[] Weights, double[][] Deviations)
{
    public Expr Value => Expr.Sum(Weights.Zip(Terms));

    /// <summary>A line on what was chosen.</summary>
    public string Summary { get; init; } = "";

    /// <summary>The function's sampling error.</summary>
    public FormError Error { get; init; } = FormError.None;

    /// <summary>The root mean square of that error and of the bias from the terms that were left out.</summary>
    public Lazy<double> Uncertainty { get; init; } = new(0.0);

    /// <summary>The standard deviation of the function over the data.</summary>
    public double Spread { get; init; }

    /// <summary>The same terms, with an expression for each weight.</summary>
    public Expr With(Expr[] weights) => Expr.Sum(weights.Zip(Terms, (weight, term) => weight * term));

    public static FittedForm Of(LeastSquares problem, Selection fit)
    {
        (NormalEquations all, int[] chosen, int target) = (problem.Total, fit.Terms, problem.Target);
        Vector<double> weights = CreateVector.Dense(fit.Weights);
        Expr[] terms = Array.ConvertAll(chosen, feature => problem.Features.Values[feature]);
        FitShape shape = problem.Features.Spanning(chosen);
        double SumOfResiduals(NormalEquations part) => part.WithResidual([0], chosen, target, weights)[0];
        double MeanWith(int row) =>
            (all.Gram[row, target] - all.WithResidual([row], chosen, target, weights)[0]) / all.Count;
        double meanSquare = chosen.Select((feature, place) => weights[place] * MeanWith(feature)).Sum();
        return new(terms, fit.Weights, DeviationsOf(problem, fit))
        {
            Summary = chosen is []
                ? "no term"
                : Message.Of(
                    $"{chosen.Length} term{(chosen.Length == 1 ? "" : "s")}, stencil {ExprWalks.IndicesIn(Expr.Sum(terms), Spaces.Slow).Length}, degree {Math.Max(shape.Degree, shape.MixedDegree)}{(shape.Lag > 0 ? ", lag" : "")}, ridge {fit.Ridge:0e0}"
                ),
            Error = new(
                Math.Sqrt(fit.Noise * Math.Max(1, chosen.Length) / all.Count),
                Expr.Sum(terms),
                Array.ConvertAll(problem.Blocks, block =>
                    SumOfResiduals(block) - (block.Count / all.Count * SumOfResiduals(all))
                )
            ),
            Uncertainty = new(() => UncertaintyOf(problem, fit)),
            Spread = Math.Sqrt(Math.Max(0, meanSquare - Math.Pow(MeanWith(0), 2))),
        };
    }

    /// <summary>
    /// The deviations of weights with a covariance, the plainest term first: the columns of its upper triangular root,
    /// without those that a singular covariance leaves empty.
    /// </summary>
    public static double[][] DeviationsOf(Matrix<double> covariance)
    {
        (Matrix<double> rest, List<double[]> deviations) = (covariance, []);
        for (int k = covariance.RowCount - 1; k >= 0; k--)
        {
            if (rest[k, k] > LeastSquares.Jitter * covariance[k, k])
            {
                Vector<double> column = rest.Column(k).MapIndexed((i, x) => i <= k ? x / Math.Sqrt(rest[k, k]) : 0);
                rest -= column.OuterProduct(column);
                deviations.Insert(0, [.. column]);
            }
        }

        return [.. deviations];
    }

    /// <summary>What all the candidate terms would explain beyond chance is bias (Mallows 1973, Technometrics 15).</summary>
    private static double UncertaintyOf(LeastSquares problem, Selection fit)
    {
        if (problem.Features.Allowed is not [_, ..] allowed)
        {
            return 0;
        }

        var all = new BackwardElimination(problem.Blocks, problem.Total, allowed, problem.Target, fit.Ridge);
        double gain = problem.Total.Residual(fit.Terms, problem.Target, CreateVector.Dense(fit.Weights)) - all.Residual,
            bias = Math.Max(0, gain - ((all.Freedom - fit.Terms.Length) * all.Noise));
        return Math.Sqrt((bias + (Math.Max(1, fit.Terms.Length) * all.Noise)) / problem.Total.Count);
    }

    private static double[][] DeviationsOf(LeastSquares problem, Selection fit)
    {
        int[] order =
        [
            .. Enumerable.Range(0, fit.Terms.Length).OrderBy(place => problem.Features.ShapeOf(fit.Terms[place]).Size),
        ];
        double[] InOwnOrder(double[] direction)
        {
            double[] deviation = Array.ConvertAll(direction, change => Math.Sqrt(fit.Noise) * change);
            Array.Sort([.. order], deviation);
            return deviation;
        }

        return Array.ConvertAll(
            problem.Total.ErrorDirections(
                Array.ConvertAll(order, place => fit.Terms[place]),
                fit.Ridge,
                fit.Penalties is { } penalties ? Array.ConvertAll(order, place => penalties[place]) : null
            ),
            InOwnOrder
        );
    }
}
