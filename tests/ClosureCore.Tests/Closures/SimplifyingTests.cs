using ClosureCore.Closures;
using ClosureCore.Equations;
using ClosureCore.Experiments;
using ClosureCore.Fitting;
using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Storage;
using ClosureCore.Symbolic;
using ClosureCore.Systems;
using ClosureCore.Tests.Symbolic;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace ClosureCore.Tests.Closures;

public class SimplifyingTests
{
    // Both fast variables follow x closely, so the closure is 2 u − v = 0.3 + 0.5 x − 0.4 x² − 0.2 x³.
    private const string TwoForms =
        "slow x; fast u, v; x' = -x + 2*u - v; u' = 200*(0.15 + 0.5*x - 0.1*x^3 - u); v' = 200*(0.5*x + 0.4*x^2 - v); noise x = 0.7";

    private static readonly Lazy<Reducer> Shared = new(() => ReducerOf(TwoForms));

    private static readonly Expr X = Expr.Variable(Spaces.Slow, 0);
    private static readonly Expr Y = Expr.Variable(Spaces.Slow, 1);
    private static readonly Expr[] W = Expr.Variables(Spaces.Input, 3);

    [Fact]
    public void A_projection_keeps_the_best_terms_and_knows_its_error()
    {
        // For a standard normal x, the best multiple of x for x³ is 3 x, which misses by √6. The tolerances are four standard errors.
        Trajectory table = StateSample.Table(Normal(40_000, 1));
        Projection Of(double tolerance, int most) =>
            new(
                [Expr.One, X, X * X * X],
                X + (0.01 * X * X * X),
                new(table, Orbits.None(1), table, Orbits.None(1)),
                1,
                tolerance,
                most,
                new()
            );
        Assert.Equal([1, 2], Of(0.02, 9).Kept);
        foreach (Projection one in new[] { Of(0.03, 9), Of(0, 1) })
        {
            Assert.Equal([1], one.Kept);
            Assert.Equal(1.03, one.Weights[0], 0.002);
            Assert.Equal(0.01 * Math.Sqrt(6), one.Error, 0.003);
            Assert.Equal(3, one.Map()[0, 2], 0.2);
        }
    }

    [Fact]
    public void Deviations_add_up_to_a_singular_covariance_and_move_the_plainest_terms_first()
    {
        Matrix<double> root = CreateMatrix.DenseOfRowArrays<double>([1, 0], [2, 1], [-1, 3]),
            covariance = root.TransposeAndMultiply(root);
        double[][] deviations = FittedForm.DeviationsOf(covariance);
        Matrix<double> columns = CreateMatrix.DenseOfColumnArrays(deviations);
        Assert.Equal(2, deviations.Length);
        Assert.Equal(0, deviations[0][2]);
        Plain.Close(covariance.ToColumnMajorArray(), columns.TransposeAndMultiply(columns).ToColumnMajorArray());
    }

    [Fact]
    public void The_weights_of_two_forms_become_the_coefficients_that_are_printed()
    {
        ReducedModel model = Shared.Value.Make(new(ClosureKind.Regression));

        // The fast variables lag by 0.005, in which x moves by 0.05.
        foreach (double x in new[] { -0.5, 0, 0.5, 1 })
        {
            Assert.Equal(0.3 + (0.5 * x) - (0.4 * x * x) - (0.2 * x * x * x), model.GetClosureTerm([x])[0], 0.02);
        }

        Assert.InRange(model.TermCount, 4, 5);
        Assert.Matches(
            @"^x' \+= [^a-wyz(]*\n# For x from -\S+ to \S+$",
            model.ClosureTerm.Replace("e-", "", StringComparison.Ordinal)
        );
        FittedValue slope = model.Estimates.Single(weight => weight.Feature == "x");
        ReducedModel steeper = model.WithParameters(new Dictionary<string, double> { [slope.Term] = slope.Value + 1 });
        Assert.Equal(0.5, steeper.GetClosureTerm([0.5])[0] - model.GetClosureTerm([0.5])[0], 1e-12);
    }

    [Fact]
    public void The_standard_errors_of_shortened_weights_match_their_scatter()
    {
        const string Noisy = "slow x; fast u; x' = -x + u; u' = 20*(1 + 0.5*x - u); noise x = 1, u = 10";
        FittedValue[] constants =
        [
            .. from seed in Enumerable.Range(1, 12)
            select ReducerOf(Noisy, seed).Make(new(ClosureKind.Regression) { Degree = 1, MaxTerms = 2 }).Estimates[0],
        ];

        // The deviation of twelve values is within a factor of two of the truth but for one time in a hundred.
        Assert.All(constants, constant => Assert.Equal("1", constant.Feature));
        Assert.InRange(
            constants.Select(one => one.Value).StandardDeviation() / constants.Average(one => one.StandardError),
            0.5,
            2
        );
    }

    [Theory]
    [InlineData(ClosureKind.Polynomial)]
    [InlineData(ClosureKind.Regression)]
    [InlineData(ClosureKind.Averaged)]
    [InlineData(ClosureKind.Memory)]
    [InlineData(ClosureKind.Empirical)]
    [InlineData(ClosureKind.Auto)]
    public void MaxTerms_limits_every_fit_and_is_saved(ClosureKind kind)
    {
        Assert.True(Shared.Value.Make(new(ClosureKind.Polynomial)).TermCount > 2);
        ReducedModel model = Shared.Value.Make(new(kind) { MaxTerms = 2 });
        Assert.InRange(model.TermCount, 1, 2);
        Assert.InRange(
            model.Estimates.Count(weight => !weight.Feature!.Contains("noise", StringComparison.Ordinal)),
            1,
            2
        );

        string path = Path.Combine(Path.GetTempPath(), Path.GetRandomFileName() + ".nc");
        ResultFile.Save([model], path);
        var loaded = (ReducedModel)ResultFile.Load(path)[0];
        File.Delete(path);
        Assert.Equal((2, model.TermCount), (loaded.Settings.MaxTerms, loaded.TermCount));
    }

    [Fact]
    public void Averaged_warns_when_MaxTerms_costs_terms_that_matter()
    {
        bool Warns(int most) =>
            Shared
                .Value.Make(new(ClosureKind.Averaged) { MaxTerms = most })
                .Warnings.Any(warning => warning.Contains("-MaxTerms", StringComparison.Ordinal));
        Assert.Equal((true, false), (Warns(1), Warns(4)));
    }

    [Fact]
    public void MaxTerms_is_refused_or_warned_of_where_it_cannot_apply()
    {
        static ClosureSettings[] Combine(int most, List<string> warnings, params ClosureKind[] kinds) =>
            ClosureChoice.Combine(
                [.. kinds.Select(kind => new ClosureSettings(kind))],
                [],
                null,
                false,
                warnings,
                maxTerms: most
            );
        Plain.Refused("InvalidSetting", "-MaxTerms is for Polynomial", () => Combine(3, [], ClosureKind.Fdt));
        Plain.Refused("InvalidSetting", "MaxTerms is 0", () => Combine(0, [], ClosureKind.Memory));
        List<string> warnings = [];
        Assert.Equal([null, 3], Combine(3, warnings, ClosureKind.Fdt, ClosureKind.Memory).Select(one => one.MaxTerms));
        Assert.Contains("does not limit Fdt", Assert.Single(warnings), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(ClosureKind.Polynomial, 0)]
    [InlineData(ClosureKind.Regression, 0)]
    [InlineData(ClosureKind.Memory, 0)]
    [InlineData(ClosureKind.Polynomial, 288)]
    [InlineData(ClosureKind.Regression, 288)]
    [InlineData(ClosureKind.Memory, 288)]
    public void The_printed_term_is_the_model_in_the_range_that_it_names(ClosureKind kind, int offset)
    {
        ReducedModel model = ReducerOf(
                $"slow T; fast u; let x = T - {offset}; T' = -x + u; u' = 50*(0.5*x - 0.4*x^2 - 0.2*x^3 - u); noise T = 0.7; start T = {offset}"
            )
            .Make(new(kind));
        Assert.DoesNotContain("max(", model.ClosureTerm, StringComparison.Ordinal);
        Assert.Contains("max(", model.Equations, StringComparison.Ordinal);
        string[] words = model.ClosureTerm.Split('\n')[^1].Split(' ');
        double End(int place) => double.Parse(words[place], System.Globalization.CultureInfo.InvariantCulture);
        ReducedModel printed = ReducedModel.FromEquations(model.ClosureTerm, model.System);
        double[][] states = [.. Enumerable.Range(1, 9).Select(k => new[] { End(4) + (k * (End(6) - End(4)) / 10) })];
        Plain.Close(
            [.. states.Select(state => model.GetTendency(state)[0])],
            [.. states.Select(state => printed.GetTendency(state)[0])],
            0.01
        );
    }

    [Fact]
    public void A_bound_of_the_system_itself_stays_in_the_printed_term()
    {
        ReducedModel model = ReducerOf("slow x; fast u; x' = -x - max(x, 0.25)*u; u' = 50*(1 + 0.5*x - u); noise x = 1")
            .Make(new(ClosureKind.Regression));
        Assert.Contains("max(x, 0.25)", model.ClosureTerm, StringComparison.Ordinal);
        Assert.DoesNotContain("min(", model.ClosureTerm, StringComparison.Ordinal);
    }

    [Fact]
    public void A_known_factor_goes_on_beyond_the_data_of_a_shortened_fit()
    {
        // Within the data the two forms give the same terms, but only −x u goes on damping beyond them.
        ReducedModel model = ReducerOf(
                "slow x; fast u, v; x' = -x*u + v; u' = 100*(2 - u); v' = 100*(0.5*x - v); noise x = 1, u = 1"
            )
            .Make(new(ClosureKind.Regression) { Degree = 1 });
        Assert.Equal(-2, (model.GetTendency([20])[0] - model.GetTendency([10])[0]) / 10, 0.05);
    }

    [Fact]
    public void Sources_that_drive_one_variable_become_one() =>
        AssertSameDiffusion([W[0] + (X * W[1]), 2 * W[2]], sources: 2);

    [Fact]
    public void A_noise_of_lower_rank_has_fewer_sources() =>
        AssertSameDiffusion([Y * (W[0] + (2 * W[1]) - W[2]), (1 + X) * (W[0] + (2 * W[1]) - W[2])], sources: 1);

    [Fact]
    public void Sources_that_correlate_two_variables_stay() =>
        AssertSameDiffusion([W[0] + (Y * W[1]), (X * W[1]) + W[2]], sources: 3);

    [Fact]
    public void Sources_are_not_merged_under_a_root_that_vanishes() =>
        AssertSameDiffusion([(X * W[0]) + (Y * W[1]), W[2]], sources: 3);

    [Theory]
    [InlineData(1, 2)]
    [InlineData(1e-3, 1)]
    public void A_small_correlation_goes_only_from_a_noise_that_the_climate_does_not_feel(double share, int entries)
    {
        Diffusion shorter = Simplified([W[0] + (0.1 * W[1]), W[1]], share);
        Assert.Equal(entries, Diffusion.Factors()(shorter.Terms[0]).Length);
        Assert.Equal(1.01, shorter.WhiteIntensity(0).Value, 1e-12);
    }

    [Fact]
    [Trait("Length", "Long")]
    public void Wells_prints_in_two_hundred_characters()
    {
        ReducedModel model = new Reducer(SystemBuilder.BuiltIn("Wells")).Make(
            new(ClosureKind.Regression, NoiseKind.White)
        );
        Assert.InRange(model.ClosureTerm.Length, 1, 200);
        Assert.Single(model.Dynamics.NoiseTimes);
    }

    [Theory]
    [Trait("Length", "Long")]
    [InlineData(ClosureKind.Regression)]
    [InlineData(ClosureKind.Averaged)]
    public void The_drift_under_a_varying_friction_is_as_near_its_limit_as_the_model_says(ClosureKind kind)
    {
        // The limit of small mass is dq = (−q/g − g′/g²) dt + √(2/g) dW in Itô's sense, and q is standard normal.
        ReducedModel model = new Reducer(
            SystemBuilder.FromEquations(
                "slow q; fast v; separation 0.01; let g = 1.5 + sin(q); q' = v; v' = (-q - g*v)/0.01; noise v = sqrt(2*g)/0.01"
            )
        ).Make(new(kind, NoiseKind.White));
        Expr g = 1.5 + Function.Sin.Of(X),
            error =
                model.Expanded.Tendency[0]
                + model.Expanded.Noise.InducedDrift(1)[0]
                + (X / g)
                + (Function.Cos.Of(X) / (g * g));
        double stated = double.Parse(
            model.Summary.Split("uncertain by ")[1],
            System.Globalization.CultureInfo.InvariantCulture
        );
        double[][] states = Array.FindAll(Normal(4000, 1), state => Math.Abs(state[0]) < 2);

        // The drift itself has a root mean square of 1. A norm over a few terms seldom passes twice its expectation.
        Assert.InRange(stated, 0, 0.1);
        Assert.InRange(Math.Sqrt(StateSample.Means([error * error], states)[0]), 0, 2 * stated);
    }

    private static Reducer ReducerOf(string equations, int seed = 1) =>
        new(Simulator.Run(SystemBuilder.FromEquations(equations), new RunSettings { Duration = 800, Seed = seed }));

    private static double[][] Normal(int count, int width)
    {
        var random = RandomStream.For(1, "states");
        return
        [
            .. Enumerable
                .Range(0, count)
                .Select(_ => Enumerable.Range(0, width).Select(_ => random.NextNormal()).ToArray()),
        ];
    }

    private static Diffusion Simplified(Expr[] terms, double share) =>
        new NoiseSimplifier(
            SystemBuilder.FromEquations(
                "slow x, y; fast a, b, c; x' = a + y*b - x; y' = c - y; a' = -a; b' = -b; c' = -c; noise a = 1, b = 1, c = 1"
            ),
            Normal(512, 2),
            share,
            new WorkMonitor()
        ).Of(new(terms, [NoiseArray.Of([0, 1, 2], isIto: false)]));

    /// <summary>The law of a diffusion is set by its covariance and by the drift that its noise induces.</summary>
    private static void AssertSameDiffusion(Expr[] terms, int sources)
    {
        static double[] Law(Diffusion noise) =>
            [
                .. StateSample
                    .Evaluate(
                        [
                            noise.WhiteIntensity(0),
                            noise.WhiteIntensity(1),
                            (noise with { Terms = [noise.Terms[0] + noise.Terms[1]] }).WhiteIntensity(0),
                            .. noise.InducedDrift(2),
                        ],
                        Normal(5, 2)
                    )
                    .SelectMany(row => row),
            ];
        Diffusion shorter = Simplified(terms, share: 1);
        Assert.Equal(sources, shorter.SourceCount);
        Plain.Close(Law(new(terms, [NoiseArray.Of([0, 1, 2], isIto: false)])), Law(shorter), 1e-9);
    }
}
