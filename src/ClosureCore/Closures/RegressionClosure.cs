using ClosureCore.Fitting;
using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Closures;

/// <summary>
/// Fits each form as a function of neighbouring slow variables, and puts the fits into the known shape of F.
/// </summary>
internal sealed class RegressionClosure
{
    public const int DefaultDegree = 6;

    private const int Folds = 4;
    private const int NoiseValues = 6_000_000;
    private const int MostSummaries = 4;

    private readonly Coupling _coupling;
    private readonly Trajectory _slow;
    private readonly Moments _moments;
    private readonly List<(int[] Orbit, FormFit Fit)> _fits = [];

    /// <param name="system">The system.</param>
    /// <param name="slow">Slow states.</param>
    /// <param name="moments">Their moments, pooled over the symmetry.</param>
    /// <param name="forms">The forms at the leading states; null if F reads none.</param>
    /// <param name="lag">Whether the slow variables were moving, so that the forms may lag behind them.</param>
    /// <param name="noise">
    /// The noise that will be added to the forms, if its counterpart in the full system moved the states.
    /// </param>
    /// <param name="settings">The highest degree, and the threads.</param>
    /// <param name="monitor">Cancels the work and reports its progress.</param>
    public RegressionClosure(
        TwoScaleSystem system,
        Trajectory slow,
        Moments moments,
        Trajectory? forms,
        bool lag,
        WhiteNoise? noise,
        ClosureSettings settings,
        WorkMonitor monitor
    )
    {
        (_coupling, _slow, _moments) = (system.Coupling, slow, moments);
        var neighbourhood = new Neighbourhood(system);

        // Forms with the same features, such as the sum and the sum of squares of one cell, share one pass over the
        // data.
        foreach (
            var alike in _coupling
                .FormOrbits.Members.Select(orbit =>
                    (
                        Orbit: orbit,
                        Features: new FeatureSet(
                            _coupling,
                            neighbourhood,
                            _coupling.Forms[orbit[0]].Value,
                            moments,
                            settings.Degree ?? DefaultDegree,
                            lag
                        )
                    )
                )
                .GroupBy(entry => Expr.Sum(entry.Features.Values.Select((feature, i) => (i + 1.0, feature))))
        )
        {
            FeatureSet features = alike.First().Features;
            Expr[] rows = [.. features.Values, .. alike.Select(entry => Expr.Variable(Spaces.Input, entry.Orbit[0]))];
            var data = new TrainingData(slow, _coupling.Symmetry.Slow, forms!, _coupling.FormOrbits);
            SampleProducts[] folds = SampleProducts.Collect(
                data,
                rows,
                _coupling.FormOrbits.Order,
                Folds,
                lagged: false,
                settings.ThreadCount,
                monitor
            );
            foreach ((int place, int[] orbit) in alike.Select(entry => entry.Orbit).Index())
            {
                int target = features.Values.Count + place;
                double[] ofNoise = noise is null
                    ? []
                    : Means([.. features.Values.Select(noise.CovarianceWith(orbit[0]))]);
                _fits.Add(
                    (
                        orbit,
                        new FormFit(
                            features,
                            Array.ConvertAll(folds, fold => fold.Without(ofNoise, target)),
                            target,
                            monitor
                        )
                    )
                );
            }
        }
    }

    /// <summary>The closure.</summary>
    public ClosureTerms Terms(Regularisation regularisation)
    {
        var closed = new Expr[_coupling.Forms.Length];
        var summaries = new List<string>();
        foreach ((int[] orbit, FormFit fit) in _fits)
        {
            (Expr value, string summary) = fit.Solve(regularisation);
            summaries.Add(summary);

            // A form that some shifts leave unchanged, such as a global mean, takes the average of its fit over them.
            int turns = _coupling.FormOrbits.Order / orbit.Length;
            foreach ((int shift, int form) in orbit.Index())
            {
                closed[form] = Expr.Sum(
                    Enumerable
                        .Range(0, turns)
                        .Select(turn => (1.0 / turns, _coupling.Symmetry.Shift(shift + (turn * orbit.Length))(value)))
                );
            }
        }

        return new ClosureTerms(
            _coupling.Close(closed),
            summaries is []
                ? "F reads no fast variable"
                : string.Join("; ", summaries.Take(MostSummaries)) + (summaries.Count > MostSummaries ? "; ..." : "")
        )
        {
            Variances = [.. closed.Where((_, form) => _coupling.Forms[form].IsSumOfSquares)],
            TrainingRange = (_moments.Least, _moments.Most),
        };
    }

    /// <summary>
    /// The means of some expressions over a thinned sample of the states and over some of their shifts.
    /// </summary>
    private double[] Means(Expr[] values)
    {
        Orbits orbits = _coupling.Symmetry.Slow;
        int shifts = Math.Min(orbits.Order, 16);
        double[][] rows = new RowKernel(values, 64).Evaluate([
            .. from state in _slow.Thin(Math.Max(1, NoiseValues / shifts / (values.Length + orbits.Count)))
            from shift in Enumerable.Range(0, shifts)
            select state.Select((_, i) => state[orbits.Shift(i, shift)]).ToArray(),
        ]);
        return [.. values.Select((_, i) => rows.Average(row => row[i]))];
    }
}
