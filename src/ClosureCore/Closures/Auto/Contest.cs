using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;

namespace ClosureCore.Closures.Auto;

/// <summary>A candidate, with its trial or else the reason why it has none.</summary>
internal sealed record Candidate(ClosureSettings Settings, Trial? Trial = null, string Failure = "")
{
    /// <summary>Whether the budget ended its making or its trial.</summary>
    public bool IsStopped { get; init; }

    public static string NameOf(ClosureSettings settings) => settings.Name + (settings.Calibrate ? " -Calibrate" : "");
}

/// <summary>
/// Makes and judges candidates side by side, within one budget. Every choice waits for a whole round, and each piece of a
/// round has its share of the budget beforehand, so nothing depends on who finished first.
/// </summary>
/// <param name="reduction">The making of Auto.</param>
/// <param name="holdout">What the candidates are fitted to and judged on.</param>
/// <param name="budget">The operations of all fits, frozen runs, trial runs and forecasts.</param>
internal sealed class Contest(Reduction reduction, Holdout holdout, double budget)
{
    // Of a trial run. The floors of this part are 1.6 times those of the whole.
    private const double FirstShare = 0.25;

    // Of the budget that is left, for one round. The rest stays for the trials and the rounds that follow.
    private const double RoundShare = 0.8;

    // A closure that fits a memory or measures a noise gets this many times the share of a simpler one.
    private const double CostlyShare = 8;

    private readonly long _seed = RandomStream.Derive(reduction.Settings.Seed!.Value, "auto");
    private readonly Once<Judge> _judge = new();
    private readonly List<Candidate> _candidates = [];

    // The work of all pieces that ended by themselves. One that was stopped has spent its share.
    private readonly WorkCount _finished = new();
    private double _forfeited;

    /// <summary>The candidates so far, in the order in which they were entered.</summary>
    public IReadOnlyList<Candidate> Candidates => _candidates;

    public IEnumerable<Trial> Trials => _candidates.Select(entry => entry.Trial).OfType<Trial>();

    /// <summary>Makes some more candidates. Each is judged only until it is clearly beaten.</summary>
    /// <param name="candidates">The cheapest first.</param>
    /// <param name="until">The share of Auto's time that has usually passed when they are done.</param>
    public void Enter(ClosureSettings[] candidates, double until)
    {
        if (candidates is [])
        {
            return;
        }

        reduction.Monitor.Stage("Trying closures", until);
        _ = _finished.Of(() => Judge(reduction.Unlimited));
        _candidates.AddRange(
            Round(
                Array.ConvertAll(candidates, settings => new Candidate(settings)),
                entry =>
                    entry.Settings is { Closure: ClosureKind.Memory } or { Noise: NoiseKind.White } ? CostlyShare : 1,
                (entry, part) => Begin(entry.Settings, part)
            )
        );
        reduction.Monitor.Stage("Finishing the trials", until);
        Advance(IsWorthFinishing, Finish);

        // Forecasts cost more than a climate, so only those that are still in the running make them.
        Advance(
            (trial, best) =>
                trial.SamplesLeft == 0
                    ? trial.Forecasts is null && trial.IsGood && !trial.IsBeatenBy(best, Trial.Clearly)
                    : IsWorthFinishing(trial, best),
            (trial, part) => trial.SamplesLeft == 0 ? Forecast(trial, part) : Finish(trial, part)
        );
    }

    /// <summary>Where no climate is good, the forecasts still decide among the best.</summary>
    public void ForecastTheBest() =>
        Advance(
            (trial, best) => trial is { SamplesLeft: 0, Forecasts: null } && !trial.IsBeatenBy(best, Trial.Clearly),
            Forecast
        );

    public void Conclude()
    {
        reduction.Monitor.Stage("Forecasting", 1);
        ForecastTheBest();
        _candidates.ForEach(entry =>
            reduction.Monitor.Note(
                entry.Trial is { } trial
                    ? $"{entry.Settings.Name} scores {trial.Score:G2} in climate."
                    : (Message)$"{entry.Settings.Name} has no score. {entry.Failure}"
            )
        );
        reduction.Monitor.Note(
            $"Auto used {100 * (_finished.Total + _forfeited) / budget:F0}% of its budget of {budget:G2} operations."
        );
    }

    private static bool IsWorthFinishing(Trial one, Trial best) =>
        one.SamplesLeft > 0 && !one.IsBeatenBy(best, Trial.Surely);

    /// <summary>Takes a step with all who are due for it. If the best fails or falls back, that brings others back in.</summary>
    private void Advance(Func<Trial, Trial, bool> isDue, Func<Trial, WorkMonitor, Trial> step)
    {
        while (
            Trials.MinBy(trial => trial.Score) is { } best
            && _candidates.FindAll(entry => entry is { Trial: { } trial, IsStopped: false } && isDue(trial, best))
                is { Count: > 0 } due
        )
        {
            foreach (
                (Candidate before, Candidate after) in due.Zip(
                    Round([.. due], _ => 1, (entry, part) => step(entry.Trial!, part))
                )
            )
            {
                _candidates[_candidates.IndexOf(before)] = after;
            }
        }
    }

    /// <summary>Does a piece of work for each candidate, the last and most costly first. They share the budget by their weights.</summary>
    private Candidate[] Round(
        Candidate[] entries,
        Func<Candidate, double> weight,
        Func<Candidate, WorkMonitor, Trial> work
    )
    {
        double unit = RoundShare * Math.Max(0, budget - _finished.Total - _forfeited) / entries.Sum(weight);
        (Candidate Entry, WorkCount Count)[] pieces = Workers.Map(
            [.. entries.Reverse()],
            reduction.Settings.ThreadCount,
            reduction.Unlimited,
            (entry, monitor) => monitor.Part(entry.Settings.Name, 1.0 / entries.Length, part =>
                {
                    // What has been paid for, such as the test run or a shared noise, is free.
                    var count = new WorkCount(unit * weight(entry), paid: _finished);
                    return (Attempt(entry, () => count.Of(() => work(entry, part))), count);
                })
        );
        foreach ((Candidate entry, WorkCount count) in pieces)
        {
            if (entry.IsStopped)
            {
                _forfeited += unit * weight(entry);
            }
            else
            {
                _finished.Take(count);
            }
        }

        return [.. pieces.Select(piece => piece.Entry).Reverse()];
    }

    private static Candidate Attempt(Candidate entry, Func<Trial> judge)
    {
        try
        {
            // A finished run is let go, since it may be as large as the full one.
            Trial trial = judge();
            return new(entry.Settings, trial.SamplesLeft == 0 ? trial with { Run = null } : trial);
        }
        catch (WorkLimitException)
        {
            return entry with
            {
                IsStopped = true,
                Failure = "It needed more than its share of Auto's budget; named with -Closure, it has a larger one.",
            };
        }
        catch (ClosureException error)
        {
            return new(entry.Settings, Failure: error.Message);
        }
    }

    /// <summary>Makes a candidate, and judges the first part of its trial run.</summary>
    private Trial Begin(ClosureSettings settings, WorkMonitor monitor)
    {
        monitor.Stage("", 0.85);
        ReducedModel model = Reduction.Make(holdout.Training, settings, monitor);
        monitor.Stage("Trial run", 1, activities: 2);
        Trajectory test = Judge(monitor).Reference.Slow;
        var run = new RunSettings
        {
            Duration = test.Duration,
            Members = test.Members,
            Seed = _seed,
            ThreadCount = reduction.Settings.ThreadCount,
        };
        return Judge(monitor).Run(model, run, monitor, FirstShare);
    }

    private Trial Finish(Trial trial, WorkMonitor monitor) => Judge(monitor).Finish(trial, monitor);

    private Trial Forecast(Trial trial, WorkMonitor monitor) =>
        trial with
        {
            Forecasts = Judge(monitor).Forecast(trial.Model, cases: 2048, _seed, monitor),
        };

    private Judge Judge(WorkMonitor monitor) =>
        _judge.Get(monitor, () =>
            monitor.Part("Test run", 0, part =>
                new Judge(holdout.Test(part), reduction.Settings.ThreadCount).Prepared(part)
            )
        );
}
