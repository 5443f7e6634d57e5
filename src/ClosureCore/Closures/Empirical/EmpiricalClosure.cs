using ClosureCore.Fitting.Empirical;
using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Response;
using ClosureCore.Simulation;
using ClosureCore.Systems;

namespace ClosureCore.Closures.Empirical;

/// <summary>
/// A stochastic equation from a record alone: a linear inverse model, or an empirical model reduction (Kravtsov,
/// Kondrashov and Ghil 2005, J. Climate 18). It reads nothing of a system but the samples of its slow variables.
/// </summary>
internal sealed class EmpiricalClosure : Closure
{
    // By default each member of a run is as long as the record, up to this many correlation times.
    private const double MemberTimes = 500;
    private const double SpinUpTimes = 20;

    // No model from data alone is exact, and a long record shows that. Only a larger relative error draws a warning.
    private const double ClimateTolerance = 0.3;

    // A cycle of the mean with this share of the variance raises the correlation of any forecast notably.
    private const double NotableCycle = 0.1;

    public override ClosureKind Kind => ClosureKind.Empirical;

    public override Ingredient Needs => Ingredient.Samples;

    public override string[] Papers =>
        ["Penland and Sardeshmukh (1995), J. Climate 8", "Kravtsov, Kondrashov and Ghil (2005), J. Climate 18"];

    public override NoiseKind[] Noises => [NoiseKind.Fitted, NoiseKind.White];

    public override NoiseKind DefaultNoise => NoiseKind.Fitted;

    public override ClosureOptions Options =>
        ClosureOptions.Calibrate | ClosureOptions.Degree | ClosureOptions.MaxTerms | ClosureOptions.Period;

    public override bool ReadsEquations => false;

    public override bool TakesBareData => true;

    public override string OutOfRangeAdvice => "Give a longer record, or take -Degree 1";

    public override ReducedModel Make(Reduction reduction)
    {
        (ClosureSettings settings, List<string> warnings, WorkMonitor monitor) = (
            reduction.Settings,
            reduction.Warnings,
            reduction.Unlimited
        );
        ModelRun? run = reduction.Source.Data is null ? reduction.Run() : null;
        Trajectory data = RecordClock.Started(
            run?.Slow ?? reduction.Source.Data!,
            settings.Period is null ? [] : warnings
        );
        Stretch[] kept = reduction.Source.Kept
            ?? Array.ConvertAll(Statistics.CurveMeter.DistinctMembers(data), member => new Stretch(
                member,
                0,
                data.SampleCounts[member]
            ));
        VariableArray[] slow = RecordNames.Arrays(data, warnings);
        ForcingRecord? forcing = RecordNames.Inputs(data, slow);
        var record = new RecordCheck(data, kept, settings, forcing, warnings, monitor);
        Pairs pairs = record.Pairs;
        var options = new SdeFit.Options(
            settings is { Noise: not NoiseKind.White, Degree: not 1 },
            settings.Seed!.Value,
            settings.ThreadCount
        );
        ((string name, SdeFit fit, SdeTrial best, _), ClosureTrial[] trials) = new ModelSearch(
            record,
            options,
            settings.MaxTerms,
            monitor
        ).Run();
        warnings.AddRange(
            from trial in trials
            where trial.Crps is null
            select $"The {trial.Name} fit to {data.Name} did not settle, so {name} was chosen without it, and may miss what it would show. Closer samples or a lower -Degree may help."
        );
        monitor.Stage("Checking the model", 1, activities: 3);
        Sde model = fit.Finish(best.Model);
        record.Inspect(model, fit.Residuals(model));
        bool isLinear = model.Degree <= 1,
            isStable = isLinear && new LinearAnalysis(model).IsStable();
        if (isLinear && !isStable)
        {
            warnings.Add(
                $"The linear model of {data.Name} has a mode that does not decay, so it has no steady response, and it may need a fence to keep it near the data. That suits an undamped oscillation. If the record has a trend, remove that with Convert-Trajectory -RemoveTrend."
            );
        }

        warnings.AddRange(CycleOfTheMean(data, settings.Period, pairs));
        warnings.AddRange(
            from input in pairs.Inputs.Except(model.InputsIn(1))
            select $"{data.Name} shows no clear effect of {input.Name}, so the model has no term in it and does not respond to it. -Degree 1 keeps every input, with an interval for its effect."
        );
        var equations = new SdeEquations(model, slow);

        // A fit for one fold of a forecast is never shown, and needs no error bars.
        Sde[] replicates = reduction.Source.Kept is null ? fit.Replicates(model) : [];
        ClosureTerms terms = equations.Terms(
            Summary(name, model, settings.Noise != NoiseKind.None),
            replicates,
            isStable,
            settings.Noise != NoiseKind.None,
            data.SampleInterval
        ) with
        {
            Trials = trials,
            Forcing = forcing,
            Record = RecordClock.FirstOf(
                data.With(data.Metadata with { Inputs = null }),
                equations.Names[..pairs.Width]
            ),
            Excerpts = Excerpts.Of(data),
            Estimates = replicates is [] ? Estimates.None : Estimates.Of(model, replicates, equations),
        };
        ReferenceClimate climate = run is { IsData: false }
            ? ReferenceClimate.Of(run)
            : ClimateOf(data, kept, pairs, settings);
        var made = new ReducedModel(null, settings, terms, climate, warnings);
        made = isStable ? made : new Confinement(reduction, pairs.Climate, pairs.Times.Max()).Of(made);

        // A model without its noise is not meant to have the climate, and one from a run is judged against another.
        return
            run is null
            && reduction.Source.Kept is null
            && settings.Noise != NoiseKind.None
            && ClimateWarnings(made, data, reduction) is [var fault]
            ? made.With(made.Terms, ofClimate: [fault])
            : made;
    }

    /// <summary>A model that predicts the next sample well can still settle in the wrong climate.</summary>
    private static string[] ClimateWarnings(ReducedModel model, Trajectory data, Reduction reduction)
    {
        try
        {
            return new Judge(
                Simulator.StandIn(model, data.OfOneLength(), reduction.Monitor),
                reduction.Settings.ThreadCount
            )
                .Run(model, new RunSettings(), reduction.Monitor)
                .Warnings(
                    ClimateTolerance,
                    "Add a variable that acts on these, give the -Period of any cycle, or transform a variable that is very skewed"
                );
        }
        catch (ClosureException error)
        {
            return [$"The climate of {model.Name} could not be checked against {data.Name}. {error.Message}"];
        }
    }

    private static string Summary(string name, Sde model, bool isNoisy)
    {
        string noise =
            !isNoisy || !model.HasNoise ? "no noise"
            : model.StateDependent == 0 ? "additive noise"
            : Message.Of($"noise that depends on the state in {model.StateDependent}");
        return Message.Of(
            $"{name}: {model.Drift.Sum(row => row.Terms.Length)} terms of degree up to {model.Degree}{(model.Basis.Waves.Length > 0 ? ", with seasons" : "")}{(model.InputsIn(1).Any() ? $", driven by {string.Join(", ", model.InputsIn(1).Select(input => input.Name))}" : "")}; hidden: {model.Filters.Length}; {noise}"
        );
    }

    private static IEnumerable<string> CycleOfTheMean(Trajectory data, double? period, Pairs pairs)
    {
        double Part(int i, Func<double, double> wave) =>
            pairs.Plain.Sum(block =>
                block.States[i].Zip(block.States[^1], (x, time) => x * wave(Math.Tau * time / period!.Value)).Sum()
            ) / pairs.Count;
        return (
            from i in Enumerable.Range(0, period is null ? 0 : pairs.Width)
            let share = 2 * (Math.Pow(Part(i, Math.Cos), 2) + Math.Pow(Part(i, Math.Sin), 2))
            where share > NotableCycle
            select Message.Of(
                $"The mean cycle makes {100 * share:0}% of the variance of {data.Names[i]}. The model keeps it, and an anomaly correlation will count it as skill. To judge anomalies, first use Convert-Trajectory -RemoveCycle {period}."
            )
        ).Take(1);
    }

    /// <summary>The default run: sampled as the record is, over whole cycles, and at least as long.</summary>
    private static ReferenceClimate ClimateOf(Trajectory data, Stretch[] kept, Pairs pairs, ClosureSettings settings)
    {
        (double every, double slowest) = (data.SampleInterval, pairs.Times.Max());
        double Whole(double time, double unit) => every * Math.Round(unit * Math.Ceiling((time / unit) - 1e-6) / every);
        double length = Math.Max(
            data.Duration / Schedule.DefaultMembers,
            Math.Min(data.Duration, MemberTimes * slowest)
        );
        Stretch longest = kept.MaxBy(part => part.Count);

        // A forced run covers the times of the record, so it starts near the first state.
        bool isForced = pairs.Inputs is not [];
        return new ReferenceClimate(
            new RunSettings
            {
                Duration = Round.Clean(Schedule.DefaultMembers * Whole(length, settings.Period ?? every)),
                Members = Schedule.DefaultMembers,
                SampleInterval = every,
                SpinUp = Round.Clean(Whole(SpinUpTimes * slowest, every)),
                Seed = settings.Seed,
                Span = isForced ? (data.TimeOf(-1), data.SampleCounts.Max() * every) : null,
            },
            pairs.Climate,
            [
                .. Enumerable
                    .Range(0, Schedule.DefaultMembers)
                    .Select(k =>
                        data.GetState(
                            isForced ? 0 : longest.Start + (int)((long)k * longest.Count / Schedule.DefaultMembers),
                            longest.Member
                        )
                    ),
            ]
        );
    }
}
