using System.Collections.Concurrent;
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

/// <summary>A fitted function, and how well the data determine it.</summary>
/// <param name="Value">The function.</param>
/// <param name="Summary">A line on what was chosen.</param>
/// <param name="MeanError">The standard error of the data's mean.</param>
/// <param name="Error">The function's sampling error.</param>
/// <param name="Spread">The standard deviation of the function over the data.</param>
internal sealed record FittedForm(Expr Value, string Summary, double MeanError, FormError Error, double Spread)
{
    public int Terms => Value.Terms().Count();
}

/// <summary>
/// The fit of one form, with the stencil, the degrees and the ridge that best predict held-out folds.
/// </summary>
internal sealed class FormFit
{
    // Each fold then holds four of the default sixteen members.
    private const int Folds = 4;

    // In standard errors. Chance does not reach this in any number of forms.
    private const double BrokenScore = 6;

    // Data without noise make any small misfit significant, so the term must also be 3 % of all that is explained.
    private const double BrokenShare = 1e-3;

    private static readonly double[] Ridges = [1e-10, 1e-7, 1e-5, 1e-4, 1e-3];

    private readonly SampleProducts[] _pieces,
        _folds,
        _others;
    private readonly SampleProducts _all;
    private readonly int _target;
    private readonly int? _threads;
    private readonly WorkMonitor _monitor;
    private readonly ConcurrentDictionary<(FitShape Shape, double Ridge), double> _errors = [];
    private readonly (FitShape Shape, double Ridge) _best;

    /// <summary>Varies one choice at a time, from the largest shape, while the error falls.</summary>
    public FormFit(FeatureSet features, SampleProducts[] pieces, int target, int? threads, WorkMonitor monitor)
    {
        (Features, _pieces, _target, _threads, _monitor) = (features, pieces, target, threads, monitor);
        _folds = [.. pieces.Chunk(pieces.Length / Folds).Select(SampleProducts.Total)];
        _others = [.. _folds.Select((_, left) => SampleProducts.Total(_folds.Where((_, fold) => fold != left)))];
        _all = SampleProducts.Total([_folds[0], _others[0]]);
        FitShape largest = features.Largest;
        (FitShape Shape, double Ridge) best = (largest, Ridges[1]);
        void Vary(int most, Func<int, FitShape> shape) =>
            best = Best([.. Enumerable.Range(0, most + 1).Select(size => (shape(size), best.Ridge))]);
        for ((FitShape, double)? before = null; before != best; )
        {
            before = best;
            Vary(largest.Degree, degree => best.Shape with { Degree = degree });
            Vary(largest.Rings, rings => best.Shape with { Rings = rings });
            Vary(largest.MixedDegree, mixed => best.Shape with { MixedDegree = mixed });
            Vary(largest.Lag, lag => best.Shape with { Lag = lag });
            best = Best([.. Ridges.Select(ridge => (best.Shape, ridge))]);
        }

        _best = best;
    }

    public FeatureSet Features { get; }

    /// <summary>The operations spent on choosing the fit: a Cholesky factorisation for each candidate and fold.</summary>
    public double Operations =>
        _errors.Keys.Sum(choice => _folds.Length * Math.Pow(Features.Within(choice.Shape).Length, 3)) / 3;

    /// <summary>Whether the fit wants terms of a degree at which the limit on features left some out.</summary>
    public bool IsCut => Math.Max(_best.Shape.Degree, _best.Shape.MixedDegree) >= Features.CutDegree;

    /// <summary>Whether the data clearly hold a term that a symmetry of the equations forbids.</summary>
    public bool BreaksSymmetry =>
        Features.Forbidden is { Length: > 0 } forbidden
        && new Significance(_pieces, _all, [.. Features.Within(_best.Shape), .. forbidden], _target, _best.Ridge)
            is var terms
        && forbidden.Any(feature =>
            terms.Worth(feature)
            > Math.Max(
                BrokenScore * BrokenScore * terms.Noise,
                BrokenShare * (_all.Same[_target, _target] - terms.Residual)
            )
        );

    /// <summary>The fit to all folds.</summary>
    public FittedForm Solve(Regularisation regularisation)
    {
        (int[] chosen, Vector<double> weights, double ridge, double noise) = Choose(regularisation);
        Expr[] terms = Array.ConvertAll(chosen, feature => Features.Values[feature]);
        FitShape shape = Features.Spanning(chosen);
        double Left(SampleProducts part) => part.WithResidual([0], chosen, _target, weights)[0];
        double MeanWith(int row) =>
            (_all.Same[row, _target] - _all.WithResidual([row], chosen, _target, weights)[0]) / _all.Count;
        double meanSquare = chosen.Select((feature, place) => weights[place] * MeanWith(feature)).Sum();
        return new FittedForm(
            Expr.Sum(weights.Zip(terms)),
            chosen is []
                ? "no term"
                : Message.Of(
                    $"{chosen.Length} term{(chosen.Length == 1 ? "" : "s")}, stencil {ExprWalks.IndicesIn(Expr.Sum(terms), Spaces.Slow).Length}, degree {Math.Max(shape.Degree, shape.MixedDegree)}{(shape.Lag > 0 ? ", lag" : "")}, ridge {ridge:0e0}"
                ),
            Math.Sqrt(noise / _all.Count),
            new FormError(
                Math.Sqrt(noise * Math.Max(1, chosen.Length) / _all.Count),
                Expr.Sum(terms),
                Array.ConvertAll(_pieces, piece => Left(piece) - (piece.Count / _all.Count * Left(_all)))
            ),
            Math.Sqrt(Math.Max(0, meanSquare - Math.Pow(MeanWith(0), 2)))
        );
    }

    /// <summary>
    /// The fit after one Newton step on better data. The features' products among themselves stay, being far less noisy.
    /// </summary>
    /// <param name="pulls">For each piece, each feature's mean product with the residual of the unregularised fit.</param>
    public FormFit Corrected(double[][] pulls)
    {
        (int[] chosen, Vector<double> weights, _, _) = Choose(new Regularisation());
        SampleProducts Correct(SampleProducts piece, double[] pull) =>
            piece.Adding(
                [
                    .. piece
                        .WithResidual([.. Enumerable.Range(0, pull.Length)], chosen, _target, weights)
                        .Zip(pull, (own, mean) => (piece.Count * mean) - own),
                ],
                _target
            );
        return new FormFit(Features, [.. _pieces.Zip(pulls, Correct)], _target, _threads, _monitor);
    }

    /// <summary>
    /// Keeps the terms that the data can tell from noise (Schwarz 1978, Ann. Stat. 6), and that are worth the tolerance.
    /// </summary>
    private (int[] Chosen, Vector<double> Weights, double Ridge, double Noise) Choose(Regularisation regularisation)
    {
        double allowed = Error(_best) + (3 * regularisation.Tolerance * Math.Abs(Error(_best)));
        double ridge = Math.Max(
            regularisation.LeastRidge,
            Ridges.Last(candidate => Error((_best.Shape, candidate)) <= allowed)
        );

        // Where validation wants no term, the plainest one still shows how large a term could hide in the noise.
        int[] candidates = Features.Within(_best.Shape) is { Length: > 0 } some
            ? some
            : [.. Features.Within(Features.Largest).Take(1)];
        if (candidates is [])
        {
            return ([], _all.Solve([], _target, ridge), ridge, 0);
        }

        var terms = new Significance(_pieces, _all, candidates, _target, ridge);
        terms.Prune(Math.Max(Math.Log(_all.Count) * terms.Noise, regularisation.Tolerance * terms.Residual), feature =>
            Features.ShapeOf(feature).Complexity
        );
        return (terms.Kept, _all.Solve(terms.Kept, _target, ridge), ridge, terms.Noise);
    }

    private (FitShape, double) Best((FitShape, double)[] choices)
    {
        _ = Workers.Map(
            Array.FindAll(choices, choice => !_errors.ContainsKey(choice)),
            _threads,
            _monitor,
            (choice, _) => Error(choice)
        );
        return choices.MinBy(Error);
    }

    private double Error((FitShape Shape, double Ridge) choice)
    {
        _monitor.Cancellation.ThrowIfCancellationRequested();
        if (!_errors.TryGetValue(choice, out double error))
        {
            // A charge per feature at the level of rounding makes the simplest of several exact fits win.
            int[] chosen = Features.Within(choice.Shape);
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
