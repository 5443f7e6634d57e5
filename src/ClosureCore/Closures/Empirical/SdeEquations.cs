using ClosureCore.Equations.Writing;
using ClosureCore.Fitting;
using ClosureCore.Fitting.Empirical;
using ClosureCore.Foundation;
using ClosureCore.Statistics;
using ClosureCore.Symbolic;
using ClosureCore.Systems;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Closures.Empirical;

/// <summary>A fitted model as expressions and labels, in the names and the units of its record.</summary>
internal sealed class SdeEquations
{
    private readonly Sde _model;
    private readonly Pairs _pairs;
    private readonly VariableArray[] _slow;
    private readonly VariableArray[] _hidden;
    private readonly int[] _filters;
    private readonly TrainingRange _range;

    public SdeEquations(Sde model, VariableArray[] slow)
    {
        (_model, _pairs, _slow, _filters) = (model, model.Basis.Pairs, slow, model.Filters);
        var names = new FreshNames([.. slow.Select(array => array.Name), .. _pairs.Inputs.Select(input => input.Name)]);
        _hidden = _filters is []
            ? []
            : [new(names.Take("m", "memory"), _pairs.Width, _filters is [_] ? [] : [_filters.Length])];
        Names = [.. slow.Concat(_hidden).SelectMany(array => Enumerable.Range(0, array.Count).Select(array.NameOf))];

        _range = _pairs.Range;
    }

    /// <summary>The variables, and then the hidden ones.</summary>
    public string[] Names { get; }

    /// <summary>What turns a weight into the record's units.</summary>
    /// <param name="variable">The variable whose equation it is in.</param>
    /// <param name="power">1 in the drift, and 2 in the variance of the noise.</param>
    /// <param name="term">The term that it multiplies.</param>
    public double UnitOf(int variable, int power, Feature term) =>
        term.Arguments()
            .Aggregate(Math.Pow(_pairs.Deviation(variable), power) / _pairs.Interval, (unit, factor) =>
                unit
                / (
                    factor.Uses == Spaces.Fast
                        ? _pairs.Inputs[factor.Index].Deviation
                        : _pairs.Deviation(ExprWalks.IndicesIn(factor, Spaces.Slow)[0])
                )
            );

    public string Label(Feature term)
    {
        string Factor(Expr factor) =>
            factor.Uses == Spaces.Time
                ? Message.Of($"{factor.Function!.Name}({2 * term.Harmonic}*pi*t/{_pairs.Period})")
            : factor.Operands is [var x, var filter]
                ? $"({Names[x.Index]} - {Names[_pairs.Width + Array.IndexOf(_filters, filter.Index)]})"
            : factor.Uses == Spaces.Fast ? Centred(_pairs.Inputs[factor.Index].Name, _pairs.Width + factor.Index)
            : Centred(Names[factor.Index], factor.Index);
        string Centred(string name, int place) =>
            _model.Basis.Centres[place] is not 0 and var centre
                ? $"({name} {(centre > 0 ? '-' : '+')} {Notation.Number(Math.Abs(centre))})"
                : name;
        return string.Join(
            '*',
            term.Factors()
                .CountBy(Factor)
                .Select(power => power.Key + (power.Value > 1 ? Message.Of($"^{power.Value}") : ""))
                .DefaultIfEmpty("1")
        );
    }

    /// <summary>The whole model, with its weights as parameters. A stable linear one holds at any state, and has no training range.</summary>
    public ClosureTerms Terms(
        string summary,
        SdeReplicates replicates,
        bool isStableAndLinear,
        bool isNoisy,
        double longestStep
    )
    {
        var table = new WeightTable();
        Expr Drift(int i) => Sum(_model.DriftTerms(i), table.Parameters(Names[i], Form(i, replicates)), isNoise: false);
        Expr Filter(int i) =>
            _model.Basis.RateOf(i) / _pairs.Interval * InRecord(_model.Basis.Anomaly(i), isClamped: false);
        Expr[] drift = [.. Enumerable.Range(0, _pairs.Width).Select(Drift)];
        Expr[] tendency = [.. drift, .. _filters.Select(Filter)];
        var terms = new ClosureTerms(tendency, summary)
        {
            Slow = _slow,
            InputRanges =
            [
                .. _model.InputsIn(2).Select(input => new ValueRange(input.Name, input.Range.Least, input.Range.Most)),
            ],
            Hidden = _hidden,
            Start = [.. new Expr?[_pairs.Width], .. _filters.Select(i => _model.Basis.State[i % _pairs.Width])],
            Noise = isNoisy && _model.HasNoise ? Noise(table) : null,
            TrainingRange = isStableAndLinear ? null : _range,
            Step = Math.Min(longestStep, _pairs.Interval / _model.Steps),
        };
        return table.Bind(terms, null);
    }

    /// <summary>One drift in the record's units, with the principal components of the jackknife as its deviations.</summary>
    private FittedForm Form(int i, SdeReplicates replicates)
    {
        Feature[] terms = [.. _model.DriftTerms(i)];
        double[] InUnits(IEnumerable<double> weights) =>
            [.. weights.Zip(terms, (weight, term) => weight * UnitOf(i, 1, term))];
        Expr[] values = Array.ConvertAll(terms, term => InRecord(term.Value, isClamped: false));
        if (terms is [] || replicates.Models is [])
        {
            return new(values, InUnits(_model.Drift[i].Weights), []);
        }

        double[][] weights = Array.ConvertAll(replicates.Models, other => other.Drift[i].Weights);
        Matrix<double> scatter =
                replicates.Magnification * CreateMatrix.DenseOfRowArrays(Jackknife.Deviations(weights, sums => sums)),
            axes = scatter.TransposeAndMultiply(scatter).Evd(Symmetricity.Symmetric).EigenVectors;
        var components = axes.TransposeThisAndMultiply(scatter).EnumerateRows().Skip(1).Reverse().Take(terms.Length);
        return new(values, InUnits(_model.Drift[i].Weights), [.. components.Select(InUnits)]);
    }

    /// <summary>Where there are several noises, each has a factor of its own.</summary>
    private Diffusion Noise(WeightTable table)
    {
        int[] noisy = [.. Enumerable.Range(0, _pairs.Width).Where(i => _model.Noise[i].Level > 0)];
        IEnumerable<Expr> Weights(int i) =>
            _model.NoiseTerms(i).Zip(_model.Noise[i].Weights, (term, weight) => (Expr)(weight * UnitOf(i, 2, term)));
        Expr Variance(int i) => Sum(_model.NoiseTerms(i), Weights(i), isNoise: true);
        Expr Of(NoiseRow row, int i) =>
            (noisy is [_] ? 1 : table.NoiseFactor(Names[i]))
            * Function.Sqrt.Of(Function.Max.Of(Variance(i), row.Least * UnitOf(i, 2, _model.Basis.Noise[0])))
            * Expr.Sum(noisy.Select((source, k) => (_model.Mixing[i, source], Expr.Variable(Spaces.Input, k))));
        return new Diffusion(
            [.. _model.Noise.Select((row, i) => row.Level > 0 ? Of(row, i) : 0), .. _filters.Select(_ => (Expr)0)],
            [NoiseArray.Of([.. Enumerable.Range(0, noisy.Length)], isIto: true)]
        );
    }

    /// <summary>Terms are grouped by wave. Beyond the range, a product or a noise keeps its value at the edge.</summary>
    private Expr Sum(IEnumerable<Feature> terms, IEnumerable<Expr> weights, bool isNoise) =>
        Expr.Sum(
            from entry in terms.Zip(weights)
            let factors = entry.First.Factors().ToLookup(factor => factor.Uses == Spaces.Time)
            let product = InRecord(
                factors[false].Aggregate(Expr.One, (rest, factor) => rest * factor),
                isNoise || entry.First.Degree > 1
            )
            group entry.Second * product by factors[true].SingleOrDefault(Expr.One) into alike
            select alike.Key * Expr.Sum(alike)
        );

    /// <summary>An expression of the basis in the model's variables, but for its unit.</summary>
    private Expr InRecord(Expr expr, bool isClamped)
    {
        Expr Variable(int i) =>
            i >= _pairs.Width ? Expr.Variable(Spaces.Fast, Array.IndexOf(_filters, i))
            : isClamped ? _range.Clamp(_model.Basis.State[i], i)
            : _model.Basis.State[i];
        return ExprWalks.Substitution(x =>
            x.Uses switch
            {
                Spaces.Slow => Variable(x.Index) - _model.Basis.Centres[x.Index % _pairs.Width],
                Spaces.Fast => InputWalks.Read(_pairs.Inputs[x.Index].Name, _pairs.Inputs[x.Index].Series)
                    - _model.Basis.Centres[_pairs.Width + x.Index],
                _ => x,
            }
        )(expr);
    }
}
