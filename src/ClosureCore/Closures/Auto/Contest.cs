using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;

namespace ClosureCore.Closures.Auto;

/// <summary>A candidate, with its trial or else the reason why it has none.</summary>
internal sealed record Candidate(ClosureSettings Settings, Trial? Trial = null, string Failure = "")
{
    public static string NameOf(ClosureSettings settings) => settings.Name + (settings.Calibrate ? " -Calibrate" : "");
}

/// <summary>
/// Makes and judges candidates side by side. Every choice waits for a whole round, so none depends on who finished first.
/// </summary>
internal sealed class Contest(Reduction reduction, Holdout holdout)
{
    // Of a trial run. The floors of this part are 1.6 times those of the whole.
    private const double FirstShare = 0.25;

    private readonly long _seed = RandomStream.Derive(reduction.Settings.Seed!.Value, "auto");
    private readonly Once<Judge> _judge = new();
    private readonly List<Candidate> _candidates = [];

    /// <summary>The candidates so far, in the order in which they were entered.</summary>
    public IReadOnlyList<Candidate> Candidates => _candidates;

    /// <summary>Makes some more candidates, and judges the first part of a trial run of each.</summary>
    /// <param name="candidates">The cheapest first.</param>
    public void Enter(ClosureSettings[] candidates)
    {
        // The test run and the dearest are begun first, and the cheap ones fill the gaps.
        ClosureSettings?[] work = [null, .. candidates.Reverse()];
        Candidate?[] entries = Workers.Map(
            work,
            reduction.Settings.ThreadCount,
            reduction.Unlimited,
            (settings, monitor) => monitor.Part(settings?.Name ?? "Test run", 1.0 / work.Length, part =>
                {
                    if (settings is null)
                    {
                        _ = Judge(part);
                        return null;
                    }

                    return Attempt(settings, () =>
                    {
                        part.Stage("", 0.85);
                        ReducedModel model = Reduction.Make(holdout.Training, settings, part);
                        part.Stage("Trial run", 1, activities: 2);
                        Trajectory test = Judge(part).Reference.Slow;
                        var run = new RunSettings
                        {
                            Duration = test.Duration,
                            Members = test.Members,
                            Seed = _seed,
                            ThreadCount = reduction.Settings.ThreadCount,
                        };
                        return Judge(part).Run(model, run, Limited(model, part), FirstShare);
                    });
                })
        );
        _candidates.AddRange(entries.OfType<Candidate>().Reverse());
    }

    /// <summary>Finishes the trial runs of those that are not clearly beaten.</summary>
    public void FinishTrials() => Advance(IsWorthFinishing, Finish);

    /// <summary>Forecasts cost more than a climate, so only those that are still in the running make them.</summary>
    public void Forecast()
    {
        Advance(
            (trial, best) =>
                trial.SamplesLeft == 0
                    ? trial.Forecasts is null && !trial.IsBeatenBy(best, Trial.Clearly)
                    : IsWorthFinishing(trial, best),
            (trial, part) =>
                trial.SamplesLeft == 0
                    ? trial with
                    {
                        Forecasts = Judge(part).Forecast(trial.Model, cases: 2048, _seed, Limited(trial.Model, part)),
                    }
                    : Finish(trial, part)
        );
        _candidates.ForEach(entry =>
            reduction.Monitor.Note(
                entry.Trial is { } trial
                    ? $"{entry.Settings.Name} scores {trial.Score:G2} in climate."
                    : (Message)$"{entry.Settings.Name} failed. {entry.Failure}"
            )
        );
    }

    /// <summary>Takes a step with all who are due for it. If the best fails or falls back, that brings others back in.</summary>
    private void Advance(Func<Trial, Trial, bool> isDue, Func<Trial, WorkMonitor, Trial> step)
    {
        while (
            _candidates.Select(entry => entry.Trial).OfType<Trial>().MinBy(trial => trial.Score) is { } best
            && _candidates.FindAll(entry => entry.Trial is { } trial && isDue(trial, best)) is { Count: > 0 } due
        )
        {
            due.Reverse();
            Candidate[] judged = Workers.Map(
                due,
                reduction.Settings.ThreadCount,
                reduction.Unlimited,
                (entry, monitor) =>
                    monitor.Part(entry.Settings.Name, 1.0 / due.Count, part =>
                        Attempt(entry.Settings, () => step(entry.Trial!, part))
                    )
            );
            foreach ((Candidate before, Candidate after) in due.Zip(judged))
            {
                _candidates[_candidates.IndexOf(before)] = after;
            }
        }
    }

    private static Candidate Attempt(ClosureSettings settings, Func<Trial> judge)
    {
        try
        {
            // A finished run is let go, since it may be as large as the full one.
            Trial trial = judge();
            return new(settings, trial.SamplesLeft == 0 ? trial with { Run = null } : trial);
        }
        catch (ClosureException error)
        {
            return new(settings, Failure: error.Message);
        }
    }

    private static bool IsWorthFinishing(Trial one, Trial best) =>
        one.SamplesLeft > 0 && !one.IsBeatenBy(best, Trial.Surely);

    private Trial Finish(Trial trial, WorkMonitor monitor) =>
        Judge(monitor).Finish(trial, Limited(trial.Model, monitor));

    private WorkMonitor Limited(ReducedModel model, WorkMonitor monitor) =>
        WorkBudget.For(monitor, model.Name, reduction.System, Judge(monitor).Reference.Settings);

    private Judge Judge(WorkMonitor monitor) =>
        _judge.Get(monitor, () => new(holdout.Test(monitor), reduction.Settings.ThreadCount));
}
