using ClosureCore.Equations.Writing;
using ClosureCore.Fitting.Empirical;
using ClosureCore.Foundation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Closures.Empirical;

/// <summary>A fitted model as expressions and labels, in the names and the units of its record.</summary>
internal sealed class SdeEquations
{
    // The range of the data is widened by this share on each side, since a longer record would reach further.
    private const double Margin = 0.1;

    private readonly Sde _model;
    private readonly Pairs _pairs;
    private readonly VariableArray[] _slow;
    private readonly VariableArray[] _hidden;
    private readonly int[] _filters;
    private readonly double[] _least;
    private readonly double[] _most;

    public SdeEquations(Sde model, Pairs pairs, VariableArray[] slow)
    {
        (_model, _pairs, _slow, _filters) = (model, pairs, slow, model.Filters);
        var names = new FreshNames(slow.Select(array => array.Name));
        _hidden = _filters is []
            ? []
            : [new(names.Take("m", "memory"), pairs.Width, _filters is [_] ? [] : [_filters.Length])];
        Names = [.. slow.Concat(_hidden).SelectMany(array => Enumerable.Range(0, array.Count).Select(array.NameOf))];
        (double[] least, double[] most) = (pairs.Climate.Least, pairs.Climate.Most);
        _least = [.. least.Zip(most, (low, high) => low - (Margin * (high - low)))];
        _most = [.. least.Zip(most, (low, high) => high + (Margin * (high - low)))];
    }

    /// <summary>The variables, and then the hidden ones.</summary>
    public string[] Names { get; }

    /// <summary>What turns a weight into the record's units.</summary>
    /// <param name="variable">The variable whose equation it is in.</param>
    /// <param name="power">1 in the drift, and 2 in the variance of the noise.</param>
    /// <param name="term">The term that it multiplies.</param>
    public double UnitOf(int variable, int power, Term term) =>
        term.Factors.Aggregate(Math.Pow(_pairs.Deviation(variable), power) / _pairs.Interval, (unit, factor) =>
            unit / _pairs.Deviation(factor % _pairs.Width)
        );

    public string Label(Term term)
    {
        string Factor(int factor) =>
            factor >= _pairs.Width
                ? $"({Names[factor % _pairs.Width]} - {Names[_pairs.Width + Array.IndexOf(_filters, factor)]})"
            : _model.Basis.Centres[factor] is not 0 and var centre
                ? $"({Names[factor]} {(centre > 0 ? '-' : '+')} {Notation.Number(Math.Abs(centre))})"
            : Names[factor];
        string[] parts =
        [
            .. term
                .Factors.CountBy(factor => factor)
                .Select(power => Factor(power.Key) + (power.Value > 1 ? Message.Of($"^{power.Value}") : "")),
            .. term.Wave == 0
                ? []
                : (string[])
                    [Message.Of($"{(term.Wave % 2 == 1 ? "cos" : "sin")}({2 * term.Harmonic}*pi*t/{_pairs.Period})")],
        ];
        return parts is [] ? "1" : string.Join('*', parts);
    }

    /// <summary>The whole model. Unless it is linear and stable, a fence leads it back to its data.</summary>
    public ClosureTerms Terms(string summary, bool isFenced, bool isNoisy, double longestStep)
    {
        int width = _pairs.Width;
        Expr[] drift =
        [
            .. _model.Drift.Select(
                (row, i) => Sum(i, 1, row.Terms.Select(place => _model.Basis.Terms[place]), row.Weights)
            ),
        ];
        Expr[] fence = isFenced
            ? new Fitting.TrainingRange(_least, _most).Fence(Fitting.TrainingRange.RateFor(_pairs.Times.Max()), drift)
            : [];
        return new ClosureTerms(
            [
                .. drift.Select((rate, i) => isFenced ? rate + fence[i] : rate),
                .. _filters.Select(filter =>
                    _model.Basis.Rates[(filter / width) - 1] / _pairs.Interval * Factor(filter, false)
                ),
            ],
            summary
        )
        {
            Slow = _slow,
            Hidden = _hidden,
            Start = [.. new Expr?[width], .. _filters.Select(filter => Expr.Variable(Spaces.Slow, filter % width))],
            Noise = isNoisy && _model.HasNoise ? Noise() : null,
            TrainingRange = isFenced ? new(_least, _most) : null,
            Step = Math.Min(longestStep, _pairs.Interval / _model.Steps),
        };
    }

    private Diffusion Noise()
    {
        int[] noisy = [.. Enumerable.Range(0, _pairs.Width).Where(i => _model.Noise[i].Level > 0)];
        Expr Of(NoiseRow row, int i) =>
            Function.Sqrt.Of(Function.Max.Of(Sum(i, 2, row.Terms, row.Weights), row.Least * UnitOf(i, 2, row.Terms[0])))
            * Expr.Sum(noisy.Select((source, k) => (_model.Mixing[i, source], Expr.Variable(Spaces.Input, k))));
        return new Diffusion(
            [.. _model.Noise.Select((row, i) => row.Level > 0 ? Of(row, i) : 0), .. _filters.Select(_ => (Expr)0)],
            [NoiseArray.Of([.. Enumerable.Range(0, noisy.Length)], isIto: true)]
        );
    }

    /// <summary>Beyond the range, a product or a noise keeps the value that it has at the edge.</summary>
    private Expr Sum(int variable, int power, IEnumerable<Term> terms, double[] weights) =>
        Expr.Sum(
            from entry in terms.Zip(weights)
            let isHeld = power == 2 || entry.First.Factors.Length > 1
            let product = entry.First.Factors.Aggregate(Expr.One, (rest, factor) => rest * Factor(factor, isHeld))
            group (entry.Second * UnitOf(variable, power, entry.First), product) by entry.First.Wave into alike
            select Wave(new Term([], alike.Key)) * Expr.Sum(alike)
        );

    private Expr Wave(Term term) =>
        term.Wave == 0
            ? 1
            : (term.Wave % 2 == 1 ? Function.Cos : Function.Sin).Of(
                Math.Tau * term.Harmonic / _pairs.Period!.Value * Expr.Time
            );

    private Expr Factor(int factor, bool isHeld)
    {
        Expr x = Expr.Variable(Spaces.Slow, factor % _pairs.Width);
        return factor >= _pairs.Width
            ? x - Expr.Variable(Spaces.Fast, Array.IndexOf(_filters, factor))
            : (isHeld ? Expr.Clamp(x, _least[factor], _most[factor]) : x) - _model.Basis.Centres[factor];
    }
}
