using ClosureCore.Foundation;
using ClosureCore.Symbolic;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Fitting;

/// <summary>How much simpler than the best predictor a fit must be.</summary>
/// <param name="Tolerance">
/// The share of the residual that each term, and a weaker ridge, must be worth; zero keeps all that are significant.
/// </param>
/// <param name="LeastRidge">The weakest ridge allowed.</param>
internal sealed record Regularisation(double Tolerance = 0, double LeastRidge = 0);

/// <summary>
/// The fit of one form, with the stencil, the degrees and the ridge that best predict held-out folds.
/// </summary>
internal sealed class FormFit
{
    private static readonly double[] Ridges = [1e-10, 1e-7, 1e-5, 1e-4, 1e-3];

    private readonly FeatureSet _features;
    private readonly SampleProducts[] _folds,
        _others;
    private readonly int _target;
    private readonly WorkMonitor _monitor;
    private readonly Dictionary<(FitShape Shape, double Ridge), double> _errors = [];
    private readonly (FitShape Shape, double Ridge) _best;

    /// <summary>Varies one choice at a time, from the largest shape, while the error falls.</summary>
    public FormFit(FeatureSet features, SampleProducts[] folds, int target, WorkMonitor monitor)
    {
        (_features, _folds, _target, _monitor) = (features, folds, target, monitor);
        _others = [.. folds.Select((_, left) => folds.Where((_, fold) => fold != left).Aggregate((a, b) => a + b))];
        FitShape largest = features.Largest;
        (FitShape Shape, double Ridge) best = (largest, Ridges[1]);
        for ((FitShape, double)? before = null; before != best; )
        {
            before = best;
            best = Enumerable
                .Range(0, largest.Degree + 1)
                .Select(degree => (best.Shape with { Degree = degree }, best.Ridge))
                .MinBy(Error);
            best = Enumerable
                .Range(0, largest.Rings + 1)
                .Select(rings => (best.Shape with { Rings = rings }, best.Ridge))
                .MinBy(Error);
            best = Enumerable
                .Range(0, largest.MixedDegree + 1)
                .Select(mixed => (best.Shape with { MixedDegree = mixed }, best.Ridge))
                .MinBy(Error);
            best = Enumerable
                .Range(0, largest.Lag + 1)
                .Select(lag => (best.Shape with { Lag = lag }, best.Ridge))
                .MinBy(Error);
            best = Ridges.Select(ridge => (best.Shape, ridge)).MinBy(Error);
        }

        _best = best;
    }

    /// <summary>The operations spent on choosing the fit: a Cholesky factorisation for each candidate and fold.</summary>
    public double Operations =>
        _errors.Keys.Sum(choice => _folds.Length * Math.Pow(_features.Within(choice.Shape).Length, 3) / 3);

    /// <summary>The fit to all folds.</summary>
    public (Expr Value, string Summary) Solve(Regularisation regularisation)
    {
        double allowed = Error(_best) + (3 * regularisation.Tolerance * Math.Abs(Error(_best)));
        double ridge = Math.Max(
            regularisation.LeastRidge,
            Ridges.Last(candidate => Error((_best.Shape, candidate)) <= allowed)
        );
        SampleProducts all = _folds[0] + _others[0];
        int[] chosen = all.Prune(_features.Within(_best.Shape), _target, ridge, regularisation.Tolerance);
        Expr[] terms = Array.ConvertAll(chosen, feature => _features.Values[feature]);
        Vector<double> weights = all.Solve(chosen, _target, ridge);
        FitShape shape = _features.Spanning(chosen);
        return (
            Expr.Sum(weights.Zip(terms)),
            Message.Of(
                $"{chosen.Length} term{(chosen.Length == 1 ? "" : "s")}, stencil {ExprWalks.IndicesIn(Expr.Sum(terms), Spaces.Slow).Length}, degree {Math.Max(shape.Degree, shape.MixedDegree)}{(shape.Lag > 0 ? ", lag" : "")}, ridge {ridge:0e0}"
            )
        );
    }

    private double Error((FitShape Shape, double Ridge) choice)
    {
        _monitor.Cancellation.ThrowIfCancellationRequested();
        if (!_errors.TryGetValue(choice, out double error))
        {
            // A charge per feature at the level of rounding makes the simplest of several exact fits win.
            int[] chosen = _features.Within(choice.Shape);
            _errors[choice] = error = _folds
                .Zip(_others, (held, rest) =>
                    held.Residual(chosen, _target, rest.Solve(chosen, _target, choice.Ridge))
                    + (1e-12 * chosen.Length * held.Same[_target, _target])
                )
                .Sum();
        }

        return error;
    }
}
