using ClosureCore.Dynamics;
using ClosureCore.Fitting.Likelihood;
using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;
using ClosureCore.Systems;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Fitting.Empirical;

/// <summary>
/// An equation with given terms and an additive noise, fitted to a record by maximum likelihood. Its parameters are the weights,
/// the lower triangle of the noise's root, any errors of measurement, and the rate of any memory, all in the units of its basis.
/// </summary>
internal sealed class SdeLikelihood
{
    // Per interval. A memory that fades faster differs from a derivative by too little for samples to show.
    private const double FastestMemory = 4;

    // A gain in log-likelihood that leaves each parameter within a twentieth of a standard error.
    private const double Tolerance = 1e-3;

    private readonly Basis _plain;
    private readonly Sde _guess;
    private readonly int _weights;

    private SdeLikelihood(Basis plain, Sde guess, double[] errors)
    {
        (_plain, _guess, _weights) = (plain, guess, guess.Drift.Sum(row => row.Terms.Length));
        Erring = [.. Enumerable.Range(0, errors.Length).Where(i => errors[i] > 0)];
    }

    /// <summary>The variables that have an error of measurement.</summary>
    public int[] Erring { get; }

    public LikelihoodFit Fit { get; private set; } = null!;

    public Sde Model => field ??= WithSteps(At(Fit.Best.Values));

    /// <summary>The error of measurement of each variable, in standard deviations.</summary>
    public double[] Errors =>
        [.. Enumerable.Range(0, Width).Select(i => Erring.Contains(i) ? Fit.Best.Values[PlaceOfError(i)] : 0)];

    /// <summary>In the units of the record.</summary>
    public double LogLikelihood { get; private set; }

    /// <summary>The log-likelihood less the penalty of Schwarz (1978, Ann. Stat. 6).</summary>
    public double Evidence => LogLikelihood - (Fit.Best.Values.Length * Penalty / 2);

    /// <summary>The squared number of standard errors that a parameter needs to pay for itself.</summary>
    private double Penalty => Math.Log(Fit.Best.Innovations.Errors.Length);

    private int Width => _plain.Width;

    private bool HasMemory => _guess.Filters is not [];

    private int FirstError => _weights + (Width * (Width + 1) / 2);

    private double SlowestMemory => Math.Min(FastestMemory / 2, 1 / _plain.Pairs.LongestMemory);

    /// <summary>The number of parameters with so many terms in each equation, and with errors of measurement.</summary>
    public static double CountOf(int width, double terms) => width * (terms + ((width + 3) / 2.0));

    /// <summary>The fit; null if the filter fails at the guess, or finds no maximum.</summary>
    /// <param name="plain">The basis without a memory.</param>
    /// <param name="guess">The terms and their first values, in that basis or in it with one memory.</param>
    /// <param name="errors">The first value of each error of measurement; zero for none.</param>
    /// <param name="record">The record, in its own units.</param>
    /// <param name="options">The seed and the threads.</param>
    /// <param name="monitor">Cancels the work.</param>
    public static SdeLikelihood? Of(
        Basis plain,
        Sde guess,
        double[] errors,
        Observations record,
        SdeFit.Options options,
        WorkMonitor monitor
    )
    {
        var made = new SdeLikelihood(plain, guess, errors);
        int width = plain.Width;
        var data = new Observations(
            record.Name,
            record.Columns,
            Array.ConvertAll(record.Segments, one =>
                one with
                {
                    Values = [.. one.Values.Select((value, k) => plain.Standardised(value, k % width))],
                }
            )
        );
        (double Value, bool IsPositive)[] start = [.. made.Start(errors)];
        StateSpace space = made.Space(record.Columns, start.Length);
        var how = new LikelihoodFit.Options(
            Array.ConvertAll(start, one => one.IsPositive),
            (_, _) => [.. data.Mean, .. guess.Filters.Select(filter => data.Mean[filter % width])],
            RandomStream.For(options.Seed, "filter"),
            options.Threads
        )
        {
            Tolerance = Tolerance,
        };
        try
        {
            if (
                LikelihoodFit.Of(space, data, Array.ConvertAll(start, one => one.Value), how, monitor)
                is not { Best.IsMaximum: true } fit
            )
            {
                return null;
            }

            made.Fit = fit;
            made.LogLikelihood =
                fit.Best.LogLikelihood
                - Enumerable.Range(0, width).Sum(i => data.Known(i).Count() * Math.Log(plain.Pairs.Deviation(i)));
            return made;
        }
        catch (ClosureException error) when (error.Kind is FailureKind.InvalidResult or FailureKind.LimitExceeded)
        {
            // The equation blew up between samples. The search reports it as a fit that did not settle.
            return null;
        }
    }

    public int PlaceOfError(int variable) => FirstError + Array.IndexOf(Erring, variable);

    /// <summary>The errors of measurement, with zero for each whose variance is within two standard errors of it.</summary>
    public double[] SignificantErrors() =>
        [
            .. Errors.Select(
                (error, i) => error > 0 && error > 4 * Fit.Uncertainty.StandardError(PlaceOfError(i)) ? error : 0
            ),
        ];

    /// <summary>The model without the terms that do not pay their penalty, which go one at a time by Wald's test.</summary>
    public Sde Pruned()
    {
        (Vector<double> values, Matrix<double> covariance) = (
            CreateVector.DenseOfArray(Fit.Best.Values),
            Fit.Uncertainty.Covariance
        );
        List<int> kept = [.. Enumerable.Range(0, _weights)];
        double Score(int k) =>
            covariance[k, k] > 0 ? values[k] * values[k] / covariance[k, k] : double.PositiveInfinity;
        while (kept is not [] && kept.MinBy(Score) is var weakest && Score(weakest) < Penalty)
        {
            Vector<double> column = covariance.Column(weakest);
            (values, covariance) = (
                values - (column * values[weakest] / column[weakest]),
                covariance - (column.OuterProduct(column) / column[weakest])
            );
            kept.Remove(weakest);
        }

        int first = 0;
        Selection Kept(Selection row)
        {
            int[] places = [.. Enumerable.Range(0, row.Terms.Length).Where(k => kept.Contains(first + k))];
            var shorter = new Selection(
                Array.ConvertAll(places, k => row.Terms[k]),
                Array.ConvertAll(places, k => values[first + k]),
                0,
                0
            );
            first += row.Terms.Length;
            return shorter;
        }

        return Model with
        {
            Drift = Array.ConvertAll(Model.Drift, Kept),
        };
    }

    /// <summary>Models just to either side of the fit along each axis of its covariance, which is the delta method.</summary>
    public SdeReplicates Replicates()
    {
        (double[] best, Matrix<double> covariance) = (Fit.Best.Values, Fit.Uncertainty.Covariance);
        double[] errors = [.. covariance.Diagonal().Select(variance => variance > 0 ? Math.Sqrt(variance) : 1)];
        var eigen = covariance.MapIndexed((i, j, value) => value / (errors[i] * errors[j])).Evd(Symmetricity.Symmetric);
        double share = 1e-3 / Math.Max(1, errors.Max());
        Sde[] models =
        [
            .. from axis in Enumerable.Range(0, best.Length)
            from sign in (int[])[-1, 1]
            let size = sign * share * Math.Sqrt(Math.Max(0, eigen.EigenValues[axis].Real))
            select At(
                Fit.Scoring.Moved(best, [.. errors.Select((error, k) => size * error * eigen.EigenVectors[k, axis])])
            ),
        ];
        return new(models, ParameterUncertainty.NormalFactor, Math.Sqrt(best.Length / (models.Length - 1.0)) / share);
    }

    private Sde WithSteps(Sde model) => model with { Steps = StepRule.StepsAtTypicalStates(model, _plain) };

    private int PlaceOfRoot(int row, int column) => _weights + (row * (row + 1) / 2) + column;

    /// <summary>The rate of the memory as a function of a positive parameter, which keeps it within its bounds.</summary>
    private Expr Rate(Expr odds) => SlowestMemory + ((FastestMemory - SlowestMemory) * odds / (1 + odds));

    private IEnumerable<(double, bool)> Start(double[] errors)
    {
        // A noise that starts at zero could not grow.
        const double LeastNoise = 1e-3;
        double share = HasMemory
            ? Math.Clamp((_guess.Basis.Rates[0] - SlowestMemory) / (FastestMemory - SlowestMemory), 1e-3, 0.9)
            : 0;
        return
        [
            .. _guess.Drift.SelectMany(row => row.Weights, (_, weight) => (weight, false)),
            .. from i in Enumerable.Range(0, Width)
            from j in Enumerable.Range(0, i + 1)
            let root = Math.Sqrt(_guess.Noise[i].Level) * _guess.Mixing[i, j]
            select (i == j ? Math.Max(LeastNoise, root) : root, i == j),
            .. Erring.Select(i => (errors[i], true)),
            .. Enumerable.Repeat((share / (1 - share), true), HasMemory ? 1 : 0),
        ];
    }

    /// <summary>The equations in the record's time. As in the finished model, a product keeps its value beyond the data.</summary>
    private StateSpace Space(IReadOnlyList<string> names, int count)
    {
        (Basis basis, Expr[] open, int[] filters) = (
            _guess.Basis,
            Expr.Variables(Spaces.Parameter, count),
            _guess.Filters
        );
        TrainingRange range = _plain.Pairs.Range;
        Func<Expr, Expr> Placed(bool isClamped) =>
            ExprWalks.Substitution(x =>
                x.Uses switch
                {
                    Spaces.Fast => basis.InputAt(x.Index, Expr.Time),
                    Spaces.Slow when x.Index >= Width => Expr.Variable(Spaces.Fast, Array.IndexOf(filters, x.Index)),
                    Spaces.Slow when isClamped => Expr.Clamp(
                        x,
                        basis.Standardised(range.Least[x.Index], x.Index),
                        basis.Standardised(range.Most[x.Index], x.Index)
                    ),
                    _ => x,
                }
            );

        (int next, double interval) = (0, _plain.Pairs.Interval);
        int[] all = [.. Enumerable.Range(0, Width)];
        Expr[] drift =
        [
            .. all.Select(i =>
                Expr.Sum(_guess.DriftTerms(i).Select(term => open[next++] * Placed(term.Degree > 1)(term.Value)))
                / interval
            ),
            .. filters.Select(filter => Rate(open[^1]) * Placed(false)(basis.Anomaly(filter)) / interval),
        ];
        Expr Noise(int i) =>
            Expr.Sum(all[..(i + 1)].Select(j => open[PlaceOfRoot(i, j)] * Expr.Variable(Spaces.Input, j)))
            / Math.Sqrt(interval);
        var equations = new SystemEquations(
            [new("x", 0, [Width]), new("m", Width, [filters.Length])],
            Width,
            drift,
            new([.. all.Select(Noise), .. filters.Select(_ => (Expr)0)], [NoiseArray.Of(all, isIto: true)]),
            []
        )
        {
            ParameterCount = count,
        };
        return new(
            equations,
            [
                .. all.Select(i => new Observable(
                    names[i],
                    equations.VariableAt(i),
                    Erring.Contains(i) ? open[PlaceOfError(i)] : 0
                )),
            ]
        );
    }

    private Sde At(double[] values)
    {
        Matrix<double> root = CreateMatrix.Dense(Width, Width, (i, j) => j <= i ? values[PlaceOfRoot(i, j)] : 0);
        Vector<double> sizes = root.RowNorms(2);
        int next = 0;
        return new(
            HasMemory ? _plain.WithMemory(Rate(values[^1]).Value) : _plain,
            Array.ConvertAll(_guess.Drift, row => new Selection(
                row.Terms,
                values[next..(next += row.Terms.Length)],
                0,
                0
            )),
            [.. sizes.Select(size => NoiseRow.Constant([0], size * size))],
            root.MapIndexed((i, _, entry) => entry / sizes[i])
        );
    }
}
