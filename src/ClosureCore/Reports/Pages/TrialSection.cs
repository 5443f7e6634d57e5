using ClosureCore.Closures;

namespace ClosureCore.Reports.Pages;

/// <summary>What Auto tried and skipped, as a table and a figure.</summary>
internal static class TrialSection
{
    public static void Write(Page page, ReducedModel model)
    {
        if (model.Trials is [])
        {
            return;
        }

        page.Heading($"What {model.Name} tried");
        page.Table(
            ["Closure", "Score", Wording.Speedup, "Outcome"],
            model.Trials.Select(
                Cell[] (trial) =>
                    [
                        trial.Name,
                        trial.Score is { } score ? Cell.Rounded(score) : "",
                        Cell.Speedup(trial.Speedup),
                        trial.Outcome,
                    ]
            )
        );
        page.Note(
            "The score is the geometric mean of a closure’s errors over their floors, on a run that it was not fitted to. A perfect model has about 1."
        );
        if (TrialFigures.Panel(model.Trials) is { } panel)
        {
            page.Panels([panel]);
        }
    }
}
