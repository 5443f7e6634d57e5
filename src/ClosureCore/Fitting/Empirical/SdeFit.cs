using ClosureCore.Foundation;
using ClosureCore.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Fitting.Empirical;

/// <summary>A fitted model and how it fared.</summary>
/// <param name="Model">The model.</param>
/// <param name="Near">Its errors in validation over one interval.</param>
/// <param name="Far">Those at longer leads.</param>
internal sealed record SdeTrial(Sde Model, Validation Near, Validation Far);

/// <summary>
/// Fits an equation to pairs of states, by regressing their changes on the <see cref="PathAverage"/> of the last fit
/// until nothing changes. For a linear model without a ridge, this gives the logarithm of the regression matrix, as in
/// Penland and Sardeshmukh (1995, J. Climate 8).
/// </summary>
internal sealed class SdeFit(Pairs pairs, bool noiseMayDependOnState, long seed, int? threads, WorkMonitor monitor)
{
    // A fit has settled when it moves by under 3 % of a standard error. One that still moves by a whole one has failed.
    private const double Settled = 1e-3;
    private const double Unsettled = 1;
    private const int MostPasses = 30;
    private const int MostRounds = 10;

    // Of hundreds of shrunk terms, a few that matter little always come and go.
    private const double ChangedShare = 0.02;

    // The fastest rate times the step. The drift then errs by 1e-5, and the variance by 1 %.
    private const double RateInStep = 0.2;
    private const int MostSteps = 48;

    // At the rare extremes, the step need only be stable.
    private const double ExtremeRateInStep = 1.5;

    // A decay per interval that leaves under 1 %, which few records could tell from none.
    private const double FastestDecay = 5;

    // Simulated pairs of paths. With fewer, they would add much to the sampling error of the noise.
    private const int PathPairsInAll = 16_000;
    private const int MostPathPairs = 8;

    private (double[]? Rates, PairBlock[] Blocks) _last = (null, []);

    /// <summary>For each variable, the squared error of a change that counts as none.</summary>
    public double[] Floors =>
        field ??= [
            .. Enumerable
                .Range(0, pairs.Width)
                .Select(i =>
                    TermSelection.Negligible
                    * BlocksFor([]).Sum(block => block.Changes[i].Sum(x => x * x))
                    / pairs.Count
                ),
        ];

    private int PathPairs => Math.Clamp(PathPairsInAll / pairs.Count, 1, MostPathPairs);

    /// <summary>Selects terms and fits them in turns, because each depends on the other. Null if that does not settle.</summary>
    public SdeTrial? Fit(Sde model, Selector select, int[][] allowed)
    {
        double movement = 0;
        for (int round = 0; ; round++)
        {
            NormalEquations[] blocks = Products(model, allowed);
            DriftRow[] rows = select(model.Basis, allowed, blocks);
            int changed = rows.Zip(model.Drift, (a, b) =>
                    a.Terms.Except(b.Terms).Count() + b.Terms.Except(a.Terms).Count()
                )
                .Sum();
            bool isSame = changed <= ChangedShare * rows.Sum(row => row.Terms.Length);
            if (round == MostRounds || (round > 1 && isSame))
            {
                return movement < Unsettled ? Validate(model, select, allowed, blocks) : null;
            }

            // The mean forecast of a nonlinear model depends on the shape of its noise.
            model = round == 1 && model.Degree > 1 ? Shaped(model, 1) : model;

            // The first terms are chosen on paths that stand still, and need only be near.
            (model, movement) = Settle(model with { Drift = rows }, 1, round == 0 ? MostPasses / 6 : MostPasses);
        }
    }

    /// <summary>The errors in validation of a selection, on the paths of a model that is already fitted.</summary>
    public SdeTrial Validate(Sde model, Selector select, int[][] allowed) =>
        Validate(model, select, allowed, Products(model, allowed));

    /// <summary>Only those over one interval, which cost little.</summary>
    public Validation Screen(Sde model, Selector select, int[][] allowed)
    {
        NormalEquations[] blocks = Products(model, allowed);
        return Near(Refits(model, select, allowed, blocks), blocks);
    }

    /// <summary>Gives the noise its shape, and fits it with the drift.</summary>
    public Sde Finish(Sde model) => Settle(Shaped(model, PathPairs), PathPairs, MostPasses).Model;

    /// <summary>
    /// The same terms fitted without each block, for the jackknife (Künsch 1989, Ann. Stat. 17). Each is shrunk toward
    /// a draw from its prior, so that their scatter also holds the bias of shrinking (Bardsley et al. 2014, SIAM J. Sci.
    /// Comput. 36).
    /// </summary>
    public Sde[] Replicates(Sde model)
    {
        double[][] residuals = Residuals(model);
        RandomStream random = RandomStream.For(seed, "priors");
        DriftRow Drawn(DriftRow row, int i)
        {
            double variance = residuals[i].Average(miss => miss * miss) / (Pairs.BlockCount - 1);
            return row with
            {
                Prior = Array.ConvertAll(row.Ridges, ridge =>
                    ridge > 0 ? Math.Sqrt(variance / ridge) * random.NextNormal() : 0
                ),
            };
        }

        return
        [
            .. Enumerable
                .Range(0, Pairs.BlockCount)
                .Select(block =>
                    Settle(model with { Drift = [.. model.Drift.Select(Drawn)] }, PathPairs, MostPasses, block).Model
                ),
        ];
    }

    /// <summary>The residuals of each variable, in the order of time.</summary>
    public double[][] Residuals(Sde model)
    {
        BlockSums[] sums = Sums(model, model.Used, 1);
        return [.. model.Drift.Select((_, i) => sums.SelectMany(part => part.Residuals[i]).ToArray())];
    }

    /// <summary>A variable that forgets at once would take an ever faster decay. Its equation keeps its balance.</summary>
    private static DriftRow Slowed(DriftRow row, Basis basis, int variable)
    {
        int own = Array.FindIndex(row.Terms, place =>
            basis.Terms[place] is { Wave: 0, Factors: [var only] } && only == variable
        );
        bool isLinear = Array.TrueForAll(row.Terms, place =>
            basis.Terms[place].Factors is [] || (basis.Terms[place].Factors is [var only] && only < basis.Width)
        );
        return own >= 0 && isLinear && row.Weights[own] < -FastestDecay
            ? row with
            {
                Weights = Array.ConvertAll(row.Weights, weight => weight * FastestDecay / -row.Weights[own]),
            }
            : row;
    }

    private Sde Shaped(Sde model, int pathPairs) =>
        new NoiseFit(model, Sums(model, model.Used, pathPairs), pairs.Turn).Shaped(noiseMayDependOnState);

    private (Sde Model, double Movement) Settle(Sde model, int pathPairs, int passes, int without = -1)
    {
        (double movement, double share) = (double.PositiveInfinity, 1);
        for (int pass = 0; pass < passes && movement > Settled; pass++)
        {
            model = without < 0 ? model with { Steps = Math.Max(pass == 0 ? 1 : model.Steps, StepsFor(model)) } : model;
            BlockSums[] sums = Sums(model, model.Used, pathPairs, without);
            var all = NormalEquations.Total(sums.Select(part => part.Products));
            int first = model.Basis.Terms.Length;
            DriftRow[] solved = [.. model.Drift.Select((row, i) => Slowed(row.Solved(all, first + i), model.Basis, i))];
            Sde next = new NoiseFit(model, sums, pairs.Turn).Corrected(Floors);
            (double before, movement) = (movement, 0);
            double noiseMovement = 0;
            foreach ((int i, DriftRow row) in model.Drift.Index())
            {
                double variance = Math.Max(Floors[i], all.Residual(row.Terms, first + i, solved[i].Vector) / all.Count);
                Vector<double> change = solved[i].Vector - row.Vector;
                movement = Math.Max(movement, row.Terms is [] ? 0 : change * (row.Normal(all) * change) / variance);
                double shift = next.Noise[i].Weights.Zip(model.Noise[i].Weights, (a, b) => Math.Abs(a - b)).Max();
                noiseMovement = Math.Max(
                    noiseMovement,
                    Math.Pow(shift / Math.Max(variance, next.Noise[i].Level), 2) * all.Count / 2
                );
            }

            // Whole steps circle ever wider about an oscillation with few samples in a period.
            share = pass > 2 && movement > Math.Max(before, Unsettled) ? 0.5 : share;
            model = next with
            {
                Drift =
                [
                    .. model.Drift.Zip(solved, (row, best) =>
                        row with
                        {
                            Weights = [.. row.Weights.Zip(best.Weights, (a, b) => a + (share * (b - a)))],
                        }
                    ),
                ],
            };

            // A noise near zero may hover there, which does not unsettle the drift.
            movement = Math.Max(movement, Math.Min(noiseMovement / 10, Unsettled / 2));
        }

        return (model, movement);
    }

    /// <summary>Enough steps for the fastest rate at some typical states, and at the extremes of each variable.</summary>
    private int StepsFor(Sde model)
    {
        PairBlock[] blocks = Array.FindAll(BlocksFor(model.Basis.Rates), block => block.Count > 0);
        double Rate(PairBlock block, int pair)
        {
            // The power method.
            const int Powers = 12;
            Matrix<double> jacobian = model.Jacobian(
                factor => model.Basis.FactorAt(factor, block, pair),
                block.Angles[pair]
            );
            Vector<double> vector = Vector<double>.Build.Dense(jacobian.RowCount, i => Math.Cos(i)).Normalize(2);
            for (int power = 0; power < Powers; power++)
            {
                vector = jacobian * vector;
            }

            return Math.Pow(vector.L2Norm(), 1.0 / Powers);
        }

        double Extreme(int i, Func<double[], double> pick, int sign)
        {
            PairBlock block = blocks.MaxBy(one => sign * pick(one.States[i]))!;
            return Rate(block, Array.IndexOf(block.States[i], pick(block.States[i])));
        }

        double steps = blocks
            .Select(block => Math.Max(Rate(block, 0), Rate(block, block.Count / 2)) / RateInStep)
            .Append(pairs.Turn * model.Basis.Waves / 4 / RateInStep)
            .Concat(
                from i in Enumerable.Range(0, model.Degree > 1 ? pairs.Width : 0)
                select Math.Max(Extreme(i, Enumerable.Max, 1), Extreme(i, Enumerable.Min, -1)) / ExtremeRateInStep
            )
            .Max();
        return steps < MostSteps ? Math.Max(1, (int)Math.Ceiling(steps)) : MostSteps;
    }

    private Sde[] Refits(Sde model, Selector select, int[][] allowed, NormalEquations[] blocks) =>
        Validation.Fits(blocks, training =>
        {
            monitor.Cancellation.ThrowIfCancellationRequested();
            return model with { Drift = select(model.Basis, allowed, training) };
        });

    private Validation Near(Sde[] refits, NormalEquations[] blocks) =>
        Validation.Of(
            refits.Zip(blocks, (refit, held) =>
                (
                    refit.Drift.Select((row, i) => held.Residual(row.Terms, refit.Basis.Terms.Length + i, row.Vector)),
                    held.Count
                )
            ),
            i => Floors[i]
        );

    private SdeTrial Validate(Sde model, Selector select, int[][] allowed, NormalEquations[] blocks)
    {
        const int ForecastPairs = 4;
        Sde[] refits = Refits(model, select, allowed, blocks);
        Validation near = Near(refits, blocks);
        PairBlock[] starts = pairs.Forecasts(model.Basis.Rates);

        // A fit that is exact over one interval errs at long leads only by its steps.
        bool isExact = near.Errors.All(block => block.SequenceEqual(Floors));
        var errors = new (IEnumerable<double> Sums, double Count)[blocks.Length];
        Workers.For(blocks.Length, threads, monitor, (k, cancellation) =>
        {
            // The mean of a linear model needs no noise.
            Sde refit = refits[k].Degree > 1 ? refits[k] : refits[k] with { Noise = Sde.Still(model.Basis).Noise };
            using var paths = new PathAverage(refit, refit.Used, ForecastPairs, pairs.Turn);
            errors[k] = (
                paths.Errors(starts[k], pairs.Leads, RandomStream.For(seed, "forecasts").Branch(k), cancellation),
                starts[k].Count
            );
        });
        return new SdeTrial(
            model,
            near,
            Validation.Of(isExact ? errors.Select(block => (block.Sums.Select(_ => 0.0), block.Count)) : errors, k =>
                Floors[k % pairs.Width] * Math.Pow(pairs.Leads[k / pairs.Width], 2)
            )
        );
    }

    private NormalEquations[] Products(Sde model, int[][] allowed) =>
        Array.ConvertAll(Sums(model, [.. allowed.SelectMany(terms => terms).Union(model.Used).Order()], 1), part =>
            part.Products
        );

    private PairBlock[] BlocksFor(double[] rates) =>
        (_last = _last.Rates?.SequenceEqual(rates) == true ? _last : (rates, pairs.Blocks(rates))).Blocks;

    /// <summary>Every pass draws the same numbers, so that the fit has a fixed point.</summary>
    private BlockSums[] Sums(Sde model, int[] terms, int pathPairs, int without = -1)
    {
        (int Index, PairBlock Item)[] blocks =
        [
            .. BlocksFor(model.Basis.Rates).Index().Where(block => block.Index != without),
        ];
        var sums = new BlockSums[blocks.Length];
        Workers.For(blocks.Length, threads, monitor, (k, cancellation) =>
        {
            using var paths = new PathAverage(model, terms, pathPairs, pairs.Turn);
            sums[k] = paths.Over(blocks[k].Item, RandomStream.For(seed, "paths").Branch(blocks[k].Index), cancellation);
        });
        return sums;
    }
}
