using ClosureCore.Fitting;
using ClosureCore.Fitting.Memory;
using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Pilot;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Closures.Memory;

/// <summary>The steps from a run to a model with memory.</summary>
internal sealed class MemoryFit
{
    // Each set of interchangeable variables takes a pass over the data, and a second or so.
    private const int MostOrbits = 256;

    // A kernel that oscillates is fitted again at this share of its time, which biases it by about 1 %.
    private const double KernelTimesInterval = 0.25;

    // The hidden variables are linear, and Runge-Kutta steps of this length damp them rightly to 5 %.
    private const double RateTimesStep = 1.25;

    // A white noise on x needs this many times more steps. A rate times a step is then 0.1 for x, and 0.4 for the rest.
    private const double RoughSteps = 3;

    // A small model first, in which each term saves 0.15 % of the prediction error; then larger ones; then tamer ones.
    private static readonly Trials Trials = new(
        [new(1.5e-3), new(1e-4), new(), new(1e-4, 1e-2)],
        "Memory comes to rest, but the full model does not. Leave out -Noise, so that it fits a noise."
    );

    private readonly Reduction _reduction;
    private readonly TwoScaleSystem _system;
    private readonly ModelRun _run;
    private readonly Orbits _orbits;
    private readonly PhaseSymmetry _phases;
    private readonly Moments _climate;
    private readonly double[][] _states;
    private readonly TimeScales _scales;
    private readonly MemorySampling _sampling;

    public MemoryFit(Reduction reduction)
    {
        (_reduction, _system, _orbits) = (reduction, reduction.System, reduction.System.Coupling.Symmetry.Slow);
        if (_orbits.Members.Length > MostOrbits)
        {
            throw Failure.Argument(
                "TooLarge",
                $"The Memory closure takes at most {MostOrbits} slow variables that no symmetry makes alike, and {_system.Name} has {_orbits.Members.Length}. Use -Closure Polynomial+AR1."
            );
        }

        _run = reduction.Run();
        _phases = PhaseSymmetry.Of(_system);
        _climate = _phases.Turned(_run.SlowMoments);
        _states = _run.Slow.Thin(8 * StateSample.Size);
        _scales = TimeScales.Of(
            new TrajectoryStream(_run.Slow, reduction.Settings.ThreadCount),
            TimeScales.Representatives(_orbits),
            reduction.Monitor
        );
        _sampling = new MemorySampling(reduction, _run, _scales, _states);
    }

    public ReducedModel Model()
    {
        (ClosureSettings settings, WorkMonitor monitor) = (_reduction.Settings, _reduction.Monitor);

        int order = settings.Noise switch
        {
            NoiseKind.Fitted => NoiseShape.MostOrder,
            NoiseKind.AR1 => 1,
            _ => 0,
        };
        var library = new MemoryLibrary(_system, _climate, _states, settings.ThreadCount, monitor);
        MemoryRegression Search(double wanted)
        {
            SlowRecord samples = _sampling.Record(wanted);
            return new(
                samples,
                library,
                order == NoiseShape.MostOrder ? Whitening.MostOrder : order,
                (orbit, residual) =>
                    residual.Bands(samples.Interval, _scales.Quickest).Average(band => band.Supplied)
                    / VarianceOf(orbit),
                settings.ThreadCount,
                monitor
            );
        }

        monitor.Stage("Searching for the memory", 0.25, activities: 50);
        MemoryRegression regression = Search(_sampling.Interval);
        double first = regression.Record.Interval;
        if (
            regression is { IsMostlyWhite: true, Filter: { Twist: > 0, Fastest: var fastest } }
            && 1.5 * KernelTimesInterval < fastest * first
        )
        {
            regression = Search(KernelTimesInterval / fastest);
        }

        SlowRecord record = regression.Record;
        monitor.Stage("Fitting", 0.5, activities: _orbits.Members.Length);
        FormFit[] fits = regression.Fit(settings.Degree ?? FormRegression.DefaultDegree);
        var known = new Dictionary<string, (MemoryParts Parts, int Terms)>();
        (MemoryParts Parts, int Terms) Solve(Regularisation regularisation)
        {
            // Against a white noise, what a term saves in one interval shrinks with the interval.
            regularisation = regularisation with { Tolerance = regularisation.Tolerance * record.Interval / first };
            FittedForm[] forms = Workers.Map(fits, settings.ThreadCount, monitor, (fit, _) =>
                fit.Solve(regularisation)
            );
            string key = string.Join(';', forms.Select(form => form.Summary));
            if (!known.TryGetValue(key, out (MemoryParts, int) found))
            {
                Expr[] drift = library.ForAll(
                    Bounded(Array.ConvertAll(forms, form => form.Value), library, regression.Table)
                );
                ColouredNoise[] noises =
                    settings.Noise == NoiseKind.None
                        ? [.. drift.Select(_ => new ColouredNoise(NoiseShape.None, 0))]
                        : Noises(
                            record,
                            library,
                            regression,
                            MemoryRegression.Residuals(regression.Table, drift),
                            order
                        );
                known[key] = found = (new MemoryParts(regression.Filter, drift, noises), forms.Max(form => form.Terms));
            }

            return found;
        }

        var made = new Dictionary<ReducedModel, ((MemoryParts Parts, int Terms) Fit, string[] Warnings)>();
        ReducedModel Trial(Regularisation regularisation, string[] warnings)
        {
            (MemoryParts Parts, int Terms) fit = Solve(regularisation);
            ReducedModel model = Assemble(fit.Parts, fit.Terms, 1, record.Interval, warnings);
            made[model] = (fit, warnings);
            return model;
        }

        monitor.Stage("Trying the fit", 0.8, activities: 6);
        var validation = new ClimateValidation(_run, settings, monitor);
        ReducedModel best = validation.Choose(Trial, Trials);
        ((MemoryParts parts, int terms), string[] doubts) = made[best];
        monitor.Stage("Matching the spread of forecasts", 1, activities: 3);
        double factor = parts.Noises.Any(noise => noise.Shape.Gain > 0)
            ? Calibration.Of(best, _run, _scales.Quickest, _reduction)
            : 1;
        ReducedModel calibrated = Assemble(parts, terms, factor, record.Interval, doubts);
        return factor == 1 || !validation.IsSpoiltIn(calibrated)
            ? calibrated
            : Assemble(
                parts,
                terms,
                1,
                record.Interval,
                [
                    .. doubts,
                    Message.Of(
                        $"The forecasts of {best.Name} have too {(factor > 1 ? "little" : "much")} spread. Its noise was not multiplied by {factor:F2} to mend that, because its climate would suffer."
                    ),
                ]
            );
    }

    private double VarianceOf(int orbit) => _climate.Variance[_orbits.Members[orbit][0]];

    private ReducedModel Assemble(MemoryParts parts, int count, double factor, double interval, string[] warnings)
    {
        MemoryParts scaled = parts with
        {
            Noises = [.. parts.Noises.Select(noise => noise with { Source = factor * noise.Source })],
        };
        ClosureTerms terms = scaled.Terms(
            _reduction,
            _climate,
            Fence.RateFor(_scales.Slowest),
            Summary(parts, count, factor)
        );

        // Only a pilot run finds the step that holds an invariant, or a noise of the system's own, under a white noise on x.
        bool isSmooth = terms.AddedTo(_system).Noise.Terms.Take(_system.SlowCount).All(term => term.IsZero),
            needsPilot =
                SlowInvariants.Of(_system) is not []
                || _system.Expanded.Noise.Terms.Take(_system.SlowCount).Any(term => !term.IsZero);
        double step = Math.Min(interval, RateTimesStep / parts.Fastest);
        return _reduction.Model(
            terms with
            {
                Step =
                    isSmooth ? Round.Down(step)
                    : needsPilot ? null
                    : Round.Clean(
                        interval / Math.Ceiling((RoughSteps * interval / Math.Min(step, _sampling.Interval)) - 1e-6)
                    ),
            },
            warnings
        );
    }

    /// <summary>Polynomials can be wild between their data too, so a fit is held to the values that it takes on them.</summary>
    private static Expr[] Bounded(Expr[] fits, MemoryLibrary library, TrainingData table)
    {
        (double Least, double Most)[] ranges =
        [
            .. from fit in fits
            let values = new TableKernel([fit], table.Slow.VariableCount).Evaluate(table.Slow)
            select (values.Min(member => member.Min()), values.Max(member => member.Max())),
        ];
        (double, double) Turned(int[] alike) =>
            alike.Max(orbit => Math.Max(-ranges[orbit].Least, ranges[orbit].Most)) is var reach && alike.Length > 1
                ? (-reach, reach)
                : ranges[alike[0]];
        return
        [
            .. fits.Select(
                (fit, orbit) =>
                    Turned(library.Alike(orbit)) is var (least, most) && !fit.IsConstant
                        ? Expr.Clamp(fit, least, most)
                        : fit
            ),
        ];
    }

    private static string Summary(MemoryParts parts, int terms, double factor)
    {
        MemoryFilter filter = parts.Filter;
        string memory = parts.Levels(..) switch
        {
            0 => "no memory",
            var levels when filter.Twist > 0 => Message.Of(
                $"memory of order {levels}, rate {filter.Rate:G3}, frequency {filter.Rate * Math.Sqrt(filter.Twist):G3}"
            ),
            var levels when filter.Twist < 0 => Message.Of(
                $"memory of order {levels}, rates {filter.Slowest:G3} to {filter.Fastest:G3}"
            ),
            var levels => Message.Of($"memory of order {levels}, rate {filter.Rate:G3}"),
        };
        string noise = parts.Noises.Any(one => one.Shape.Gain > 0)
            ? Message.Of($"noise of order {parts.Noises.Max(one => one.Shape.Order)}")
            : "no noise";
        string inflation = factor == 1 ? "" : Message.Of($", times {factor:F2} to suit forecasts");
        return Message.Of($"Up to {terms} terms a variable; {memory}; {noise}{inflation}");
    }

    private ColouredNoise[] Noises(
        SlowRecord record,
        MemoryLibrary library,
        MemoryRegression regression,
        double[][] residuals,
        int order
    )
    {
        Whitening[] whitenings = regression.Whiten(residuals);
        double[] own = StateSample.Means(
            Array.ConvertAll(_orbits.Members, orbit => _system.Expanded.Noise.WhiteIntensity(orbit[0])),
            _states
        );
        NoiseShape[] shapes = Workers.Map(
            [.. Enumerable.Range(0, whitenings.Length)],
            _reduction.Settings.ThreadCount,
            _reduction.Monitor,
            (orbit, _) =>
                NoiseShape.Fit(
                    whitenings[orbit],
                    record.Interval,
                    _scales.Quickest,
                    VarianceOf(orbit),
                    own[orbit],
                    order
                )
        );

        // Where the system's own noise is the larger part, the residual says little of the rest's size and correlations.
        bool Dominates(int orbit) =>
            shapes[orbit].Gain > 0 && own[orbit] < 0.5 * record.Interval * whitenings[orbit].Spectrum(Math.PI / 2);
        var noise = new ResidualNoise(record, regression.Table, residuals, whitenings);
        Expr[] sizes = library.ForAll([
            .. noise
                .Sizes(library, _reduction.Settings.ThreadCount, _reduction.Monitor)
                .Select((size, orbit) => Dominates(orbit) ? size : 1),
        ]);
        (double Weight, int Source)[][] mixing = noise.Mixing(
            (int)Math.Clamp(_scales.Quickest / record.Interval, 1, Whitening.MostOrder),
            i => Dominates(_orbits.OrbitOf(i)) && _phases.PairOf(i) is null
        );
        return
        [
            .. sizes.Select(
                (size, i) =>
                    new ColouredNoise(
                        shapes[_orbits.OrbitOf(i)],
                        size
                            * Expr.Sum(
                                mixing[i].Select(entry => (entry.Weight, Expr.Variable(Spaces.Input, entry.Source)))
                            )
                    )
            ),
        ];
    }
}
