using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Response;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Closures;

/// <summary>
/// Fits each form as a function of neighbouring slow variables, and puts the fits into the known shape of F.
/// The stencil, the degrees and the ridge are those that best predict held-out members.
/// </summary>
internal static class RegressionClosure
{
    private const int DefaultDegree = 6;
    private const int Folds = 4;
    private static readonly double[] Ridges = [1e-10, 1e-7, 1e-5, 1e-3];

    public static ClosureTerms Make(ModelRun run, ClosureSettings settings, WorkMonitor monitor) =>
        Fit(run.System, run.Slow, run.SlowMoments, BasePoint.RequireFast(run).Forms, lag: true, settings, monitor);

    /// <param name="system">The system.</param>
    /// <param name="slow">Slow states.</param>
    /// <param name="moments">Their moments, pooled over the symmetry.</param>
    /// <param name="forms">The forms at the leading states; null if F reads none.</param>
    /// <param name="lag">Whether the slow variables were moving, so that the forms may lag behind them.</param>
    /// <param name="settings">The highest degree, and the threads.</param>
    /// <param name="monitor">Cancels the work and reports its progress.</param>
    public static ClosureTerms Fit(TwoScaleSystem system, Trajectory slow, Moments moments, Trajectory? forms, bool lag, ClosureSettings settings, WorkMonitor monitor)
    {
        Coupling coupling = system.Coupling;
        var neighbourhood = new Neighbourhood(system);
        var closed = new Expr[coupling.Forms.Length];
        var summaries = new List<string>();

        // Forms with the same features, such as the sum and the sum of squares of one cell, share one pass over the data.
        foreach (var alike in coupling.FormOrbits.Members
            .Select(orbit => (Orbit: orbit, Features: new FeatureSet(coupling, neighbourhood, coupling.Forms[orbit[0]].Value, moments, settings.Degree ?? DefaultDegree, lag)))
            .GroupBy(entry => (entry.Orbit.Length, Expr.Sum(entry.Features.Values.Select((feature, i) => (i + 1.0, feature))))))
        {
            FeatureSet features = alike.First().Features;
            Expr[] rows = [.. features.Values, .. alike.Select(entry => Expr.Variable(Spaces.Input, entry.Orbit[0]))];
            var data = new TrainingData(slow, coupling.Symmetry.Slow, forms!, coupling.FormOrbits);
            SampleProducts[] folds = SampleProducts.Collect(data, rows, coupling.FormOrbits.Order, Folds, lagged: false, settings.ThreadCount, monitor);
            foreach ((int place, int[] orbit) in alike.Select(entry => entry.Orbit).Index())
            {
                int target = features.Values.Count + place;
                (FitShape shape, double ridge) = Validate(features, folds, target, monitor);
                int[] chosen = features.Within(shape);
                Vector<double> weights = folds.Aggregate((a, b) => a + b).Solve(chosen, target, ridge);
                Expr fit = Expr.Sum(chosen.Select((feature, i) => (weights[i], features.Values[feature])));
                foreach ((int shift, int form) in orbit.Index())
                {
                    // A form that some shifts leave unchanged, such as a global mean, takes the average of its fit over them.
                    int turns = coupling.FormOrbits.Order / orbit.Length;
                    closed[form] = Expr.Sum(Enumerable.Range(0, turns).Select(turn => (1.0 / turns, coupling.Symmetry.Shift(shift + (turn * orbit.Length))(fit))));
                }

                summaries.Add(Message.Of($"{chosen.Length} terms ({shape.Rings} rings, degree {shape.Degree}, mixed degree {shape.MixedDegree}{(shape.Lag > 0 ? ", lag" : "")}, ridge {ridge:0e0})"));
                monitor.Note($"Fitted {system.Expanded.Label(coupling.Forms[orbit[0]].Value)} with {summaries[^1]}.");
            }
        }

        return new ClosureTerms(coupling.Close(closed), summaries.Count == 0 ? "F reads no fast variable" : string.Join("; ", summaries.Take(4)) + (summaries.Count > 4 ? "; ..." : ""))
        {
            Variances = [.. closed.Where((_, form) => coupling.Forms[form].IsSumOfSquares)],
            TrainingRange = (moments.Least, moments.Most),
        };
    }

    /// <summary>Varies one choice at a time, from the largest shape, while the error on held-out folds falls.</summary>
    private static (FitShape Shape, double Ridge) Validate(FeatureSet features, SampleProducts[] folds, int target, WorkMonitor monitor)
    {
        SampleProducts[] others = [.. folds.Select((_, left) => folds.Where((_, fold) => fold != left).Aggregate((a, b) => a + b))];
        double rounding = 1e-12 * folds.Sum(fold => fold.Same[target, target]);
        var known = new Dictionary<(FitShape, double), double>();
        double Error((FitShape Shape, double Ridge) choice)
        {
            monitor.Cancellation.ThrowIfCancellationRequested();
            int[] chosen = features.Within(choice.Shape);
            return known.TryGetValue(choice, out double error)
                ? error
                : known[choice] = (rounding * chosen.Length) + folds.Zip(others, (held, rest) => held.Residual(chosen, target, rest.Solve(chosen, target, choice.Ridge))).Sum();
        }

        FitShape largest = features.Largest;
        (FitShape Shape, double Ridge) best = (largest, Ridges[1]);
        for ((FitShape, double)? before = null; before != best;)
        {
            before = best;
            best = Enumerable.Range(0, largest.Degree + 1).Select(degree => (best.Shape with { Degree = degree }, best.Ridge)).MinBy(Error);
            best = Enumerable.Range(0, largest.Rings + 1).Select(rings => (best.Shape with { Rings = rings }, best.Ridge)).MinBy(Error);
            best = Enumerable.Range(0, largest.MixedDegree + 1).Select(mixed => (best.Shape with { MixedDegree = mixed }, best.Ridge)).MinBy(Error);
            best = Enumerable.Range(0, largest.Lag + 1).Select(lag => (best.Shape with { Lag = lag }, best.Ridge)).MinBy(Error);
            best = Ridges.Select(ridge => (best.Shape, ridge)).MinBy(Error);
        }

        return best;
    }
}
