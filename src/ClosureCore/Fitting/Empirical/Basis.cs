using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;

namespace ClosureCore.Fitting.Empirical;

/// <summary>
/// The terms that an equation may have, as expressions of the time and of a state. The state holds each variable less its
/// centre, in standard deviations, and then the filters of those at each rate. Fast variable k stands for input k, in
/// the same units.
/// </summary>
internal sealed class Basis
{
    private readonly Dictionary<int, (int Along, Expr Slope)[]> _partials = [];
    private RowKernel? _kernel;

    private Basis(Pairs pairs, IEnumerable<Feature> terms, double[] centres, double[] rates)
    {
        (Pairs, Drift, Centres, Rates) = (pairs, new([.. terms]), centres, rates);
        State =
        [
            .. Expr.Variables(Spaces.Slow, StateCount),
            .. Waves.Select(wave => wave.Value),
            .. pairs.Inputs.Take(1).Select(_ => Expr.Time),
        ];
        IEnumerable<Feature> Powers(Expr x) => new PowerFeatures().Features(FeatureContext.Of([x], 2));
        Noise = [Drift.Features[0], .. Waves, .. State[..Width].SelectMany(Powers)];
    }

    public Pairs Pairs { get; }

    /// <summary>The terms of a drift, in the order of their degrees.</summary>
    public FeatureSet Drift { get; }

    /// <summary>The terms of a noise's variance: the constant, the waves, and then each variable and its square.</summary>
    public Feature[] Noise { get; }

    /// <summary>The centre of each variable and then of each input, in the record's units.</summary>
    public double[] Centres { get; }

    /// <summary>The rates of the filters, per interval.</summary>
    public double[] Rates { get; }

    public int Width => Pairs.Width;

    public int StateCount => Width * (1 + Rates.Length);

    public Feature[] Waves => Pairs.Seasons.Waves;

    /// <summary>The state; the waves, which paths carry as oscillators so that no step calls a sine; and with inputs, the time.</summary>
    public Expr[] State { get; }

    /// <summary>The pairs, which start from the values of <see cref="State"/>.</summary>
    public PairBlock[] Blocks => field ??= Evaluate(Pairs.Blocks(Rates));

    /// <summary>The starts of the forecasts in validation, likewise.</summary>
    public PairBlock[] Forecasts => field ??= Evaluate(Pairs.Forecasts(Rates));

    /// <summary>The number of terms that <see cref="Of"/> gives.</summary>
    public static double CountOf(int width, int inputs, int degree, int harmonics) =>
        MathNet.Numerics.SpecialFunctions.Binomial(width + inputs + degree, degree) + (2.0 * harmonics * (width + 1));

    /// <summary>Every monomial of the variables and the inputs up to a degree. The constant and the variables also vary with the seasons.</summary>
    /// <param name="pairs">The data.</param>
    /// <param name="degree">The degree.</param>
    /// <param name="near">A variable whose mean is within so many deviations of zero keeps zero as its centre.</param>
    public static Basis Of(Pairs pairs, int degree, double near)
    {
        double Centre(double mean, double deviation)
        {
            double unit = Round.Down(deviation / 50);
            return Math.Abs(mean) <= near * deviation ? 0 : Round.Clean(unit * Math.Round(mean / unit));
        }

        var terms = FeatureSet.Of(
            [new MonomialFeatures(), pairs.Seasons],
            FeatureContext.Of(
                [.. Expr.Variables(Spaces.Slow, pairs.Width), .. Expr.Variables(Spaces.Fast, pairs.Inputs.Length)],
                degree
            )
        );
        return new(
            pairs,
            terms
                .Features.Where(term => term.Harmonic == 0 || !term.Value.Uses.HasFlag(Spaces.Fast))
                .OrderBy(term => term.Degree),
            [
                .. pairs.Climate.Mean.Select((mean, i) => Centre(mean, pairs.Deviation(i))),
                .. pairs.Inputs.Select(input => Centre(input.Mean, input.Deviation)),
            ],
            []
        );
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

    /// <summary>An input at some time, as the terms read it.</summary>
    public Expr InputAt(int input, Expr time) =>
        (Function.OfInput(Pairs.Inputs[input].Name, Pairs.Inputs[input].Series).Of(time) - Centres[Width + input])
        / Pairs.Inputs[input].Deviation;

    public double RateOf(int filter) => Rates[(filter / Width) - 1];

    /// <summary>A variable less its filter at some place in the state. Times the rate, it is that filter's tendency.</summary>
    public Expr Anomaly(int filter) => Expr.Variable(Spaces.Slow, filter % Width) - Expr.Variable(Spaces.Slow, filter);

    /// <summary>The partial derivatives of a term of the drift that are not zero.</summary>
    public (int Along, Expr Slope)[] Partials(int term)
    {
        (int, Expr) Along(int i) => (i, ExprWalks.Derivative(x => x.Equals(State[i]) ? 1 : 0)(Drift.Values[term]));
        return _partials.GetValueOrDefault(term)
            ?? (_partials[term] = [.. ExprWalks.IndicesIn(Drift.Values[term], Spaces.Slow).Select(Along)]);
    }

    /// <summary>The blocks in this basis. A noise is taken at the first state and the middle of the interval.</summary>
    private PairBlock[] Evaluate(PairBlock[] blocks)
    {
        Func<Expr, Expr> read = ExprWalks.Substitution(x =>
            x.Uses == Spaces.Time
                ? Expr.Variable(Spaces.Slow, StateCount)
                : x + Standardised(Pairs.Climate.Mean[x.Index % Width], x.Index % Width)
        );
        Expr[] noise = ExprWalks.WithTime(Noise.Select(term => term.Value), Expr.Time + (Pairs.Interval / 2));
        _kernel ??= new([.. State.Concat(noise).Select(read)], GramAccumulator.BlockLength);
        return
        [
            .. from block in blocks
            let rows = _kernel.EvaluateRows(block.States)
            select block with
            {
                States = rows[..State.Length],
                NoiseTerms = rows[State.Length..],
            },
        ];
    }
}
