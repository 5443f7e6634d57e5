using ClosureCore.Closures;
using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Pilot;
using ClosureCore.Simulation;

namespace ClosureCore.Reports.Measures;

/// <summary>A short run of a reduced model that keeps its hidden variables.</summary>
/// <param name="States">The slow variables, and then the hidden ones.</param>
/// <param name="Step">A step at which the model can be advanced explicitly.</param>
internal sealed record ModelSamples(Trajectory States, double Step)
{
    // In all members together. Bands of a few per cent need no more, and 4,000,000 values take 32 MB.
    private const int MostSamples = 32_768,
        MostValues = 4_000_000;

    // Beside a short record, the model's curves should still be the smoother.
    private const int LeastSamples = 8192;

    // A member of this many samples spans about a hundred correlation times.
    private const int MemberSamples = 1024;

    /// <param name="model">The model.</param>
    /// <param name="like">Data whose sampling and length it takes; by default the model's own sampling.</param>
    /// <param name="monitor">Cancels the work and reports its progress.</param>
    public static ModelSamples Of(ReducedModel model, Trajectory? like, WorkMonitor monitor)
    {
        int width = model.Dynamics.Count,
            total =
                (int)
                    Math.Min(
                        SamplesFor(width),
                        Math.Max(LeastSamples, (long?)like?.Members * like?.SampleCount ?? MostSamples)
                    ),
            members = Math.Min(Schedule.DefaultMembers, total / MemberSamples);
        double every = like?.SampleInterval ?? model.FindDefaults(monitor).SampleInterval;
        var settings = new RunSettings
        {
            Members = members,
            SampleInterval = every,
            Duration = Round.Clean(every * members * (total / members)),
        };
        if (model.Forcing is not null)
        {
            // Each member covers the times of the data, or else those of the model's own runs.
            settings = settings with
            {
                Members = Schedule.DefaultMembers,
                Duration = null,
                Span = like is null ? null : (like.TimeOf(-1), like.SampleCount * every),
            };
            double whole = model.Plan(settings, [], monitor).Duration;
            settings = settings with { Duration = Math.Min(whole, Round.Clean(every * SamplesFor(width))) };
        }

        Schedule schedule = model.Plan(settings, [], monitor);
        var ensemble = new Ensemble(model.Name, model.Dynamics, schedule, model.Starts(settings), null)
        {
            Purpose = "reduced",
            IsReduced = true,
            Approach = Approach.For(model, settings),
        };
        Trajectory states = ensemble.Excerpt(
            $"Running {model.Name}",
            [.. Enumerable.Range(0, width)],
            (int)schedule.SampleCount,
            1,
            monitor
        );
        return new ModelSamples(
            states.At(ensemble.TimeOf(0), states),
            SchemeChoice.ExplicitStep(model.Dynamics, schedule)
        );
    }

    /// <summary>The first members and samples of a record, as many as a figure needs.</summary>
    public static Trajectory Opening(Trajectory record)
    {
        int total = SamplesFor(record.VariableCount),
            members = Math.Min(record.Members, total / Math.Min(record.SampleCount, MemberSamples));
        return new TrajectoryPart
        {
            Members = [.. Enumerable.Range(1, members)],
            First = Math.Min(record.SampleCount, total / members),
        }.Of(record);
    }

    /// <summary>The same opening of the full run that a model was made from; null if it was made from none.</summary>
    public static RunSettings? TrainingSettings(ReducedModel model) =>
        model
            is {
                System: { } system,
                Reference.Settings:
                { TimeStep: not null, Members: { } members, SampleInterval: { } every, Duration: { } whole } settings
            }
        && (system.Forcing is null || settings.Span is not null)
            ? settings with
            {
                Duration = Math.Min(
                    whole,
                    Round.Clean(every * members * Math.Max(MemberSamples, SamplesFor(system.SlowCount) / members))
                ),
            }
            : null;

    private static int SamplesFor(int width) => Math.Clamp(MostValues / width, MemberSamples, MostSamples);
}
