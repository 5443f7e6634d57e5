using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Fitting;

/// <summary>Slow states, and the forms at those states.</summary>
/// <param name="Slow">The states.</param>
/// <param name="Moments">Their moments, pooled over the symmetry.</param>
/// <param name="Forms">The forms at the leading states; null if F reads none.</param>
internal sealed record FormSamples(Trajectory Slow, Moments Moments, Trajectory? Forms)
{
    /// <summary>Whether the slow variables were moving, so that the forms may lag behind them.</summary>
    public bool AreMoving { get; init; }

    /// <summary>
    /// If a noise will stand for the forms' fluctuations, which moved the states: for each form, what maps a function
    /// of x to one whose mean is its covariance with that noise. The fit must not count that covariance as drift.
    /// </summary>
    public Func<int, Func<Expr, Expr>>? NoiseCovariance { get; init; }
}

/// <summary>Fits each form as a function of neighbouring slow variables, by ridge regression.</summary>
internal sealed class FormRegression
{
    // The highest degree to try. Validation seldom keeps more on the paper's regimes.
    public const int DefaultDegree = 6;

    // Each fold then holds four of the default sixteen members.
    private const int Folds = 4;

    // The values of features behind the noise's covariances: about 50 MB.
    private const int NoiseValues = 6_000_000;
    private const int MostSummaries = 4;

    private readonly Coupling _coupling;
    private readonly Trajectory _slow;
    private readonly List<(int[] Orbit, FormFit Fit)> _fits = [];

    public FormRegression(TwoScaleSystem system, FormSamples samples, int degree, int? threads, WorkMonitor monitor)
    {
        (_coupling, _slow, Range) = (system.Coupling, samples.Slow, samples.Moments);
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
                            samples.Moments,
                            degree,
                            samples.AreMoving
                        )
                    )
                )
                .GroupBy(entry => Expr.Sum(entry.Features.Values.Select((feature, i) => (i + 1.0, feature))))
        )
        {
            FeatureSet features = alike.First().Features;
            Expr[] rows = [.. features.Values, .. alike.Select(entry => Expr.Variable(Spaces.Input, entry.Orbit[0]))];
            var data = new TrainingData(_slow, _coupling.Symmetry.Slow, samples.Forms!, _coupling.FormOrbits);
            SampleProducts[] folds = SampleProducts.Collect(
                data,
                rows,
                _coupling.FormOrbits.Order,
                Folds,
                lagged: false,
                threads,
                monitor
            );
            foreach ((int place, int[] orbit) in alike.Select(entry => entry.Orbit).Index())
            {
                int target = features.Values.Count + place;
                double[] ofNoise = samples.NoiseCovariance is { } covariance
                    ? Means([.. features.Values.Select(covariance(orbit[0]))])
                    : [];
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

    public Coupling Coupling => _coupling;

    /// <inheritdoc cref="FormFit.Operations"/>
    public double Operations => _fits.Sum(entry => entry.Fit.Operations);

    /// <summary>The moments of the states, beyond whose extremes a fit is flat.</summary>
    public Moments Range { get; }

    /// <summary>The fit of every form, and a line on what was chosen.</summary>
    public (Expr[] Forms, string Summary) Solve(Regularisation regularisation)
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

        return (
            closed,
            summaries is []
                ? "F reads no fast variable"
                : string.Join("; ", summaries.Take(MostSummaries)) + (summaries.Count > MostSummaries ? "; ..." : "")
        );
    }

    /// <summary>
    /// The means of some expressions over a thinned sample of the states and over some of their shifts.
    /// </summary>
    private double[] Means(Expr[] values)
    {
        Orbits orbits = _coupling.Symmetry.Slow;
        int shifts = Math.Min(orbits.Order, 16);
        bool timed = Array.Exists(values, value => value.Uses.HasFlag(Spaces.Time));
        var kernel = new RowKernel(ExprWalks.WithTime(values, Expr.Variable(Spaces.Slow, orbits.Count)), 64);
        double[][] rows = kernel.Evaluate([
            .. from at in _slow.Spread(Math.Max(1, NoiseValues / shifts / (values.Length + orbits.Count)))
            let state = _slow.GetState(at.Sample, at.Member)
            from shift in Enumerable.Range(0, shifts)
            select state
                .Select((_, i) => state[orbits.Shift(i, shift)])
                .Append(timed ? _slow.TimeOf(at.Sample) : 0)
                .ToArray(),
        ]);
        return [.. values.Select((_, i) => rows.Average(row => row[i]))];
    }
}
