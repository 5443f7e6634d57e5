using ClosureCore.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.RootFinding;
using MathNet.Numerics.Statistics;

namespace ClosureCore.Tipping;

/// <summary>
/// The generalised extreme-value distribution of some maxima, by maximum likelihood, with intervals from the profile likelihood
/// (Coles 2001, An Introduction to Statistical Modeling of Extreme Values, chapter 3).
/// </summary>
internal sealed class ExtremeValueFit
{
    /// <summary>Below this shape the likelihood has no maximum (Smith 1985, Biometrika 72). Above its negative there is no mean.</summary>
    public const double LeastShape = -1;

    // Half of the 95 % point of chi-squared with one degree of freedom.
    private const double Drop = 1.9207;

    // Of the log-likelihood, and the evaluations that one search may take.
    private const double Tolerance = 1e-7;
    private const int MostEvaluations = 2000;

    // An interval that is open after this many steps outwards, each half as long again as the last, has no end.
    private const int MostSteps = 20;

    private readonly double[] _values,
        _best;
    private readonly double _centre,
        _spread,
        _least;

    /// <param name="maxima">Values that are not all the same.</param>
    public ExtremeValueFit(double[] maxima)
    {
        (_centre, _spread) = (
            maxima.Median(),
            maxima.InterquartileRange() is > 0 and var range ? range : maxima.StandardDeviation()
        );
        _values = [.. maxima.Select(value => (value - _centre) / _spread).Order()];

        // A Gumbel distribution admits any values. The simplex is opened again once, since it can collapse early.
        double Cost(double[] at) => NegativeLogLikelihood(at[0], Math.Exp(at[1]), at[2]);
        (_best, _least) = Minimiser.Best(
            Cost,
            Minimiser.Best(Cost, [0, Math.Log(Math.Max(1, -_values[0] / 3)), 0], 0.2, Tolerance, MostEvaluations).Point,
            0.02,
            Tolerance / 100,
            MostEvaluations
        );
    }

    public double Location => _centre + (_spread * _best[0]);

    public double Scale => _spread * Math.Exp(_best[1]);

    public double Shape => _best[2];

    /// <summary>The statistic of Anderson and Darling (1954, J. Am. Stat. Assoc. 49) for the distance of the maxima from the fit.</summary>
    public double Misfit
    {
        get
        {
            double[] intensities = Array.ConvertAll(_values, value =>
                Math.Exp(-Reduced((value - _best[0]) / Math.Exp(_best[1]), Shape))
            );
            int count = _values.Length;
            return -count
                - intensities
                    .Select(
                        (own, k) =>
                            ((2 * k) + 1) * (Math.Log(-SpecialFunctions.Expm1(-intensities[count - 1 - k])) - own)
                    )
                    .Sum() / count;
        }
    }

    /// <summary>The level that a maximum passes with some chance, and the ends of its interval.</summary>
    public (double Level, double Lower, double Upper) At(double chance)
    {
        double variate = -Math.Log(-SpecialFunctions.Log1p(-chance)),
            level = _best[0] + (Math.Exp(_best[1]) * Standard(variate, Shape));
        return (
            _centre + (_spread * level),
            _centre + (_spread * End(variate, level, -1)),
            _centre + (_spread * End(variate, level, 1))
        );
    }

    /// <summary>The standardised value that has a Gumbel variate.</summary>
    private static double Standard(double variate, double shape) =>
        shape == 0 ? variate : SpecialFunctions.Expm1(shape * variate) / shape;

    /// <summary>The inverse; not a number outside the support.</summary>
    private static double Reduced(double standard, double shape) =>
        Math.Abs(shape * standard) < 1e-6
            ? standard * (1 - (shape * standard / 2))
            : Math.Log(1 + (shape * standard)) / shape;

    private double NegativeLogLikelihood(double location, double scale, double shape)
    {
        double sum = _values.Length * Math.Log(scale);
        foreach (double value in _values)
        {
            double variate = Reduced((value - location) / scale, shape);
            sum += ((1 + shape) * variate) + Math.Exp(-variate);
        }

        return Math.Abs(shape) < -LeastShape && double.IsFinite(sum) ? sum : double.PositiveInfinity;
    }

    /// <summary>Walks from the best level until the likelihood has dropped enough, each search starting where the last ended.</summary>
    private double End(double variate, double level, int side)
    {
        // A far level fixes the scale well and the location badly, and a near one the reverse.
        bool isFar = variate > 1;
        double[] start = [isFar ? _best[0] : _best[1], Shape];
        double Excess(double at)
        {
            double Cost(double[] free) =>
                isFar
                    ? NegativeLogLikelihood(free[0], (at - free[0]) / Standard(variate, free[1]), free[1])
                    : NegativeLogLikelihood(
                        at - (Math.Exp(free[0]) * Standard(variate, free[1])),
                        Math.Exp(free[0]),
                        free[1]
                    );
            double[] first = new double[][] { start, [start[0], 0], [Math.Min(start[0], at - 1), 0] }.MinBy(Cost)!;
            (double[] point, double value) = Minimiser.Best(Cost, first, 0.05, Tolerance, MostEvaluations);
            start = value - _least < 2 * Drop ? point : start;

            // The root of the drop is nearly linear in the level, which makes the search for it short.
            return Math.Sqrt(Math.Clamp(value - _least, 0, 1e6)) - Math.Sqrt(Drop);
        }

        double step = side * Math.Exp(_best[1]) * Math.Max(1, Standard(variate, Shape)) / Math.Sqrt(_values.Length);
        for (int taken = 0; taken < MostSteps; taken++, level += step, step *= 1.5)
        {
            if (Excess(level + step) > 0)
            {
                (double from, double length) = (level, step);
                _ = Brent.TryFindRoot(share => Excess(from + (share * length)), 0, 1, 1e-4, 30, out double root);
                return from + (root * length);
            }
        }

        return side * double.PositiveInfinity;
    }
}
