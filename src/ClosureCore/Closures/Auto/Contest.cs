using ClosureCore.Foundation;

namespace ClosureCore.Closures.Auto;

/// <summary>A candidate, with its marks or else the reason why it has none.</summary>
internal sealed record Entry(ClosureSettings Settings, Marks? Marks = null, string Failure = "");

/// <summary>
/// Makes and judges candidates side by side. Every choice waits for a whole round, so none depends on who finished first.
/// </summary>
internal sealed class Contest(Reduction reduction, Holdout holdout)
{
    private readonly Once<Examiner> _examiner = new();
    private readonly List<Entry> _entries = [];

    /// <summary>The candidates so far, in the order in which they were entered.</summary>
    public IReadOnlyList<Entry> Entries => _entries;

    /// <summary>Makes some more candidates, and judges the first part of a trial run of each.</summary>
    /// <param name="candidates">The cheapest first.</param>
    public void Enter(ClosureSettings[] candidates)
    {
        // The test run and the dearest are begun first, and the cheap ones fill the gaps.
        ClosureSettings?[] work = [null, .. candidates.Reverse()];
        Entry?[] entries = Workers.Map(work, reduction.Settings.ThreadCount, reduction.Unlimited, (settings, monitor) =>
            monitor.Part(settings?.Name ?? "Test run", 1.0 / work.Length, part =>
            {
                if (settings is null)
                {
                    _ = Examiner(part);
                    return null;
                }

                return Attempt(settings, () =>
                {
                    part.Stage("", 0.85);
                    ReducedModel model = Reduction.Make(holdout.Training, settings, part);
                    part.Stage("Trial run", 1, activities: 2);
                    return Examiner(part).Climate(model, part);
                });
            })
        );
        _entries.AddRange(entries.OfType<Entry>().Reverse());
    }

    /// <summary>Finishes the trial runs of those that are not clearly beaten.</summary>
    public void FinishTrials() => GoOn(Ranking.MayKeepUp, (marks, part) => Examiner(part).Finish(marks, part));

    /// <summary>Forecasts cost more than a climate, so only those that are still in the running make them.</summary>
    public void Forecast()
    {
        GoOn(
            (marks, best) =>
                marks.Unfinished is null
                    ? marks.Crps is null && Ranking.KeepsUp(marks, best)
                    : Ranking.MayKeepUp(marks, best),
            (marks, part) =>
                marks.Unfinished is null ? Examiner(part).Forecast(marks, part) : Examiner(part).Finish(marks, part)
        );
        _entries.ForEach(entry =>
            reduction.Monitor.Note(
                entry.Marks is { } marks
                    ? $"{entry.Settings.Name} scores {marks.Score:G2} in climate."
                    : (Message)$"{entry.Settings.Name} failed. {entry.Failure}"
            )
        );
    }

    /// <summary>Takes a step with all who are due for it. If the best fails or falls back, that brings others back in.</summary>
    private void GoOn(Func<Marks, Marks, bool> isDue, Func<Marks, WorkMonitor, Marks> step)
    {
        while (
            _entries.Select(entry => entry.Marks).OfType<Marks>().MinBy(marks => marks.Score) is { } best
            && _entries.FindAll(entry => entry.Marks is { } marks && isDue(marks, best)) is { Count: > 0 } due
        )
        {
            due.Reverse();
            Entry[] judged = Workers.Map(due, reduction.Settings.ThreadCount, reduction.Unlimited, (entry, monitor) =>
                monitor.Part(entry.Settings.Name, 1.0 / due.Count, part =>
                    Attempt(entry.Settings, () => step(entry.Marks!, part))
                )
            );
            foreach ((Entry before, Entry after) in due.Zip(judged))
            {
                _entries[_entries.IndexOf(before)] = after;
            }
        }
    }

    private static Entry Attempt(ClosureSettings settings, Func<Marks> judge)
    {
        try
        {
            return new(settings, judge());
        }
        catch (ClosureException error)
        {
            return new(settings, Failure: error.Message);
        }
    }

    private Examiner Examiner(WorkMonitor monitor) =>
        _examiner.Get(monitor, () => new(reduction, holdout.Test(monitor), monitor));
}
