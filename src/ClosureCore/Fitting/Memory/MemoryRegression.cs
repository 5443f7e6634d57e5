using System.Runtime.CompilerServices;
using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;

namespace ClosureCore.Fitting.Memory;

/// <summary>
/// Fits the unexplained tendency of each slow variable to its neighbours and their past: a NARMAX model (Chorin and Lu
/// 2015, PNAS 112) in continuous time.
/// </summary>
internal sealed class MemoryRegression
{
    // The search for the filter needs only enough rows and terms to rank its rates.
    private const int SearchRows = 60_000;
    private const int SearchDegree = 3;
    private const int SearchOrbits = 3;
    private const int SearchBudget = 24;
    private const double SearchRidge = 1e-9;

    // The ridge that validation starts from.
    private const double TailRidge = 1e-7;

    // What an oscillating kernel must save, as a share of what a plain one saves. Less can come from a resonance that
    // only sharpens the last samples, and harms long correlations.
    private const double OscillationShare = 0.1;

    // Where the residual supplies this share of the variance of x, its filter spans only one correlation time. A longer one
    // would take over the damping of x, and leave a gap at low frequencies that no short noise matches.
    private const double DrivingShare = 0.1;
    private const int DrivingOrder = 6;

    // In units of the log-likelihood. The best of many filters gains a few by chance.
    private const double LeastEvidence = 15;

    // A residual that a filter can shrink by less is mostly white.
    private const double MostlyWhite = 0.7;

    private static readonly FitShape SearchShape = new(2, SearchDegree, 0, MemoryFilter.Levels);

    private static readonly FitShape NoMemory = SearchShape with { Lag = 0 };

    private readonly SlowRecord _record;
    private readonly MemoryLibrary _library;
    private readonly Recipe _recipe;
    private readonly int _mostOrder;
    private readonly Func<int, Whitening, double> _share;
    private readonly int? _threads;
    private readonly WorkMonitor _monitor;
    private readonly int[][] _orbits;
    private readonly FeatureSet[] _searchTerms;
    private readonly OnceEach<(int Orbit, FitShape Shape, Whitening Filter), ProductCollector> _collectors = new();
    private readonly OnceEach<
        (MemoryFilter Filter, FitShape? Shape, Whitening[] Whitenings, int Rows),
        StrongBox<double>
    > _errors = new();
    private readonly int _rows = SearchRows;
    private TrainingData? _observed;

    /// <param name="record">The data.</param>
    /// <param name="library">The candidate terms.</param>
    /// <param name="recipe">Their libraries and selectors.</param>
    /// <param name="mostOrder">The highest order of the residual's filter; zero takes the residual as white.</param>
    /// <param name="share">The share of an orbit's variance that a residual supplies.</param>
    /// <param name="threads">The most threads to use.</param>
    /// <param name="monitor">Cancels the work and reports its progress.</param>
    public MemoryRegression(
        SlowRecord record,
        MemoryLibrary library,
        Recipe recipe,
        int mostOrder,
        Func<int, Whitening, double> share,
        int? threads,
        WorkMonitor monitor
    )
    {
        (_record, _library, _mostOrder, _threads, _monitor) = (record, library, mostOrder, threads, monitor);
        (_orbits, _recipe, _share) = (record.Orbits.Members, recipe, share);

        _searchTerms =
        [
            .. _orbits.Select(
                (_, orbit) => library.Features(recipe.Features, null, orbit, SearchDegree, squared: false)
            ),
        ];

        // A filter and a whitening each depend on the other, so they are found in turn. In a linear system they can
        // stand in for each other, so a white noise is preferred where the equations have one and it nearly suffices.
        // Otherwise the colour belongs to the noise: a kernel in its place would filter the resolved tendency too.
        Whitening[] none = Array.ConvertAll(_orbits, _ => new Whitening([1], 0));
        (Filter, Whitenings) = (new MemoryFilter(0.3 / record.Interval, 0), none);
        Rewhiten(NoMemory);
        IsMostlyWhite = Whitenings.Take(library.MovingOrbits).Average(whitening => whitening.Unpredicted) > MostlyWhite;
        if (IsMostlyWhite && library.HasOwnNoise)
        {
            Whitenings = none;
        }
        else
        {
            Rewhiten(NoMemory);
        }

        Filter = Best([.. Grid()]).Filter;
        Filter = Polished();
        Rewhiten(SearchShape);

        // A resonance is sharp, and under a white noise it takes all the data to place it.
        _rows = IsMostlyWhite && Filter.Feedback > 0 ? SlowRecord.MostRows : SearchRows;
        Filter = Filter.Feedback == 0 ? Filter : Polished();
        Rewhiten(SearchShape);
        Table = record.Table(Filter);
    }

    public MemoryFilter Filter { get; }

    public SlowRecord Record => _record;

    /// <summary>Whether the path of x is rough, so that straight lines between its samples miss a part of it.</summary>
    public bool IsMostlyWhite { get; }

    /// <summary>The share of the prediction error that the memory saves.</summary>
    public double MemoryShare => 1 - Math.Exp(Error(Filter) - Error(Filter, NoMemory));

    public TrainingData Table { get; }

    /// <summary>The filter of each orbit's residual, as far as the search knows it.</summary>
    public Whitening[] Whitenings { get; private set; }

    /// <summary>The validated fit of each orbit, which is flat outside a core if one is given.</summary>
    public Regression Fit(int degree, TrainingRange? core) =>
        _library.Fit(_recipe, Table, degree, core, squared: false, (orbit, features) =>
            Collect(Table, orbit, Collector(orbit, features.Values))
        );

    /// <summary>How much the error of prediction on held-out data grows if every term is flat outside a core. A part of the record tells it.</summary>
    public double CostOfFlatTails(int degree, TrainingRange core)
    {
        TrainingData part = _record.Table(Filter, SearchRows);
        double LogError(TrainingRange? range) =>
            _library
                .Problems(_recipe, Table, degree, range, squared: false, (orbit, features) =>
                    Collect(part, orbit, Collector(orbit, features.Values))
                )
                .Take(_library.MovingOrbits)
                .Average(problem =>
                    Math.Log(
                        Math.Max(double.Epsilon, problem.ValidationError(problem.Features.Largest, TailRidge, _monitor))
                    )
                );
        return Math.Exp(LogError(core) - LogError(null)) - 1;
    }

    /// <summary>The values that each orbit's fit takes on the data. Those of a complex variable are the same at any phase.</summary>
    public TrainingRange RangeOf(Expr[] fits)
    {
        (double Least, double Most)[] ranges =
        [
            .. from fit in fits
            let kernel = new TableKernel([fit], Table.Slow.VariableCount)
            let values = EachMember(Table, member => kernel.Evaluate(Table.Slow, member))
            select (values.Min(member => member.Min()), values.Max(member => member.Max())),
        ];
        (double Least, double Most) Shared(int[] alike) =>
            alike.Max(orbit => Math.Max(-ranges[orbit].Least, ranges[orbit].Most)) is var reach && alike.Length > 1
                ? (-reach, reach)
                : ranges[alike[0]];
        (double Least, double Most)[] shared = [.. fits.Select((_, orbit) => Shared(_library.Alike(orbit)))];
        return new([.. shared.Select(range => range.Least)], [.. shared.Select(range => range.Most)]);
    }

    /// <summary>The mean over each interval of the noise that a model with this drift would need to follow the data.</summary>
    /// <remarks>
    /// The drift is taken along the path that x took, and not along the expected one that it was fitted on. A kick moves x
    /// within its own interval, and the drift responds at once. The model does that by itself, so a noise that held the
    /// response too would be too large by half the interval times the slope of the drift.
    /// </remarks>
    public double[][] NoiseOf(Expr[] drift) => Residuals(_observed ??= _record.Table(Filter, observed: true), drift);

    /// <summary>The unexplained tendencies less a fit of them, <c>[member][sample][variable]</c>.</summary>
    private double[][] Residuals(TrainingData table, Expr[] fit)
    {
        var kernel = new TableKernel(fit, table.Slow.VariableCount);
        return EachMember(table, member =>
        {
            double[] fitted = kernel.Evaluate(table.Slow, member),
                residuals = new double[fitted.Length];
            table.Companion.Read(member, 0, residuals);
            Vectors.AddMultiple(-1, fitted, residuals);
            return residuals;
        });
    }

    private T[] EachMember<T>(TrainingData table, Func<int, T> work) =>
        Workers.Map([.. Enumerable.Range(0, table.Slow.Members)], _threads, _monitor, (member, _) => work(member));

    public Whitening[] Whiten(double[][] residuals) =>
        [.. _orbits.Select((_, orbit) => Whitening.Of(residuals, _record.Width, Pooled(orbit), _mostOrder))];

    private int[] Pooled(int orbit) => [.. _library.Alike(orbit).SelectMany(alike => _orbits[alike])];

    private ProductCollector Collector(int orbit, IEnumerable<Expr> features) =>
        new([.. features, Expr.Variable(Spaces.Input, _orbits[orbit][0])], filter: Whitenings[orbit].Weights);

    private NormalEquations[] Collect(TrainingData table, int orbit, ProductCollector collector) =>
        collector.Collect(table, _orbits[orbit].Length, _threads, _monitor);

    /// <summary>A plain least-squares fit, and its sum of squared prediction errors.</summary>
    private (Expr Value, double Error) Plain(TrainingData table, int orbit, FitShape shape)
    {
        FeatureSet set = _searchTerms[orbit];
        Expr[] features = Array.ConvertAll(set.Within(shape), feature => set.Values[feature]);
        int[] all = [.. Enumerable.Range(0, features.Length)];
        ProductCollector collector = _collectors.Get((orbit, shape, Whitenings[orbit]), _monitor, () =>
            Collector(orbit, features)
        );
        var products = NormalEquations.Total(Collect(table, orbit, collector));
        MathNet.Numerics.LinearAlgebra.Vector<double> weights = products.Solve(all, all.Length, SearchRidge);
        return (
            Expr.Sum(weights.Zip(features)),
            Math.Max(products.Residual(all, all.Length, weights), 1e-14 * products.Gram[all.Length, all.Length])
                + double.Epsilon
        );
    }

    private void Rewhiten(FitShape shape)
    {
        TrainingData table = _record.Table(Filter, SearchRows);
        Expr[] leaders = Workers.Map([.. Enumerable.Range(0, _orbits.Length)], _threads, _monitor, (orbit, _) =>
            Plain(table, orbit, shape).Value
        );
        double[][] residuals = Residuals(table, _library.ForAll(leaders));
        Whitenings =
        [
            .. Whiten(residuals)
                .Select(
                    (whitening, orbit) =>
                        _share(orbit, whitening) < DrivingShare
                            ? whitening
                            : Whitening.Of(residuals, _record.Width, Pooled(orbit), Math.Min(_mostOrder, DrivingOrder))
                ),
        ];
    }

    /// <summary>The mean logarithm of the prediction error; infinite for a filter that the record cannot test.</summary>
    private double Error(MemoryFilter filter, FitShape? shape = null) =>
        IsTestable(filter)
            ? _errors.Get((filter, shape, Whitenings, _rows), _monitor, () => new(MeasureError(filter, shape))).Value
            : double.PositiveInfinity;

    private double MeasureError(MemoryFilter filter, FitShape? shape)
    {
        TrainingData table = _record.Table(filter, _rows);
        int count = Math.Min(SearchOrbits, _library.MovingOrbits);
        int[] orbits = [.. Enumerable.Range(0, count).Select(i => i * _library.MovingOrbits / count)];
        return Workers
            .Map(orbits, _threads, _monitor, (orbit, _) => Math.Log(Plain(table, orbit, shape ?? SearchShape).Error))
            .Average();
    }

    /// <summary>The samples must resolve the filter, and it must forget its start before the fit begins.</summary>
    private bool IsTestable(MemoryFilter filter) =>
        filter.Fastest * _record.Interval <= 1 && filter.Slowest * _record.Interval * _record.First >= 3;

    private IEnumerable<MemoryFilter> Grid() =>
        from feedback in (double[])[0, 8]
        from size in (double[])[0.8, 0.3, 0.1, 0.04, 0.015]
        select new MemoryFilter(size / Math.Sqrt(1 + feedback) / _record.Interval, feedback);

    private (MemoryFilter Filter, double Error) Best(MemoryFilter[] filters) =>
        filters
            .Zip(Workers.Map(filters, _threads, _monitor, (filter, _) => Error(filter)))
            .MinBy(entry => entry.Second);

    private MemoryFilter Polished()
    {
        static MemoryFilter At(double[] logs) => new(Math.Exp(logs[0] - (logs[1] / 2)), Math.Exp(logs[1]) - 1);
        double[] start = [Math.Log(Filter.Rate) + (Math.Log(1 + Filter.Feedback) / 2), Math.Log(1 + Filter.Feedback)];
        (double[] best, double error) = Minimiser.Best(logs => Error(At(logs)), start, -0.4, 1e-6, SearchBudget);
        (MemoryFilter plain, double plainError) = Best([
            .. ((double[])[-0.6, -0.3, 0, 0.3]).Select(change => At([best[0] + change, 0])),
            .. Grid().Where(filter => filter.Feedback == 0),
        ]);
        double none = Error(At(best), NoMemory);
        double rows = Math.Min(_rows, (double)_record.Intervals * _orbits.Min(orbit => orbit.Length));
        MemoryFilter chosen =
            plainError - error <= Math.Max(OscillationShare * (none - plainError), 2 * LeastEvidence / rows)
                ? plain
                : At(best);
        _monitor.Note($"A memory with the rate {chosen.Rate:G3} and the feedback {chosen.Feedback:G3} predicts best.");
        return chosen;
    }
}
