using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;

namespace ClosureCore.Closures.Auto;

/// <summary>What candidates are fitted to, and what they are judged on.</summary>
/// <param name="Training">The source of the candidates.</param>
/// <param name="Test">Makes a run that took no part in any of them.</param>
internal sealed record Holdout(ClosureSource Training, Func<WorkMonitor, ModelRun> Test)
{
    // Data give up one part in this many.
    private const int Parts = 3;

    // The floors of a test run this short are still under twice those of a whole one.
    private const double LeastShare = 1 / 3.0;

    // A multiple of this many samples can be divided into the wider ones of any long step.
    private const int WholeSamples = 10;

    /// <summary>The operations to make a run as long as the training run, and to measure its four curves.</summary>
    public static double CostOfTest(Reduction reduction, ModelRun run)
    {
        Trajectory slow = run.Slow;
        double lags = (run.Model.Defaults.MaxLag ?? reduction.SlowScales().MaxLag) / slow.SampleInterval;
        return RunCost.Of(run.Model, run.Settings)
            + (
                (double)slow.Members
                * slow.SampleCount
                * slow.VariableCount
                * RunCost.OfCorrelations(4 * (int)Math.Min(lags, Statistics.Subject.MostDefaultLags))
            );
    }

    /// <summary>A run is continued for as long again, or repeated with another seed if it is forced. Data give up their last members, or else their last samples.</summary>
    public static Holdout Of(Reduction reduction, ModelRun run)
    {
        if (!run.IsData)
        {
            // A costly run is continued for less time, so that most of the budget goes to the candidates.
            double share = Math.Clamp(WorkBudget.ShortRun / CostOfTest(reduction, run), LeastShare, 1);
            var settings = new RunSettings
            {
                Duration =
                    share < 1
                        ? Round.Clean(
                            Math.Ceiling(share * run.Slow.SampleCount / WholeSamples)
                                * WholeSamples
                                * run.Slow.SampleInterval
                                * run.Slow.Members
                        )
                        : null,
                ThreadCount = reduction.Settings.ThreadCount,
            };
            RunSettings again = run.Settings with
            {
                Seed = RandomStream.Derive(run.Settings.Seed!.Value, "holdout"),
                ThreadCount = settings.ThreadCount,
            };
            return new(reduction.Source, monitor =>
                run.Model.Forcing is null
                    ? Simulator.Continue(run, settings, monitor: monitor)
                    : Simulator.Run(run.Model, again, monitor: monitor)
            );
        }

        (int members, int samples) = (run.Slow.Members, run.Slow.SampleCount);
        if (samples < 2 * Parts)
        {
            throw Failure.Data(
                "RunTooShort",
                $"{run.Name} has too few samples to choose a closure on. Give a longer record."
            );
        }

        (int member, int sample) =
            members >= Parts ? (members - (members / Parts), 0) : (0, samples - (samples / Parts));
        Trajectory whole = WholeState.Of(run);
        ModelRun Part(int firstMember, int memberCount, int first, int count) =>
            Simulator.FromData(
                reduction.System,
                new TrajectoryPart
                {
                    Members = [.. Enumerable.Range(firstMember + 1, memberCount)],
                    Skip = first,
                    First = count,
                }.Of(whole),
                reduction.Monitor
            );

        return new(
            new ClosureSource(
                reduction.System,
                Part(0, member > 0 ? member : members, 0, sample > 0 ? sample : samples)
            ),
            _ => Part(member, members - member, sample, samples - sample)
        );
    }
}
