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
    // A squared update, in standard errors. A fit has converged below 3 % of one, and has failed above a whole one.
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

    /// <summary>Up to eight from a state, and 16,000 in all. Fewer would add much to the error of the noise.</summary>
    private int PathPairs => (int)Math.Min(8, Math.Ceiling(16_000.0 / Pairs.Count));

    /// <summary>The same kind of fit with a further memory, at each of some rates. They share their kernels.</summary>
    public IEnumerable<SdeFit> WithMemory(IEnumerable<double> rates)
    {
        PathCompiler? shared = null;
        return rates
            .Select(basis.WithMemory)
            .Select(longer => new SdeFit(longer, selector, options, monitor, shared ??= new(longer)));
    }

    /// <summary>Selects terms and fits them in turns, since each depends on the other. Null without convergence.</summary>
    public SdeTrial? Fit(Sde model, int[][] allowed)
    {
        double update = 0;
        for (int round = 0; ; round++)
        {
            NormalEquations[] blocks = Products(model, allowed);
            Selection[] rows = Select(allowed, blocks);
            static int Changes(int[] a, int[] b) => a.Except(b).Count() + b.Except(a).Count();
            int changed = rows.Zip(model.Drift, (a, b) => Changes(a.Terms, b.Terms)).Sum();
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
        return Validation.Of(Validation.Fits(blocks, training => Select(allowed, training)), blocks, Pairs.Floors);
    }

    /// <summary>Gives the noise its shape, and fits it with the drift.</summary>
    public Sde Finish(Sde model) => Iterate(Shaped(model, PathPairs), PathPairs, MostPasses).Model;

    /// <summary>
    /// The same terms fitted without each block, for the jackknife (Künsch 1989, Ann. Stat. 17). Each is shrunk toward
    /// a draw from its prior, so that their scatter also holds the bias of shrinking (Bardsley et al. 2014, SIAM J. Sci.
    /// Comput. 36).
    /// </summary>
    public SdeReplicates Replicates(Sde model)
    {
        double[] variances = Array.ConvertAll(Residuals(model), residuals =>
            residuals.Average(x => x * x) / (Pairs.BlockCount - 1)
        );
        RandomStream random = RandomStream.For(options.Seed, "priors");
        double[]? Prior(Selection row, int i) =>
            row.Penalties?.Select(penalty => Math.Sqrt(variances[i] / penalty) * random.NextNormal()).ToArray();
        Sde Without(int block) => Iterate(model, PathPairs, MostPasses, (block, [.. model.Drift.Select(Prior)])).Model;
        return new([.. Enumerable.Range(0, Pairs.BlockCount).Select(Without)], Intervals.Factor(Pairs.BlockCount));
    }

    /// <summary>The residuals of each variable, in the order of time.</summary>
    public double[][] Residuals(Sde model)
    {
        PathAverage[] blocks = Averages(model, model.Used, 1);
        return [.. model.Drift.Select((_, i) => blocks.SelectMany(block => block.Residuals[i]).ToArray())];
    }

    private Sde Shaped(Sde model, int pathPairs) =>
        new NoiseFit(model, Averages(model, model.Used, pathPairs)).Shaped(options.NoiseMayDependOnState);

    /// <summary>The fixed-point iteration for given terms, and the size of its last update.</summary>
    private (Sde Model, double Update) Iterate(
        Sde model,
        int pathPairs,
        int passes,
        (int Without, double[]?[] Priors)? replicate = null
    )
    {
        (int[] used, double update, double relaxation) = (model.Used, double.PositiveInfinity, 1);
        for (int pass = 0; pass < passes && update > Tolerance; pass++)
        {
            int steps = replicate is null ? _stepRule.StepsFor(model) : model.Steps;
            model = model with { Steps = pass == 0 ? steps : Math.Max(steps, model.Steps) };
            PathAverage[] blocks = Averages(model, used, pathPairs, replicate?.Without);
            var all = NormalEquations.Total(blocks.Select(block => block.Products));
            Sde next = new NoiseFit(model, blocks).Corrected();
            (var changes, double drift, double noise) = (new Vector<double>[Pairs.Width], 0.0, 0.0);
            foreach ((int i, Selection row) in model.Drift.Index())
            {
                int[] places = Array.ConvertAll(row.Terms, term => Array.BinarySearch(used, term));
                Vector<double> best = all.Solve(
                    places,
                    used.Length + i,
                    row.Ridge,
                    row.Penalties,
                    replicate?.Priors[i]
                );
                best *= DecayLimit(row.Terms, best, i);
                double variance = Math.Max(Pairs.Floors[i], all.Residual(places, used.Length + i, best) / all.Count),
                    shift = next.Noise[i].Weights.Zip(model.Noise[i].Weights, (a, b) => Math.Abs(a - b)).Max();
                changes[i] = best - CreateVector.Dense(row.Weights);
                drift = Math.Max(drift, all.SquaredNorm(places, changes[i].AsArray(), row.Penalties) / variance);
                noise = Math.Max(noise, shift / Math.Max(variance, next.Noise[i].Level));
            }

            // The undamped iteration diverges for oscillatory modes with few samples in a period.
            relaxation = pass > 2 && drift > Math.Max(update, 1) ? 0.5 : relaxation;
            Selection Moved(Selection row, Vector<double> change) =>
                row with
                {
                    Weights = [.. row.Weights.Zip(change, (weight, by) => weight + (relaxation * by))],
                };
            model = next with { Drift = [.. model.Drift.Zip(changes, Moved)] };

            // A variance has a relative error of √(2/n). A noise near zero may hover there, so its update counts a
            // tenth, and cannot fail a fit.
            update = Math.Max(drift, Math.Min(noise * noise * all.Count / 2 / 10, 0.5));
        }

        return (model, update);
    }

    /// <summary>
    /// A variable without autocorrelation would take an ever faster decay. This factor on all the weights of its linear
    /// equation bounds that, and keeps its equilibrium.
    /// </summary>
    private double DecayLimit(int[] terms, Vector<double> weights, int variable)
    {
        int own = Array.FindIndex(terms, term => basis.Drift.Values[term].Equals(basis.State[variable]));
        bool isLinear = terms.All(term => basis.Drift.Features[term] is { Degree: <= 1, Shape.Lag: 0 });
        return own >= 0 && isLinear && weights[own] < -FastestDecay ? FastestDecay / -weights[own] : 1;
    }

    private Selection[] Select(int[][] allowed, NormalEquations[] blocks)
    {
        var total = NormalEquations.Total(blocks);
        LeastSquares Problem(int[] terms, int i) =>
            new(basis.Drift.Allowing(terms), blocks, basis.Drift.Values.Count + i, total) { Own = basis.State[i] };
        return selector.Select([.. allowed.Select(Problem)], options.Threads, monitor);
    }

    private SdeTrial Validate(Sde model, int[][] allowed, NormalEquations[] blocks)
    {
        Selection[][] rows = Validation.Fits(blocks, training => Select(allowed, training));
        Validation near = Validation.Of(rows, blocks, Pairs.Floors);
        Sde[] refits = Array.ConvertAll(rows, drift => model with { Drift = drift });
        (DriftKernel kernel, NoiseKernel? noise) = (_compiler.Drift(refits, []), NoiseOf(model));
        double[] floors = [.. from lead in Pairs.Leads from floor in Pairs.Floors select floor * lead * lead];

        // A fit that is exact over one interval errs at long leads only by its steps.
        bool isExact = near.Errors.All(block => block.SequenceEqual(Pairs.Floors));
        var errors = Workers.Map([.. basis.Forecasts.Index()], options.Threads, monitor, (block, watch) =>
        {
            // The mean of a linear model needs no noise.
            Sde refit = refits[block.Index];
            using var paths = new Paths(refit, kernel, refit.Degree > 1 ? noise : null, watch.Cancellation);
            RandomStream random = RandomStream.For(options.Seed, "forecasts").Branch(block.Index);
            double[] sums = isExact ? new double[floors.Length] : Validation.ForecastErrors(paths, block.Item, random);
            return (sums, (double)block.Item.Count);
        });
        return new(model, near, Validation.Of(errors, floors));
    }

    /// <summary>The products in each block, with a row for every term of the basis. Unused rows are zero.</summary>
    private NormalEquations[] Products(Sde model, int[][] allowed)
    {
        int[] terms = [.. allowed.SelectMany(row => row).Union(model.Used).Order()],
            places = [.. terms, .. Enumerable.Range(basis.Drift.Values.Count, Pairs.Width)];
        return Array.ConvertAll(Averages(model, terms, 1), block => block.Products.Scattered(places));
    }

    private NoiseKernel? NoiseOf(Sde model) => model.HasNoise ? _compiler.Noise(model) : null;

    /// <summary>Every pass draws the same numbers, so that the iteration has a fixed point.</summary>
    private PathAverage[] Averages(Sde model, int[] terms, int pathPairs, int? without = null)
    {
        (DriftKernel kernel, NoiseKernel? noise) = (_compiler.Drift([model], terms), NoiseOf(model));
        (int Index, PairBlock Item)[] blocks = [.. basis.Blocks.Index().Where(block => block.Index != without)];
        return Workers.Map(blocks, options.Threads, monitor, (block, watch) =>
        {
            using var paths = new Paths(model, kernel, noise, watch.Cancellation);
            RandomStream random = RandomStream.For(options.Seed, "paths").Branch(block.Index);
            return PathAverage.Of(paths, terms, pathPairs, block.Item, random);
        });
    }

    /// <summary>What all the fits to one record share.</summary>
    internal sealed record Options(bool NoiseMayDependOnState, long Seed, int? Threads);
}
