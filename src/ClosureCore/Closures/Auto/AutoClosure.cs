using ClosureCore.Foundation;
using ClosureCore.Simulation;

namespace ClosureCore.Closures.Auto;

/// <summary>Tries the closures that suit a source, and returns the simplest that is not clearly beaten.</summary>
internal sealed class AutoClosure : Closure
{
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

    public override string MethodOf(ReducedModel model) => model.Terms.Chosen?.Name ?? nameof(ClosureKind.Empirical);

    public override double UsualCost => 12;

    public override NoiseKind[] Noises => [NoiseKind.Fitted, NoiseKind.White, NoiseKind.AR1];

    public override NoiseKind DefaultNoise => NoiseKind.Fitted;

    public override ClosureOptions Options =>
        ClosureOptions.Calibrate
        | ClosureOptions.Degree
        | ClosureOptions.MaxTerms
        | ClosureOptions.Over
        | ClosureOptions.OverStates
        | ClosureOptions.Period;

    public override bool TakesBareData => true;

    public override bool ChoosesAmongOthers => true;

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
            // Only frozen runs reach the states that a run leaves at once, or never visits.
            return reduction.Source.SlowRanges is not []
                    ? FromFrozenRuns(reduction, "which alone covers a range of a slow variable")
                : reduction.Source.Run(reduction.Settings, reduction.Unlimited) is { IsData: false } run
                && Rest.IsReached(run)
                    ? FromFrozenRuns(reduction, "because the system comes to rest")
                : FromRun(reduction);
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

    private static ReducedModel FromFrozenRuns(Reduction reduction, string reason)
    {
        ClosureSettings asked = reduction.Settings;
        ReducedModel chosen = Reduction.Make(
            reduction.Source,
            asked with
            {
                Closure = ClosureKind.Averaged,
                Noise = asked.Noise == NoiseKind.None ? NoiseKind.None : NoiseKind.White,
                Calibrate = false,
            },
            reduction.Unlimited
        );
        ClosureSettings made = chosen.Terms.Noise is null
            ? chosen.Settings with
            {
                Noise = NoiseKind.None,
            }
            : chosen.Settings;
        return new(
            chosen.System,
            asked,
            chosen.Terms with
            {
                Chosen = made,
                Summary = $"{made.Name}, {reason}: {chosen.Summary}",
            },
            chosen.Reference,
            chosen.Warnings.Except([Noise.WhiteNoise.Needless(reduction.System)])
        );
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
        IEnumerable<Trial> trials = contest.Candidates.Select(one => one.Trial).OfType<Trial>();
        if (!trials.Any(trial => trial.IsGood))
        {
            reduction.Monitor.Stage("Trying a reserve", 0.92);
            contest.Enter([.. reserve.Except(costly)]);
            contest.FinishTrials();
        }

        // A fit that predicts well may still run badly. The one that is nearest to the climate is then tuned to it.
        if (
            !trials.Any(trial => trial.IsGood)
            && reduction.System.Conditions is []
            && trials.Where(trial => trial.Model.Terms.Weighted is not null).MinBy(trial => trial.Score) is { } nearest
        )
        {
            reduction.Monitor.Stage("Calibrating", 0.97);
            contest.Enter([
                nearest.Model.Settings with
                {
                    Calibrate = true,
                    ThreadCount = reduction.Settings.ThreadCount,
                },
            ]);
        }

        reduction.Monitor.Stage("Forecasting", 1);
        contest.Forecast();
        IReadOnlyList<Candidate> tried = contest.Candidates;
        Trial[] all = [.. trials];
        Ranking ranking = all is not []
            ? new(all)
            : throw Failure.Result(
                "NoClosureServes",
                $"No closure could be made and run for {reduction.System.Name}. {string.Join(' ', tried.Select(one => $"{one.Settings.Name}: {one.Failure}"))}"
            );

        // Data that were held out now take part. The source remembers a model that it has already made.
        ReducedModel winner = ranking.Chosen.Model;
        bool isTuned = reduction.Settings.Calibrate && !winner.Settings.Calibrate && winner.Terms.Weighted is not null;
        ReducedModel chosen = Reduction.Make(
            reduction.Source,
            winner.Settings with
            {
                Calibrate = isTuned || winner.Settings.Calibrate,
                ThreadCount = reduction.Settings.ThreadCount,
            },
            reduction.Unlimited
        );
        return reduction.Model(
            chosen.Terms with
            {
                Chosen = chosen.Settings,
                Summary = Message.Of($"{chosen.Name}, chosen from {tried.Count}: {chosen.Summary}"),
                Trials =
                [
                    .. tried.Select(one => new ClosureTrial(
                        Candidate.NameOf(one.Settings),
                        one.Trial?.Score,
                        one.Trial?.Forecasts?.Crps,
                        one.Trial?.Forecasts?.SpreadRatio,
                        one.Trial is not null ? ranking.Outcome(one.Trial)
                            : tried.First(other => other.Failure == one.Failure) is var first && first != one
                                ? $"Failed: the same as {first.Settings.Name}"
                            : $"Failed: {one.Failure}"
                    )),
                ],
            },
            [
                .. chosen.Warnings,
                .. Overconfidence(ranking.Chosen),
                .. reduction.Settings.Calibrate && !chosen.Settings.Calibrate
                    ? [$"Auto chose {chosen.Name}, which has no weights, so -Calibrate has nothing to tune."]
                    : Array.Empty<string>(),
                .. ranking.Chosen.IsGood || isTuned
                    ? []
                    : (string[])[AutoAdvice.For(run, ranking.Chosen, HasManyForms(reduction), reduction)],
            ]
        );
    }

    private static string[] Overconfidence(Trial chosen) =>
        chosen
            is {
                Forecasts.SpreadRatio: > 0 and < Statistics.Forecasts.Overconfident,
                Model.Closure: not ClosureKind.Memory
            }
            ?
            [
                Message.Of(
                    $"Auto chose {chosen.Model.Name} for its climate, but the spread of its forecasts is only {chosen.Forecasts.SpreadRatio:G2} times their error. For forecasts, use -Closure Memory."
                ),
            ]
            : [];

    private static bool HasManyForms(Reduction reduction) =>
        reduction.System.Coupling.FormOrbits.Members.Length > MostForms;

    private static bool NeedsFrozenRuns(ClosureSettings closure) =>
        closure.Method.Needs is Ingredient.Operators or Ingredient.Equations
        || (closure.Noise == NoiseKind.White && closure.Method.DefaultNoise != NoiseKind.Fitted);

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
            where run.System!.Conditions is [] || options.HasFlag(ClosureOptions.Over)
            where asked.MaxTerms is null || options.HasFlag(ClosureOptions.MaxTerms)
            where run.FastSummary is not null || options.HasFlag(ClosureOptions.FiniteDifference)
            select closure with
            {
                Noise = asked.Noise == NoiseKind.Fitted ? closure.Noise : asked.Noise,
                Degree = options.HasFlag(ClosureOptions.Degree) ? asked.Degree : null,
                MaxTerms = asked.MaxTerms,
                FiniteDifference = run.FastSummary is null,
                Seed = asked.Seed,
                ThreadCount = asked.ThreadCount,
            }
        ).Distinct();
}
