using ClosureCore.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Fitting.Likelihood;

/// <summary>The covariance and the 95 % intervals of the parameters at a maximum of the likelihood.</summary>
internal sealed class ParameterUncertainty
{
    // An eigenvalue of the scaled information that is below the error of its finite differences.
    private const double Singular = 1e-9;

    // Beyond this standard error of a logarithm, the square of a parameter is within about three of its own from zero. Wald's
    // interval never holds zero, so the likelihood is followed instead.
    private const double WideLogarithm = 0.15;

    // A profile is followed until the parameter has changed by a factor of e to this power, which is 1e14.
    private const double FarthestLogarithm = 32;

    // The longest move of a logarithm along a profile. A parameter that may shrink by this much, a factor of 55, counts as possibly zero.
    private const double LongestStride = 4;

    // A profile takes some hundred iterations. With this many operations in each, that is a few seconds.
    private const double MostProfileWork = 1e9;

    // Parameters are confounded if not knowing the others makes an error this many times larger.
    private const double ConfoundedRatio = 10;

    /// <summary>The standard errors that a 95 % interval reaches to either side.</summary>
    public static readonly double NormalFactor = Normal.InvCDF(0, 1, 0.975);

    private readonly Scoring _scoring;
    private readonly LikelihoodPoint _best;
    private readonly bool[] _isUndetermined;
    private readonly Matrix<double> _inverse;

    public ParameterUncertainty(Scoring scoring, LikelihoodPoint best)
    {
        (_scoring, _best) = (scoring, best);
        bool isApproximate = !scoring.IsExact || best.Innovations.Colour() is not null;
        double[] scales = [.. best.Information.Diagonal().Select(value => value > 0 ? 1 / Math.Sqrt(value) : 0)];
        var eigen = best
            .Information.MapIndexed((i, j, value) => value * scales[i] * scales[j])
            .Evd(Symmetricity.Symmetric);
        double[] values = [.. eigen.EigenValues.Select(value => value.Real)];
        _isUndetermined =
        [
            .. scales.Select(
                (_, k) =>
                    values.Where((value, j) => value < Singular && Math.Abs(eigen.EigenVectors[k, j]) > 0.01).Any()
            ),
        ];
        Matrix<double> root = eigen.EigenVectors.MapIndexed(
            (k, j, entry) => values[j] < Singular ? 0 : scales[k] * entry / Math.Sqrt(values[j])
        );
        _inverse = root.TransposeAndMultiply(root);

        // Where the innovations are correlated or not Gaussian, the gradient can scatter more than the information says
        // (White 1982, Econometrica 50).
        Matrix<double> shifts = best.Scores * _inverse,
            sandwich = shifts.TransposeThisAndMultiply(shifts) * Scoring.Blocks / (Scoring.Blocks - 1);
        double[] widening =
        [
            .. scales.Select(
                (_, k) =>
                    isApproximate && _inverse[k, k] > 0
                        ? Math.Max(
                            1,
                            Intervals.Factor(Scoring.Blocks) / NormalFactor * Math.Sqrt(sandwich[k, k] / _inverse[k, k])
                        )
                        : 1
            ),
        ];
        Covariance = _inverse.MapIndexed((i, j, value) => value * widening[i] * widening[j]);
    }

    /// <summary>Of the parameters or their logarithms, without the directions that the data do not determine at all.</summary>
    public Matrix<double> Covariance { get; }

    /// <summary>The standard error in the parameter's own unit. It is infinite for one that is not determined.</summary>
    public double StandardError(int k) =>
        _isUndetermined[k]
            ? double.PositiveInfinity
            : Math.Sqrt(Covariance[k, k]) * (_scoring.Positive[k] ? _best.Values[k] : 1);

    /// <summary>Wald's interval, or for a poorly known positive parameter that of the profile likelihood, or where that costs too much, Wald's with a test of zero.</summary>
    public (double Lower, double Upper) Interval(int k)
    {
        (double value, double error) = (
            _best.Values[k],
            _isUndetermined[k] ? double.PositiveInfinity : Math.Sqrt(Covariance[k, k])
        );
        if (!_scoring.Positive[k])
        {
            return (value - (NormalFactor * error), value + (NormalFactor * error));
        }

        (double lower, double upper) = (
            value * Math.Exp(-NormalFactor * error),
            value * Math.Exp(NormalFactor * error)
        );
        return error <= WideLogarithm || (_isUndetermined[k] && _best.Information[k, k] > 1) ? (lower, upper)
            : _scoring.WorkOfIteration > MostProfileWork
                ? (Accepted(_best.Values, k, -LongestStride) is null ? lower : 0, upper)
            : (value * Math.Exp(-Profile(k, -1)), value * Math.Exp(Profile(k, 1)));
    }

    /// <summary>The parameters that are known less well than to their own size, only because others can make up for them.</summary>
    public int[] Confounded() =>
        [
            .. Enumerable
                .Range(0, _best.Values.Length)
                .Where(k =>
                    _best.Information[k, k] > 0
                    && (
                        _isUndetermined[k]
                        || (
                            StandardError(k) > Math.Abs(_best.Values[k])
                            && _inverse[k, k] * _best.Information[k, k] > ConfoundedRatio * ConfoundedRatio
                        )
                    )
                ),
        ];

    /// <summary>The most likely values with one logarithm moved from its estimate; null if the likelihood rejects that.</summary>
    private double[]? Accepted(double[] near, int k, double distance)
    {
        double allowed = NormalFactor * NormalFactor / 2 * (_inverse[k, k] > 0 ? Covariance[k, k] / _inverse[k, k] : 1);
        double[] start = [.. near];
        start[k] = _best.Values[k] * Math.Exp(distance);

        // Where the filter fails, as at a rate too fast for its step, nothing is rejected.
        return _scoring.Maximise(start, k, tolerance: 0.01) is not { } point ? near
            : point.LogLikelihood < _best.LogLikelihood - allowed ? null
            : point.Values;
    }

    /// <summary>How far a logarithm can move to one side before the likelihood, maximised over the others, rejects it.</summary>
    private double Profile(int k, int sign)
    {
        (double inside, double outside, double[] near) = (0, 2 * WideLogarithm, _best.Values);
        for (; Accepted(near, k, sign * outside) is { } values; outside += Math.Min(outside, LongestStride))
        {
            (inside, near) = (outside, values);
            if (inside >= FarthestLogarithm)
            {
                return double.PositiveInfinity;
            }
        }

        // This leaves the end of the interval within 1 %.
        while (outside - inside > 0.02)
        {
            double middle = (inside + outside) / 2;
            (inside, outside, near) = Accepted(near, k, sign * middle) is { } values
                ? (middle, outside, values)
                : (inside, middle, near);
        }

        return (inside + outside) / 2;
    }
}
