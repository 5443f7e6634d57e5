using System.Runtime.CompilerServices;
using ClosureCore.Dynamics;
using ClosureCore.Foundation;
using ClosureCore.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Fitting.Likelihood;

/// <summary>A point of a likelihood, with its derivatives. Positive parameters are measured by their logarithms.</summary>
/// <param name="Values">The parameters.</param>
/// <param name="Innovations">The innovations there.</param>
/// <param name="Information">Fisher's information.</param>
/// <param name="Scores">The gradient, with a row for each block of the record.</param>
internal sealed record LikelihoodPoint(
    double[] Values,
    Innovations Innovations,
    Matrix<double> Information,
    Matrix<double> Scores
)
{
    public double LogLikelihood => Innovations.LogLikelihood;

    /// <summary>Whether a search ended here because it is a maximum.</summary>
    public bool IsMaximum { get; init; }
}

/// <summary>
/// Maximises the likelihood of a filter by Fisher scoring, with the damping of Levenberg and Marquardt. The gradient and the
/// information both come from finite differences of the innovations and their variances (Harvey 1989, Forecasting, Structural
/// Time Series Models and the Kalman Filter, section 3.4).
/// </summary>
internal sealed class Scoring(Filter filter, Observations data, bool[] positive, int? threads, WorkMonitor monitor)
{
    /// <summary>The blocks whose scores show the scatter of the gradient.</summary>
    public const int Blocks = 20;

    /// <summary>A predicted gain in log-likelihood that leaves each parameter within a hundredth of a standard error.</summary>
    public const double Tolerance = 5e-5;

    // The same for a tenth of a standard error, which is about what the seed of an ensemble changes.
    private const double EnsembleTolerance = 5e-3;

    // A search that cannot go on has still found the maximum if the predicted gain is that of half a standard error.
    private const double LooseTolerance = 0.125;

    // An ensemble, and a point of a profile, have a quarter of these.
    private const int MostIterations = 200;

    // The change of a logarithm in one iteration is held to about this, since the information vanishes as a parameter does.
    private const double LongestLogStep = 1;

    // With an ensemble, a positive parameter stops falling at this information, where it is a tenth of a standard error from zero.
    // Below it the sampling error of the members outweighs its effect, and would make a false maximum.
    private const double LeastInformation = 0.05;

    // The first damping after a failed step. More would crawl along the narrow ridge of two parameters that trade off.
    private const double LeastDamping = 1e-6;

    // A finite difference: far above rounding, and far below the scale of any curvature.
    private const double RelativeStep = 1e-6;

    public bool[] Positive => positive;

    /// <summary>Whether the likelihood is exact, and not the Gaussian approximation of an ensemble.</summary>
    public bool IsExact => filter.Space.IsLinear;

    /// <summary>About the operations in one iteration.</summary>
    public double WorkOfIteration => filter.WorkOfSample * data.Samples * (positive.Length + 1);

    /// <summary>The maximum that is reached from a start; null if the filter fails there.</summary>
    /// <param name="start">The first values.</param>
    /// <param name="held">A parameter that keeps its value.</param>
    /// <param name="tolerance">The gain in log-likelihood that is not worth another iteration.</param>
    public LikelihoodPoint? Maximise(double[] start, int? held = null, double tolerance = Tolerance)
    {
        tolerance = filter.Space.IsLinear ? tolerance : Math.Max(tolerance, EnsembleTolerance);
        if (Run(start, monitor) is not { } first)
        {
            return null;
        }

        LikelihoodPoint point = Differentiate(start, first, null);

        // A guess of zero says nothing of its parameter's size, so the information must tell the step of its difference.
        point = start.Contains(0) ? Differentiate(start, first, point) : point;
        double damping = 1e-3;
        for (
            int iteration = 0;
            iteration < (filter.Space.IsLinear && held is null ? MostIterations : MostIterations / 4);
            iteration++
        )
        {
            double gain = Step(point, 0, start, held) * point.Scores.ColumnSums() / 2;
            if (gain < tolerance)
            {
                if (Revived(point, held, tolerance) is not { } revived)
                {
                    return point with { IsMaximum = true };
                }

                point = revived;
                continue;
            }

            for (; ; damping = Math.Max(8 * damping, LeastDamping))
            {
                Vector<double> step = Step(point, damping, start, held);
                double expected = (step * point.Scores.ColumnSums()) - (step * point.Information * step / 2);
                if (!(expected > tolerance / 10))
                {
                    return point with { IsMaximum = gain < LooseTolerance };
                }

                double[] values = Moved(point.Values, step);
                if (Run(values, monitor) is { } next && next.LogLikelihood - point.LogLikelihood is > 0 and var gained)
                {
                    damping =
                        gained > expected / 2 ? damping / 5
                        : gained < expected / 4 ? Math.Max(2 * damping, LeastDamping)
                        : damping;
                    point = Differentiate(values, next, point);
                    break;
                }
            }

            monitor.Advance(1);
        }

        return point with
        {
            IsMaximum = Step(point, 0, start, held) * point.Scores.ColumnSums() / 2 < LooseTolerance,
        };
    }

    /// <summary>Some values after a change of each, or of its logarithm.</summary>
    public double[] Moved(double[] values, IList<double> change) =>
        [.. values.Select((value, k) => positive[k] ? value * Math.Exp(change[k]) : value + change[k])];

    private Innovations? Run(double[] values, WorkMonitor watch)
    {
        WorkCount.Add(filter.WorkOfSample * data.Samples);
        return (filter with { Cancellation = watch.Cancellation }).Run(data, values);
    }

    /// <summary>
    /// A positive parameter that fell to nearly zero on the way has no gradient in its logarithm, even if it should grow again.
    /// This tries Newton's step in the square of each such parameter, and gives the first point that is better; null if none is.
    /// </summary>
    private LikelihoodPoint? Revived(LikelihoodPoint point, int? held, double tolerance)
    {
        Vector<double> gradient = point.Scores.ColumnSums();
        for (int k = 0; k < positive.Length; k++)
        {
            double step = gradient[k] / point.Information[k, k];
            if (
                positive[k]
                && k != held
                && step > LongestLogStep
                && double.IsFinite(step)
                && step * gradient[k] / 2 > tolerance
            )
            {
                double[] values = [.. point.Values];
                values[k] *= Math.Sqrt(1 + (2 * step));
                if (Run(values, monitor) is { } next && next.LogLikelihood > point.LogLikelihood + tolerance)
                {
                    return Differentiate(values, next, point);
                }
            }
        }

        return null;
    }

    private Vector<double> Step(LikelihoodPoint point, double damping, double[] start, int? held)
    {
        Vector<double> gradient = point.Scores.ColumnSums();
        Matrix<double> curvature = point.Information.Clone();
        for (int k = 0; k < gradient.Count; k++)
        {
            curvature[k, k] = Math.Max(
                (1 + damping + 1e-10) * curvature[k, k],
                positive[k] ? (1 + damping) * Math.Abs(gradient[k]) / LongestLogStep : 0
            );
        }

        Matrix<double> Inverse(Func<int, bool> isFree)
        {
            double[] scales =
            [
                .. curvature
                    .Diagonal()
                    .Select((value, k) => value > 0 && k != held && isFree(k) ? 1 / Math.Sqrt(value) : 0),
            ];
            return curvature
                .MapIndexed((i, j, value) => i == j ? 1 : value * scales[i] * scales[j], Zeros.Include)
                .Inverse()
                .MapIndexed((i, j, value) => value * scales[i] * scales[j]);
        }

        Matrix<double> inverse = Inverse(_ => true);
        Vector<double> step = inverse * gradient;
        inverse = IsExact
            ? inverse
            : Inverse(k =>
                !(
                    positive[k]
                    && point.Values[k] < start[k]
                    && step[k] < 0
                    && point.Information[k, k] < LeastInformation
                )
            );

        // A parameter that others make up for can move far with a small gradient. The farthest gets just the damping that holds it
        // to the limit, by the formula of Sherman and Morrison.
        for (int round = 0; round < 4 * gradient.Count; round++)
        {
            step = inverse * gradient;
            (int far, double length) = step.Select((move, k) => positive[k] ? Math.Abs(move) : 0)
                .Index()
                .MaxBy(entry => entry.Item);
            if (!(length > 1.5 * LongestLogStep))
            {
                break;
            }

            Vector<double> column = inverse.Column(far);
            inverse -= column.OuterProduct(column) * ((1 - (LongestLogStep / length)) / column[far]);
        }

        return inverse * gradient;
    }

    private LikelihoodPoint Differentiate(double[] values, Innovations at, LikelihoodPoint? earlier)
    {
        double[] Slopes(int k, WorkMonitor watch)
        {
            // A thousandth of the change that the data can just detect.
            double detectable = earlier?.Information[k, k] is > 0 and var information
                    ? 1e-3 / Math.Sqrt(information)
                    : 0,
                size = positive[k]
                    ? Math.Clamp(detectable / 100, RelativeStep, 0.1)
                    : Math.Max(RelativeStep * Math.Abs(values[k]), detectable);
            foreach (double step in (double[])[size > 0 ? size : RelativeStep, size > 0 ? -size : -RelativeStep])
            {
                if (Run(Moved(values, [.. values.Select((_, j) => j == k ? step : 0)]), watch) is { } moved)
                {
                    return Differences(at, moved, step);
                }
            }

            return new double[2 * data.Count];
        }

        double[][] slopes = Workers.Map([.. Enumerable.Range(0, values.Length)], threads, monitor, Slopes);
        var residuals = new double[2 * data.Count];
        for (int t = 0; t < data.Count; t++)
        {
            double score = at.Errors[t] / Math.Sqrt(at.Variances[t]);
            (residuals[2 * t], residuals[(2 * t) + 1]) = (-score, ((score * score) - 1) / Math.Sqrt(2));
        }

        Range Block(int block) =>
            (2 * (int)((long)block * data.Count / Blocks))..(2 * (int)((block + 1L) * data.Count / Blocks));
        return new(
            values,
            at,
            CreateMatrix.Dense(values.Length, values.Length, (i, j) => Vectors.Dot(slopes[i], slopes[j])),
            CreateMatrix.Dense(Blocks, values.Length, (block, k) =>
                Vectors.Dot(slopes[k].AsSpan(Block(block)), residuals.AsSpan(Block(block)))
            )
        );
    }

    /// <summary>The derivatives of each innovation and of its variance, scaled so that their products are the information.</summary>
    [MethodImpl(Lanes.Hot)]
    private static double[] Differences(Innovations at, Innovations moved, double step)
    {
        var slopes = new double[2 * at.Errors.Length];
        for (int t = 0; t < at.Errors.Length; t++)
        {
            slopes[2 * t] = (moved.Errors[t] - at.Errors[t]) / (step * Math.Sqrt(at.Variances[t]));
            slopes[(2 * t) + 1] = (moved.Variances[t] - at.Variances[t]) / (step * Math.Sqrt(2) * at.Variances[t]);
        }

        return slopes;
    }
}
