using ClosureCore.Foundation;
using ClosureCore.Pilot;
using ClosureCore.Simulation;

namespace ClosureCore.Closures.Auto;

/// <summary>Tries the closures that suit a source, and returns the simplest that is not clearly beaten.</summary>
internal sealed class AutoClosure : Closure
{
    // A climate that differs, by errors of this many floors, is not good.
    private const double GoodScore = 2;

    // The samples of each member in which to look for a slow one among the fast variables.
    private const int FastSamples = 256;

    // The cheapest first, which is also the simplest.
    private static readonly ClosureSettings[] Candidates =
    [
        new(ClosureKind.ZeroOrder),
        new(ClosureKind.Fdt),
        new(ClosureKind.Fdt, NoiseKind.White),
        new(ClosureKind.Polynomial, NoiseKind.AR1),
        new(ClosureKind.Regression, NoiseKind.White),
        new(ClosureKind.Memory),
    ];

    // It costs the most and seldom wins, so it is tried only if nothing else is good.
    private static readonly ClosureSettings Reserve = new(ClosureKind.Averaged, NoiseKind.White);

    // What comes from frozen runs is measured form by form, which takes minutes for more forms than this.
    private const int MostForms = 8;

    public override ClosureKind Kind => ClosureKind.Auto;

    public override Ingredient Needs => Ingredient.Samples;

    /// <summary>The name of the closure that was chosen opens the summary.</summary>
    public override string MethodOf(ReducedModel model) =>
        model.System is null ? nameof(ClosureKind.Empirical) : model.Summary.Split(',')[0];

    public override double UsualCost => 12;

    public override NoiseKind[] Noises => [NoiseKind.Fitted, NoiseKind.White, NoiseKind.AR1];

    public override NoiseKind DefaultNoise => NoiseKind.Fitted;

    public override ClosureOptions Options => ClosureOptions.Degree | ClosureOptions.Period;

    public override bool TakesBareData => true;

    public override void Check(Systems.TwoScaleSystem system, ClosureSettings settings, WorkMonitor monitor)
    {
        base.Check(system, settings, monitor);
        if (settings.Period is not null)
        {
            throw Failure.Argument(
                "InvalidSetting",
                $"-Period is for models from data alone. Give Auto a trajectory without its system, or use -Closure Empirical."
            );
        }
    }

    public override ReducedModel Make(Reduction reduction)
    {
        if (reduction.Source.Data is null)
        {
            return FromRun(reduction);
        }

        // Empirical makes the choice among models of bare data, and checks the climate.
        ReducedModel chosen = Reduction.Make(
            reduction.Source,
            reduction.Settings with
            {
                Closure = ClosureKind.Empirical,
            },
            reduction.Unlimited
        );
        return new ReducedModel(null, reduction.Settings, chosen.Terms, chosen.Reference, chosen.Warnings);
    }

    private static ReducedModel FromRun(Reduction reduction)
    {
        ModelRun run = reduction.Run();
        var contest = new Contest(reduction, Holdout.Of(reduction, run));
        ClosureSettings[] suited = [.. Suited(Candidates, reduction.Settings, run)],
            reserve = [.. Suited([Reserve], reduction.Settings, run)],
            costly = HasManyForms(reduction) ? [.. suited.Concat(reserve).Where(NeedsFrozenRuns)] : [];
        reduction.Monitor.Stage("Trying closures", 0.75);
        contest.Enter([.. suited.Except(costly)]);
        reduction.Monitor.Stage("Finishing the trials", 0.9);
        contest.FinishTrials();
        if (!contest.Entries.Any(one => IsGood(one.Marks)))
        {
            reduction.Monitor.Stage("Trying a reserve", 0.95);
            contest.Enter([.. reserve.Except(costly)]);
        }

        reduction.Monitor.Stage("Forecasting", 1);
        contest.Forecast();
        IReadOnlyList<Entry> tried = contest.Entries;
        Marks[] all = [.. tried.Select(one => one.Marks).OfType<Marks>()];
        Ranking ranking = all is not []
            ? new(all)
            : throw Failure.Result(
                "NoClosureServes",
                $"No closure could be made and run for {reduction.System.Name}. {string.Join(' ', tried.Select(one => $"{one.Settings.Name}: {one.Failure}"))}"
            );

        // Data that were held out now take part.
        ReducedModel chosen = run.IsData
            ? Reduction.Make(
                reduction.Source,
                ranking.Chosen.Model.Settings with
                {
                    ThreadCount = reduction.Settings.ThreadCount,
                },
                reduction.Unlimited
            )
            : ranking.Chosen.Model;
        return reduction.Model(
            chosen.Terms with
            {
                Summary = Message.Of($"{chosen.Name}, chosen from {tried.Count}: {chosen.Summary}"),
                Trials =
                [
                    .. tried.Select(one => new ClosureTrial(
                        one.Settings.Name,
                        one.Marks?.Score,
                        one.Marks?.Crps,
                        one.Marks?.SpreadRatio,
                        one.Marks is not null ? ranking.Outcome(one.Marks)
                            : tried.First(other => other.Failure == one.Failure) is var first && first != one
                                ? $"Failed: the same as {first.Settings.Name}"
                            : $"Failed: {one.Failure}"
                    )),
                ],
            },
            [
                .. chosen.Warnings,
                .. Overconfidence(ranking.Chosen),
                .. IsGood(ranking.Chosen) ? [] : (string[])[Advice(reduction, run, ranking.Chosen)],
            ]
        );
    }

    private static string[] Overconfidence(Marks chosen) =>
        chosen is { SpreadRatio: > 0 and < Statistics.Forecasts.Overconfident, Model.Closure: not ClosureKind.Memory }
            ?
            [
                Message.Of(
                    $"Auto chose {chosen.Model.Name} for its climate, but the spread of its forecasts is only {chosen.SpreadRatio:G2} times their error. For forecasts, use -Closure Memory."
                ),
            ]
            : [];

    private static bool HasManyForms(Reduction reduction) =>
        reduction.System.Coupling.FormOrbits.Members.Length > MostForms;

    private static bool NeedsFrozenRuns(ClosureSettings closure) =>
        closure.Method.Needs is Ingredient.Operators or Ingredient.Equations
        || (closure.Noise == NoiseKind.White && closure.Method.DefaultNoise != NoiseKind.Fitted);

    private static bool IsGood(Marks? marks) => marks is { Differs: false } or { Score: <= GoodScore };

    /// <summary>The closures that the source can serve, with the noise that was asked for.</summary>
    private static IEnumerable<ClosureSettings> Suited(
        IEnumerable<ClosureSettings> closures,
        ClosureSettings asked,
        ModelRun run
    ) =>
        (
            from closure in closures
            let options = closure.Method.Options
            where asked.Noise == NoiseKind.Fitted || closure.Method.Takes(asked.Noise)
            where run.FastSummary is not null || options.HasFlag(ClosureOptions.FiniteDifference)
            select closure with
            {
                Noise = asked.Noise == NoiseKind.Fitted ? closure.Noise : asked.Noise,
                Degree = options.HasFlag(ClosureOptions.Degree) ? asked.Degree : null,
                FiniteDifference = run.FastSummary is null,
                Seed = asked.Seed,
                ThreadCount = asked.ThreadCount,
            }
        ).Distinct();

    private static string Advice(Reduction reduction, ModelRun run, Marks best)
    {
        Trajectory? fast = run.IsData
            ? run.Fast
            : Simulator
                .Continue(
                    run,
                    new RunSettings
                    {
                        Duration = FastSamples * run.Slow.Members * run.Slow.SampleInterval,
                        ThreadCount = reduction.Settings.ThreadCount,
                    },
                    keepFast: true,
                    reduction.Unlimited
                )
                .Fast;
        string remedy =
            "Observe another variable that acts on these, or give a longer record that is sampled more often";
        if (fast is { VariableCount: > 0 })
        {
            int slowest = TimeScales
                .Representatives(reduction.System.Coupling.Symmetry.Fast)
                .MaxBy(i =>
                    SeriesMemory.Of(fast, i, Math.Max(1, Math.Min(FastSamples, fast.SampleCount) / 4)) is { } memory
                        ? memory.Short ?? double.MaxValue
                        : 0
                );
            remedy =
                $"Resolve another variable: of the fast ones, {fast.Names[slowest]} remembers longest, so declare it slow. A longer run may help too";
        }

        string untried =
            HasManyForms(reduction) && fast is not null
                ? " Regression+White was left out as too slow for this system, and may do better."
                : "";
        return Message.Of(
            $"No closure that Auto tried is good for {reduction.System.Name}. The one chosen, {best.Model.Name}, misses the climate by {best.Score:G2} times the noise floor. {remedy}.{untried}"
        );
    }
}
