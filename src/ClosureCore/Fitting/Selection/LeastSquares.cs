using System.Collections.Concurrent;
using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;

namespace ClosureCore.Fitting;

/// <summary>One least-squares problem: candidate features, and their products with a target in blocks of the data.</summary>
/// <param name="features">The features, which are the leading rows of the products.</param>
/// <param name="blocks">The products in each independent block.</param>
/// <param name="target">The row to fit.</param>
/// <param name="total">The sum of the blocks, if several problems share it.</param>
internal sealed class LeastSquares(
    FeatureSet features,
    NormalEquations[] blocks,
    int target,
    NormalEquations? total = null
)
{
    /// <summary>A ridge that only keeps the normal matrix positive definite when features are nearly dependent.</summary>
    public const double Jitter = 1e-12;

    // Each fold then holds four of the default sixteen members.
    private const int FoldCount = 4;

    private readonly Lazy<NormalEquations> _total = new(() => total ?? NormalEquations.Total(blocks));
    private readonly Lazy<(NormalEquations Training, NormalEquations Test)[]> _folds = new(() =>
        Array.ConvertAll(
            Folds.Of([.. Folds.Of(blocks, FoldCount).Select(fold => NormalEquations.Total(fold.Test))], FoldCount),
            fold => (NormalEquations.Total(fold.Training), fold.Test[0])
        )
    );
    private readonly ConcurrentDictionary<(FitShape Shape, double Ridge), double> _errors = [];

    public FeatureSet Features => features;

    public NormalEquations[] Blocks => blocks;

    public int Target => target;

    /// <summary>The variable whose tendency the target is, if there is one. Its own terms may have a prior of their own.</summary>
    public Expr? Own { get; init; }

    /// <summary>The products over all blocks.</summary>
    public NormalEquations Total => _total.Value;

    /// <summary>The sum of squared errors on held-out folds of the fit with every feature of a shape.</summary>
    public double ValidationError(FitShape shape, double ridge, WorkMonitor monitor)
    {
        monitor.Cancellation.ThrowIfCancellationRequested();
        return _errors.GetOrAdd((shape, ridge), _ =>
        {
            // A charge per feature at the level of rounding makes the simplest of several exact fits win.
            int[] chosen = features.Within(shape);
            return _folds.Value.Sum(fold =>
            {
                WorkBudget.CountFactorisation(monitor, chosen.Length);
                return fold.Test.Residual(chosen, target, fold.Training.Solve(chosen, target, ridge))
                    + (1e-12 * chosen.Length * fold.Test.Gram[target, target]);
            });
        });
    }

    /// <summary>The problem after one Newton step on better data. The Gram matrix stays, being far less noisy.</summary>
    /// <param name="fit">The fit so far.</param>
    /// <param name="gradients">For each block, each feature's mean product with that fit's residual in the better data.</param>
    public LeastSquares Corrected(Selection fit, double[][] gradients)
    {
        var weights = MathNet.Numerics.LinearAlgebra.CreateVector.Dense(fit.Weights);
        NormalEquations Correct(NormalEquations block, double[] gradient) =>
            block.Adding(
                [
                    .. block
                        .WithResidual([.. Enumerable.Range(0, gradient.Length)], fit.Terms, target, weights)
                        .Zip(gradient, (own, mean) => (block.Count * mean) - own),
                ],
                target
            );
        return new(features, [.. blocks.Zip(gradients, Correct)], target);
    }
}
