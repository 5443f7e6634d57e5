using ClosureAdapters.Drawing;
using ClosureCore.Closures;
using ClosureCore.Fitting.Memory;
using ClosureCore.Foundation;
using ClosureCore.Reports.Measures;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;
using MathNet.Numerics.Statistics;

namespace ClosureCore.Reports;

/// <summary>
/// The panels of one set of variables of a reduced model. Its noise and its memory are measured on its own run just as on
/// the data, so that the sampling biases both alike.
/// </summary>
/// <param name="model">The model.</param>
/// <param name="key">Its entry in the legend.</param>
/// <param name="own">Its run, unless that failed or is not needed.</param>
/// <param name="truth">The data, if there are any, as a run with the model's variables.</param>
/// <param name="name">The name of the variables.</param>
/// <param name="variables">Their places.</param>
/// <param name="request">What was asked for.</param>
internal sealed class ModelPanels(
    ReducedModel model,
    ModelKey key,
    ModelSamples? own,
    Track? truth,
    string name,
    int[] variables,
    PlotRequest request
)
{
    // More dots merge into a blot.
    private const int Dots = 3000;
    private const int CurvePoints = 201;

    // The band of a term that reads other variables holds this share of the states, in bins that have enough for it.
    private const double Band = 0.9;
    private const int LeastInBin = 10;

    private readonly int _slow = model.Expanded.SlowCount;
    private readonly Trajectory? _data = truth is null ? null : ModelSamples.Opening(truth.Run!.Slow);
    private readonly UnitPair _units = request.Units(
        name,
        (model.Terms.Record ?? truth?.Run!.Slow) is { } record ? UnitPair.Of(record, variables) : null
    );

    /// <summary>
    /// Whether a model has neither noise nor hidden variables. Its own run would show only the error of the quadrature.
    /// </summary>
    public static bool IsBare(ReducedModel model) => model.HiddenNames is [] && model.Dynamics.NoiseTimes is [];

    public IEnumerable<CurvePanel> All(bool withKernel)
    {
        // With the hidden variables where they start, which for a memory is as if the present had always lasted.
        Expr[] present = Each(
            model.Expanded.Tendency,
            ExprWalks.Substitution(Spaces.Fast, k => model.Expanded.Start[_slow + k] ?? 0)
        );
        bool isRun = own is not null && !IsBare(model);
        (ModelKey Key, Residuals Left)[] records =
        [
            .. from record in new[] { (truth?.Key, Samples: _data), (Key: key, Samples: isRun ? own!.States : null) }
            where record.Samples is not null
            select (record.Key, new Residuals(record.Samples, variables, present)),
        ];
        double interval = (_data ?? own!.States).SampleInterval;
        int reach = records.Select(one => one.Left.Reach()).DefaultIfEmpty(Residuals.LeastReach).Max();
        string lack = IsBare(model) ? " (the model has none)" : "";
        yield return Term();
        yield return new CurvePanel(
            "Noise" + lack,
            _units.Label(name, value: 1),
            _units.Label(Message.Of($"RMS residual over Δt\u00A0=\u00A0{Timed(interval)}"), value: 1, time: -1),
            [.. records.Select(one => one.Key.Banded(one.Left.Size())), .. IsBare(model) ? (Series[])[NoNoise()] : []]
        )
        {
            Rule = 0,
        };
        yield return new CurvePanel(
            "Memory" + lack,
            _units.Label("Lag", time: 1),
            "Autocorrelation of the residual",
            records is []
                ? [key.Curve([], [])]
                : [.. records.Select(one => one.Key.Banded(one.Left.Correlation(reach)))]
        )
        {
            Rule = 0,
            SharedX = records is [] ? [0, reach * interval] : [],
            SharedY = [1],
        };
        if (withKernel)
        {
            (double[] Lags, double[] Values)? kernel = isRun
                ? MemoryKernel.Of(model, own!, variables[0], request.Monitor)
                : null;
            bool isZero = kernel is null && (isRun || IsBare(model));
            yield return new CurvePanel(
                isZero ? "Memory kernel (zero)" : "Memory kernel",
                _units.Label("Lag", time: 1),
                _units.Label($"Response to past {name}", time: -2),
                [
                    isZero
                        ? key.Curve([0, reach * interval], [0, 0])
                        : key.Curve(kernel?.Lags ?? [], kernel?.Values ?? []),
                ]
            )
            {
                Rule = 0,
            };
        }
    }

    private Expr[] Each(Expr[] all, Func<Expr, Expr>? change = null) =>
        Array.ConvertAll(variables, i => change?.Invoke(all[i]) ?? all[i]);

    private string Timed(double interval) => Message.Of($"{interval}\u00A0{_units.Time}").TrimEnd();

    private Series NoNoise()
    {
        Bins range = Bins.Over(Members(_data ?? own!.States), 1);
        return key.Curve([range.Least, range.Most], [0, 0]);
    }

    private CurvePanel Term()
    {
        Expr[] terms = Each(
            model.Terms.Unresolved(model.System),
            ExprWalks.Substitution(Spaces.Fast, k => Expr.Variable(Spaces.Slow, _slow + k))
        );
        bool readsHidden = ExprWalks.IndicesIn(terms[0], Spaces.Slow).Any(column => column >= _slow);
        Trajectory? states = readsHidden ? own?.States : _data ?? own?.States;
        Series? graph = states is null ? key.Curve([], []) : Graph(terms[0], states);
        string title = model.System is null ? "Drift" : "Closure term";
        return new CurvePanel(
            graph is not null ? title : Message.Of($"{title} (mean and {100 * Band}% range)"),
            _units.Label(name, value: 1),
            _units.Label(model.System is null ? $"Tendency of {name}" : "Unresolved tendency", value: 1, time: -1),
            [.. _data is null ? [] : (Series[])[Cloud(_data)], graph ?? Scatter(terms, states!)]
        );
    }

    /// <summary>The true coupling where the data hold it, and otherwise what the resolved part leaves of their differences.</summary>
    private Series Cloud(Trajectory data)
    {
        Coupling? coupling = model.System?.Coupling;
        (double X, double Y)[] dots;
        string label = truth!.Key.Label;
        if (coupling is not null && truth.Run!.FastSummary?.Forms is { } forms)
        {
            Trajectory slow = truth.Run.Slow;
            (int Sample, int Member)[] places = [.. forms.Spread(Math.Max(1, Dots / variables.Length))];
            double[][] rows = Array.ConvertAll(places, at =>
                (double[])[.. slow.GetState(at.Sample, at.Member), .. forms.GetState(at.Sample, at.Member)]
            );
            double[] values = new TableKernel(
                Each(coupling.Close(Expr.Variables(Spaces.Slow, rows[0].Length)[_slow..])),
                rows[0].Length
            ).Evaluate([.. rows.SelectMany(row => row)], k => slow.TimeOf(places[k].Sample));
            (dots, label) = (
                [.. rows.SelectMany(row => variables.Select(i => row[i])).Zip(values)],
                $"{label}, samples"
            );
        }
        else
        {
            var left = new Residuals(
                data,
                variables,
                coupling is null ? Array.ConvertAll(variables, _ => (Expr)0) : Each(coupling.Resolved)
            );
            (double X, double Y)[] all = [.. left.States.SelectMany(x => x).Zip(left.Values.SelectMany(y => y))];
            int count = Math.Min(Dots, all.Length);
            (dots, label) = (
                [.. Enumerable.Range(0, count).Select(k => all[(long)k * all.Length / count])],
                Message.Of($"{label}, differences over Δt = {Timed(left.Interval)}")
            );
        }

        return new Series(label, Array.ConvertAll(dots, dot => dot.X), Array.ConvertAll(dots, dot => dot.Y))
        {
            Stroke = Stroke.Cloud,
        };
    }

    /// <summary>
    /// The term over the range of the samples, or of the model's climate; null unless its own variable decides it.
    /// </summary>
    private Series? Graph(Expr term, Trajectory states)
    {
        // A fence reads other variables, but acts only beyond the range of the training data.
        const double Rarely = 0.01;
        int variable = variables[0];
        double[] first = states.GetState(0);
        Expr alone = ExprWalks.Substitution(Spaces.Slow, i => i == variable ? Expr.Variable(Spaces.Slow, i) : first[i])(
            term
        );
        double[][] both = Fitting.StateSample.Evaluate([term, alone], states.Thin(Fitting.StateSample.Size));
        double rounding = 1e-9 * both.Max(pair => Math.Abs(pair[0]));
        if (
            term.Uses.HasFlag(Spaces.Time)
            || both.Count(pair => Math.Abs(pair[0] - pair[1]) > rounding) > Rarely * both.Length
        )
        {
            return null;
        }

        Bins range = Bins.Over(
            _data is null && model.Reference is { Slow: var climate }
                ?
                [
                    [climate.Least[variable], climate.Most[variable]],
                ]
                : Members(states),
            CurvePoints - 1
        );
        double[] x = [.. Enumerable.Range(0, CurvePoints).Select(k => range.Least + (k * range.Width))];
        Expr ofX = ExprWalks.Substitution(Spaces.Slow, _ => Expr.Variable(Spaces.Slow, 0))(alone);
        return key.Curve(x, new TableKernel([ofX], 1).Evaluate(x, _ => 0));
    }

    private Series Scatter(Expr[] terms, Trajectory states)
    {
        double[][] values = new TableKernel(terms, states.VariableCount).Evaluate(states);
        double[][] x = [.. Members(states)];
        Bins bins = Bins.Over(x, Bins.CountFor((double)x.Length * states.SampleCount, 40));
        (double X, double Y)[][] full =
        [
            .. from series in x.Index()
            from sample in series.Item.Index()
            group (
                sample.Item,
                values[series.Index / terms.Length][(sample.Index * terms.Length) + (series.Index % terms.Length)]
            ) by bins.Of(sample.Item) into bin
            where bin.Count() >= LeastInBin
            orderby bin.Key
            select bin.ToArray(),
        ];
        double[] Across(Func<IEnumerable<double>, double> summary) =>
            Array.ConvertAll(full, bin => summary(bin.Select(one => one.Y)));
        return key.Curve(Array.ConvertAll(full, bin => bin.Average(one => one.X)), Across(Enumerable.Average)) with
        {
            Lower = Across(all => all.Quantile((1 - Band) / 2)),
            Upper = Across(all => all.Quantile((1 + Band) / 2)),
        };
    }

    private IEnumerable<double[]> Members(Trajectory states) =>
        from member in Enumerable.Range(0, states.Members)
        from i in variables
        select states.GetSeries(i, member);
}
