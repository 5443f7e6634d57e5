using ClosureCore.Equations;
using ClosureCore.Fitting;
using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;
using ClosureCore.Systems;
using static ClosureCore.Tests.Sampling;

namespace ClosureCore.Tests.Fitting;

public class PipelinePartTests
{
    private static readonly Expr[] X = Expr.Variables(Spaces.Slow, 2);
    private static readonly FeatureContext Context = new([.. X.Select(x => new Predictor(x, 1, x, x))], 3);
    private static readonly FeatureSet Cubics = FeatureSet.Of([new PowerFeatures(), new ProductFeatures()], Context);

    [Fact]
    public void Libraries_join_into_every_monomial_once()
    {
        FeatureSet twice = FeatureSet.Of([new PowerFeatures(), new ProductFeatures(), new PowerFeatures()], Context);
        Func<Expr, Expr> at = ExprWalks.Substitution(Spaces.Slow, i => 2 + i);
        Assert.Equal([1, 2, 3, 4, 6, 8, 9, 12, 18, 27], twice.Values.Select(value => at(value).Value).Order());
    }

    [Fact]
    public void A_change_of_sign_forbids_the_even_features_of_an_odd_form()
    {
        TwoScaleSystem system = SystemBuilder.FromEquations("slow x\nfast y\nx' = -x + y\ny' = -9*y + x\nnoise y = 1");
        double[][] states =
        [
            [-1],
            [0],
            [1],
        ];
        var space = new FeatureSpace(
            system,
            Moments.Of(states),
            new(states),
            SignSymmetry.Of(system, Moments.Of(states), frozen: false)
        );
        FeatureSet set = FeatureSet.Of([new PowerFeatures()], space.ContextOf(system.Coupling.Forms[0].Value, 4));
        Assert.Equal([1, 3], set.Allowed.Select(feature => set.ShapeOf(feature).Degree));
        Assert.Equal([0], set.Forbidden);
    }

    [Fact]
    public void Folds_hold_out_every_block_once()
    {
        (int[] Training, int[] Test)[] folds = Folds.Of([.. Enumerable.Range(0, 10)], 4);
        Assert.Equal(Enumerable.Range(0, 10), folds.SelectMany(fold => fold.Test));
        Assert.All(folds, fold => Assert.Equal(Enumerable.Range(0, 10).Except(fold.Test), fold.Training));
    }

    [Fact]
    public void Cross_validation_finds_the_terms_of_exact_data()
    {
        FittedForm fit = Fit(new CrossValidatedSelector(), Problem(1, noise: 0));
        Assert.Equal([Expr.One, X[0], X[0] * X[1]], fit.Terms);
        Assert.Equal([1, 2, -0.5], fit.Weights, (a, b) => Math.Abs(a - b) < 1e-8);
    }

    [Fact]
    public void A_tolerance_drops_the_terms_that_explain_less() =>
        Assert.Equal([Expr.One, X[0]], Fit(new CrossValidatedSelector(Tolerance: 0.5), Problem(1, noise: 1)).Terms);

    [Fact]
    public void Weights_scatter_as_their_deviations_say()
    {
        FittedForm[] fits =
        [
            .. Enumerable.Range(1, 60).Select(seed => Fit(new AllTermsSelector(), Problem(seed, noise: 1))),
        ];
        int place = Array.IndexOf(fits[0].Terms, X[0]);
        AssertCentredOn(2, fits.Select(fit => fit.Weights[place]));
        AssertCentredOn(
            1,
            fits.Select(fit =>
                Math.Pow(fit.Weights[place] - 2, 2) / fit.Deviations.Sum(change => change[place] * change[place])
            )
        );
    }

    private static FittedForm Fit(ISelector selector, LeastSquares problem) =>
        new Regression([problem], 1, new WorkMonitor()).Solve(selector)[0];

    /// <summary>Samples of 1 + 2 a − a b / 2, for independent standard normal a and b.</summary>
    private static LeastSquares Problem(int seed, double noise)
    {
        var random = RandomStream.For(seed, "problem");
        double[][] states =
        [
            .. Enumerable
                .Range(0, 100 * Folds.Blocks)
                .Select(_ => new[] { random.NextNormal(), random.NextNormal(), random.NextNormal() }),
        ];
        double[][] rows = StateSample.Evaluate(
            [.. Cubics.Values, 1 + (2 * X[0]) - (0.5 * X[0] * X[1]) + (noise * Expr.Variable(Spaces.Slow, 2))],
            states
        );
        return new(
            Cubics,
            [
                .. rows.Chunk(100)
                    .Select(block =>
                        GramAccumulator.Of(block[0].Length, block.Length, (t, values) => block[t].CopyTo(values))
                    ),
            ],
            Cubics.Values.Count
        );
    }
}
