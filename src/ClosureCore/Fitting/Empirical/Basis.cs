using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;

namespace ClosureCore.Fitting.Empirical;

/// <summary>
/// The terms that an equation may have, as expressions of the time and of a state. The state holds each variable less its
/// centre, in standard deviations, and then the filters of those at each rate.
/// </summary>
internal sealed class Basis
{
    private readonly Lazy<(int Along, Expr Slope)[]>[] _partials;

    private Basis(Pairs pairs, IEnumerable<Feature> terms, double[] centres, double[] rates)
    {
        (Pairs, Drift, Centres, Rates) = (pairs, new([.. terms]), centres, rates);
        Expr[] variables = Expr.Variables(Spaces.Slow, StateCount);
        State = [.. variables, .. Waves.Select(wave => wave.Value)];
        Noise =
        [
            Drift.Features[0],
            .. Waves,
            .. new PowerFeatures()
                .Features(FeatureContext.Of(variables[..Width], 2))
                .OrderBy(power => power.Arguments()[0].Index),
        ];
        _partials =
        [
            .. Drift.Values.Select(term => new Lazy<(int, Expr)[]>(() =>
                Array.ConvertAll(ExprWalks.IndicesIn(term, Spaces.Slow), i =>
                    (i, ExprWalks.Derivative(x => x.Equals(variables[i]) ? 1 : 0)(term))
                )
            )),
        ];
    }

    public Pairs Pairs { get; }

    /// <summary>The terms of a drift, in the order of their degrees.</summary>
    public FeatureSet Drift { get; }

    /// <summary>The terms of a noise's variance: the constant, the waves, and then each variable and its square.</summary>
    public Feature[] Noise { get; }

    /// <summary>The centre of each variable, in the record's units.</summary>
    public double[] Centres { get; }

    /// <summary>The rates of the filters, per interval.</summary>
    public double[] Rates { get; }

    public int Width => Pairs.Width;

    public int StateCount => Width * (1 + Rates.Length);

    public Feature[] Waves => Pairs.Seasons.Waves;

    /// <summary>The state and then the waves, which paths carry as oscillators so that no step calls a sine.</summary>
    public Expr[] State { get; }

    /// <summary>The pairs, which start from the values of <see cref="State"/>.</summary>
    public PairBlock[] Blocks => field ??= Evaluate(State, Pairs.Blocks(Rates));

    /// <summary>The starts of the forecasts in validation, likewise.</summary>
    public PairBlock[] Forecasts => field ??= Evaluate(State, Pairs.Forecasts(Rates));

    /// <summary>The terms of the noise in each block, at the first state of each pair and the middle of its interval.</summary>
    public double[][][] NoiseValues =>
        field ??= Array.ConvertAll(
            Evaluate(
                ExprWalks.WithTime(Noise.Select(term => term.Value), Expr.Time + (Pairs.Interval / 2)),
                Pairs.Blocks(Rates)
            ),
            block => block.States
        );

    /// <summary>The number of terms that <see cref="Of"/> gives.</summary>
    public static double CountOf(int width, int degree, int harmonics) =>
        MathNet.Numerics.SpecialFunctions.Binomial(width + degree, degree) + (2.0 * harmonics * (width + 1));

    /// <summary>Every monomial up to a degree. The constant and the linear ones also vary with the seasons.</summary>
    /// <param name="pairs">The data.</param>
    /// <param name="degree">The degree.</param>
    /// <param name="near">A variable whose mean is within so many deviations of zero keeps zero as its centre.</param>
    public static Basis Of(Pairs pairs, int degree, double near)
    {
        double Centre(double mean, int i)
        {
            double unit = Round.Down(pairs.Deviation(i) / 50);
            return Math.Abs(mean) <= near * pairs.Deviation(i) ? 0 : Round.Clean(unit * Math.Round(mean / unit));
        }

        var terms = FeatureSet.Of(
            [new MonomialFeatures(), pairs.Seasons],
            FeatureContext.Of(Expr.Variables(Spaces.Slow, pairs.Width), degree)
        );
        return new(pairs, terms.Features.OrderBy(term => term.Degree), [.. pairs.Climate.Mean.Select(Centre)], []);
    }

    /// <summary>These terms in their places, and then each variable less its filter at another rate.</summary>
    public Basis WithMemory(double rate) =>
        new(
            Pairs,
            Drift.Features.Concat(
                Enumerable.Range(StateCount, Width).Select(filter => new Feature(Anomaly(filter), new(1, 1, 0, 1)))
            ),
            Centres,
            [.. Rates, rate]
        );

    /// <summary>A value of a variable as the state holds it.</summary>
    public double Standardised(double value, int variable) => (value - Centres[variable]) / Pairs.Deviation(variable);

    public double RateOf(int filter) => Rates[(filter / Width) - 1];

    /// <summary>A variable less its filter at some place in the state. Times the rate, it is that filter's tendency.</summary>
    public Expr Anomaly(int filter) => Expr.Variable(Spaces.Slow, filter % Width) - Expr.Variable(Spaces.Slow, filter);

    /// <summary>The partial derivatives of a term of the drift that are not zero.</summary>
    public (int Along, Expr Slope)[] Partials(int term) => _partials[term].Value;

    /// <summary>The blocks, with the values of some expressions in place of their first states.</summary>
    private PairBlock[] Evaluate(Expr[] expressions, PairBlock[] blocks)
    {
        Func<Expr, Expr> fromRecord = ExprWalks.Substitution(x =>
            x.Uses == Spaces.Time
                ? Expr.Variable(Spaces.Slow, StateCount)
                : x + Standardised(Pairs.Climate.Mean[x.Index % Width], x.Index % Width)
        );
        var kernel = new RowKernel(
            [.. expressions.Select(fromRecord)],
            GramAccumulator.BlockLength,
            [.. expressions.Select((_, k) => new[] { k })]
        );
        return Array.ConvertAll(blocks, block => block with { States = kernel.EvaluateRows(block.States) });
    }
}
