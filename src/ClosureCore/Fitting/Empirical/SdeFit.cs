using ClosureCore.Foundation;
using ClosureCore.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Fitting.Empirical;

/// <summary>A fitted model and its errors in validation.</summary>
/// <param name="Model">The model.</param>
/// <param name="Near">Those over one interval.</param>
/// <param name="Far">Those at longer leads.</param>
internal sealed record SdeTrial(Sde Model, Validation Near, Validation Far);

/// <summary>
/// Fits equations with the terms of one basis, by regressing the changes on the <see cref="PathAverage"/> of the last fit
/// until that reaches a fixed point. For a linear model without a ridge, this gives the logarithm of the regression matrix,
/// as in Penland and Sardeshmukh (1995, J. Climate 8).
/// </summary>
internal sealed class SdeFit(
    Basis basis,
    ISelector selector,
    SdeFit.Options options,
    WorkMonitor monitor,
    PathCompiler? compiler = null
)
{
    // Squared updates, in standard errors. A fit has converged below 3 % of one, and has failed if it still moves by one.
    private const double Tolerance = 1e-3;

    // These bound the work on a fit that does not converge.
    private const int MostPasses = 30;
    private const int MostRounds = 10;

    // Of hundreds of shrunk terms, a few that matter little always come and go.
    private const double ChangedShare = 0.02;

    // A decay per interval that leaves under 1 %, which few records could tell from none.
    private const double FastestDecay = 5;

    private readonly PathCompiler _compiler = compiler ?? new(basis);
    private readonly StepRule _stepRule = new(basis);

    public Basis Basis => basis;

    private Pairs Pairs => basis.Pairs;

    /// <summary>At least 16,000 in all, up to eight from a state. Fewer would add much to the sampling error of the noise.</summary>
    private int PathPairs => (int)Math.Min(8, Math.Ceiling(16_000.0 / Pairs.Count));

    /// <summary>The same kind of fit with a further memory, at each of some rates. They share their kernels.</summary>
    public IEnumerable<SdeFit> WithMemory(IEnumerable<double> rates)
    {
        PathCompiler? shared = null;
        return rates
            .Select(basis.WithMemory)
            .Select(longer => new SdeFit(longer, selector, options, monitor, shared ??= new(longer)));
    }

    /// <summary>Selects among some terms of each equation and fits them in turns, since each depends on the other. Null if that does not converge.</summary>
    public SdeTrial? Fit(Sde model, int[][] allowed)
    {
        double update = 0;
        for (int round = 0; ; round++)
        {
            NormalEquations[] blocks = Products(model, allowed);
            Selection[] rows = Select(allowed, blocks);
            int changed = rows.Zip(model.Drift, (a, b) =>
                    a.Terms.Except(b.Terms).Count() + b.Terms.Except(a.Terms).Count()
                )
                .Sum();
            if (round == MostRounds || (round > 1 && changed <= ChangedShare * rows.Sum(row => row.Terms.Length)))
            {
                return update < 1 ? Validate(model, allowed, blocks) : null;
            }

            // The mean forecast of a nonlinear model depends on the shape of its noise.
            model = round == 1 && model.Degree > 1 ? Shaped(model, 1) : model;

            // The first terms are chosen on the paths of another model, so their weights need only be near.
            (model, update) = Iterate(model with { Drift = rows }, 1, round == 0 ? MostPasses / 6 : MostPasses);
        }
    }

    /// <summary>The errors in validation of a selection, on the paths of a model that is already fitted.</summary>
    public SdeTrial Validate(Sde model, int[][] allowed) => Validate(model, allowed, Products(model, allowed));

    /// <summary>Only those over one interval, which cost little.</summary>
    public Validation Screen(Sde model, int[][] allowed)
    {
        NormalEquations[] blocks = Products(model, allowed);
        return Near(Validation.Fits(blocks, training => Select(allowed, training)), blocks);
    }

    /// <summary>Gives the noise its shape, and fits it with the drift.</summary>
    public Sde Finish(Sde model) => Iterate(Shaped(model, PathPairs), PathPairs, MostPasses).Model;

    /// <summary>
    /// The same terms fitted without each block, for the jackknife (Künsch 1989, Ann. Stat. 17). Each is shrunk toward
    /// a draw from its prior, so that their scatter also holds the bias of shrinking (Bardsley et al. 2014, SIAM J. Sci.
    /// Comput. 36).
    /// </summary>
    public Sde[] Replicates(Sde model)
    {
        double[] variances = Array.ConvertAll(Residuals(model), residuals =>
            residuals.Average(x => x * x) / (Pairs.BlockCount - 1)
        );
        RandomStream random = RandomStream.For(options.Seed, "priors");
        double[]? Prior(Selection row, int i) =>
            row.Penalties?.Select(penalty => Math.Sqrt(variances[i] / penalty) * random.NextNormal()).ToArray();
        return
        [
            .. Enumerable
                .Range(0, Pairs.BlockCount)
                .Select(block => Iterate(model, PathPairs, MostPasses, block, [.. model.Drift.Select(Prior)]).Model),
        ];
    }

    /// <summary>The residuals of each variable, in the order of time.</summary>
    public double[][] Residuals(Sde model)
    {
        var blocks = Averages(model, model.Used, 1);
        return [.. model.Drift.Select((_, i) => blocks.SelectMany(block => block.Average.Residuals[i]).ToArray())];
    }

    private Sde Shaped(Sde model, int pathPairs) =>
        new NoiseFit(model, Averages(model, model.Used, pathPairs)).Shaped(options.NoiseMayDependOnState);

    /// <summary>The fixed-point iteration for given terms, and the size of its last update.</summary>
    private (Sde Model, double Update) Iterate(
        Sde model,
        int pathPairs,
        int passes,
        int? without = null,
        double[]?[]? priors = null
    )
    {
        (int[] used, double update, double relaxation) = (model.Used, double.PositiveInfinity, 1);
        for (int pass = 0; pass < passes && update > Tolerance; pass++)
        {
            model = without is null
                ? model with
                {
                    Steps = Math.Max(pass == 0 ? 1 : model.Steps, _stepRule.StepsFor(model)),
                }
                : model;
            var blocks = Averages(model, used, pathPairs, without);
            var all = NormalEquations.Total(blocks.Select(block => block.Average.Products));
            Sde next = new NoiseFit(model, blocks).Corrected();
            (double[] Weights, double Update, double Variance)[] solved =
            [
                .. model.Drift.Select((row, i) => Solve(row, i, all, used, priors?[i])),
            ];
            double drift = solved.Max(row => row.Update),
                noise = next
                    .Noise.Select(
                        (row, i) =>
                            row.Weights.Zip(model.Noise[i].Weights, (a, b) => Math.Abs(a - b)).Max()
                            / Math.Max(solved[i].Variance, row.Level)
                    )
                    .Max();

            // The undamped iteration diverges for oscillatory modes with few samples in a period.
            relaxation = pass > 2 && drift > Math.Max(update, 1) ? 0.5 : relaxation;
            model = next with
            {
                Drift =
                [
                    .. model.Drift.Zip(solved, (row, best) =>
                        row with
                        {
                            Weights = [.. row.Weights.Zip(best.Weights, (a, b) => a + (relaxation * (b - a)))],
                        }
                    ),
                ],
            };

            // A variance has a relative error of √(2/n). Its update counts a tenth, and cannot fail a fit, since a noise near zero may hover there.
            update = Math.Max(drift, Math.Min(noise * noise * all.Count / 2 / 10, 0.5));
        }

        return (model, update);
    }

    /// <summary>The best weights of one equation, their squared distance from the last in standard errors, and the residual variance.</summary>
    private (double[] Weights, double Update, double Variance) Solve(
        Selection row,
        int variable,
        NormalEquations all,
        int[] used,
        double[]? prior
    )
    {
        (int[] places, int target) = (
            Array.ConvertAll(row.Terms, term => Array.BinarySearch(used, term)),
            used.Length + variable
        );
        Vector<double> weights = all.Solve(places, target, row.Ridge, row.Penalties, prior);

        // A variable without autocorrelation would take an ever faster decay. Scaling its linear equation keeps its equilibrium.
        int own = Array.FindIndex(row.Terms, term => basis.Drift.Values[term].Equals(basis.State[variable]));
        if (
            own >= 0
            && weights[own] < -FastestDecay
            && Array.TrueForAll(row.Terms, term => basis.Drift.Features[term] is { Degree: <= 1, Shape.Lag: 0 })
        )
        {
            weights *= FastestDecay / -weights[own];
        }

        double[] change = [.. weights.Zip(row.Weights, (a, b) => a - b)];
        double variance = Math.Max(Pairs.Floors[variable], all.Residual(places, target, weights) / all.Count),
            distance = change
                .Select(
                    (step, a) =>
                        step
                        * (
                            (step * row.Penalties?[a] ?? 0)
                            + Vectors.Dot(change, Array.ConvertAll(places, b => all.Gram.At(b, places[a])))
                        )
                )
                .Sum();
        return (weights.AsArray(), distance / variance, variance);
    }

    private Selection[] Select(int[][] allowed, NormalEquations[] blocks)
    {
        var total = NormalEquations.Total(blocks);
        LeastSquares Problem(int[] terms, int i) =>
            new(basis.Drift.Allowing(terms), blocks, basis.Drift.Values.Count + i, total) { Own = basis.State[i] };
        return selector.Select([.. allowed.Select(Problem)], options.Threads, monitor);
    }

    private Validation Near(Selection[][] refits, NormalEquations[] blocks) =>
        Validation.Of(
            refits.Zip(blocks, (rows, held) =>
                (
                    rows.Select(
                            (row, i) =>
                                held.Residual(row.Terms, basis.Drift.Values.Count + i, CreateVector.Dense(row.Weights))
                        )
                        .ToArray(),
                    held.Count
                )
            ),
            i => Pairs.Floors[i]
        );

    private SdeTrial Validate(Sde model, int[][] allowed, NormalEquations[] blocks)
    {
        Selection[][] rows = Validation.Fits(blocks, training => Select(allowed, training));
        Validation near = Near(rows, blocks);
        Sde[] refits = Array.ConvertAll(rows, drift => model with { Drift = drift });
        (DriftKernel kernel, NoiseKernel? noise, PairBlock[] starts) = (
            _compiler.Drift(refits, []),
            NoiseOf(model),
            basis.Forecasts
        );

        // A fit that is exact over one interval errs at long leads only by its steps.
        bool isExact = near.Errors.All(block => block.SequenceEqual(Pairs.Floors));
        var errors = Workers.Map([.. refits.Index()], options.Threads, monitor, (refit, watch) =>
        {
            // The mean of a linear model needs no noise.
            using var paths = new Paths(refit.Item, kernel, refit.Item.Degree > 1 ? noise : null);
            RandomStream random = RandomStream.For(options.Seed, "forecasts").Branch(refit.Index);
            double[] sums = isExact
                ? new double[Pairs.Leads.Length * Pairs.Width]
                : Validation.ForecastErrors(paths, starts[refit.Index], random, watch.Cancellation);
            return (sums, (double)starts[refit.Index].Count);
        });
        return new(
            model,
            near,
            Validation.Of(errors, k => Pairs.Floors[k % Pairs.Width] * Math.Pow(Pairs.Leads[k / Pairs.Width], 2))
        );
    }

    /// <summary>The products in each block, with a row for every term of the basis. Those of no use are left zero.</summary>
    private NormalEquations[] Products(Sde model, int[][] allowed)
    {
        int[] terms = [.. allowed.SelectMany(row => row).Union(model.Used).Order()],
            places = [.. terms, .. Enumerable.Range(basis.Drift.Values.Count, Pairs.Width)];
        return Array.ConvertAll(Averages(model, terms, 1), block =>
        {
            Matrix<double> gram = Matrix<double>.Build.Dense(places[^1] + 1, places[^1] + 1);
            for (int k = 0; k < places.Length * places.Length; k++)
            {
                (int a, int b) = Math.DivRem(k, places.Length);
                gram.At(places[b], places[a], block.Average.Products.Gram.At(b, a));
            }

            return new NormalEquations(gram);
        });
    }

    private NoiseKernel? NoiseOf(Sde model) => model.HasNoise ? _compiler.Noise(model) : null;

    /// <summary>Every pass draws the same numbers, so that the iteration has a fixed point.</summary>
    private (int Place, PathAverage Average)[] Averages(Sde model, int[] terms, int pathPairs, int? without = null)
    {
        (DriftKernel kernel, NoiseKernel? noise) = (_compiler.Drift([model], terms), NoiseOf(model));
        return Workers.Map(
            [.. basis.Blocks.Index().Where(block => block.Index != without)],
            options.Threads,
            monitor,
            (block, watch) =>
            {
                using var paths = new Paths(model, kernel, noise);
                RandomStream random = RandomStream.For(options.Seed, "paths").Branch(block.Index);
                return (block.Index, PathAverage.Of(paths, terms, pathPairs, block.Item, random, watch.Cancellation));
            }
        );
    }

    /// <summary>What all the fits to one record share.</summary>
    internal sealed record Options(bool NoiseMayDependOnState, long Seed, int? Threads);
}
