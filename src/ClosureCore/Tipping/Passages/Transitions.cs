using ClosureCore.Closures;
using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Statistics;
using ClosureCore.Systems;

namespace ClosureCore.Tipping;

/// <summary>Measures the time that a record or a model takes to pass between two sets, each given as a condition such as <c>y &lt; 0.3</c>.</summary>
public static class Transitions
{
    // Fewer passages give an error of over 10 %, which splitting beats. With the second number the error is 5 %.
    private const int LeastCounted = 100;
    private const int EnoughCounted = 400;

    /// <summary>Counts the passages in a record, which may have gaps and uneven times.</summary>
    /// <param name="record">The record.</param>
    /// <param name="from">The set that is left.</param>
    /// <param name="to">The set that is reached.</param>
    /// <param name="monitor">Cancels the work and reports its progress.</param>
    public static Transition Count(Trajectory record, string from, string to, WorkMonitor? monitor = null) =>
        Count(record, null, from, to, monitor ?? new WorkMonitor());

    /// <summary>Counts the passages in the samples of a run.</summary>
    /// <param name="run">The run.</param>
    /// <param name="from">The set that is left.</param>
    /// <param name="to">The set that is reached.</param>
    /// <param name="monitor">Cancels the work and reports its progress.</param>
    public static Transition Count(ModelRun run, string from, string to, WorkMonitor? monitor = null) =>
        Count(Signals.SamplesOf(run), run, from, to, monitor ?? new WorkMonitor());

    /// <summary>Runs a model and counts its passages, or finds their mean time by splitting if they are too rare.</summary>
    /// <param name="model">A two-scale system or a reduced model.</param>
    /// <param name="from">The set that is left.</param>
    /// <param name="to">The set that is reached.</param>
    /// <param name="settings">What to change from the defaults.</param>
    /// <param name="monitor">Cancels the work and reports its progress.</param>
    public static Transition Measure(
        DynamicalModel model,
        string from,
        string to,
        RareEventSettings? settings = null,
        WorkMonitor? monitor = null
    )
    {
        (settings, monitor) = (settings ?? new RareEventSettings(), monitor ?? new WorkMonitor());
        List<string> warnings = [];
        var watched = new WatchedModel(model, settings, period: null, warnings, monitor);
        var sets = new PassageSets(watched, from, to, settings.Coordinate);
        using var plain = new PlainPassages(watched, sets, settings.Run, monitor);

        // The run goes on if it can bring enough passages, or if nothing else is allowed.
        bool GoesOn(int count) =>
            count < EnoughCounted
            && plain.Room >= 2
            && (settings.Method ?? (count * plain.Room >= 2 * EnoughCounted ? RareEventMethod.Direct : null))
                == RareEventMethod.Direct;
        while (GoesOn(plain.Tally.Count))
        {
            plain.Double();
        }

        PassageTally tally = plain.Tally;
        bool splits = settings.Method is { } method ? method == RareEventMethod.Splitting : tally.Count < LeastCounted;
        monitor.Note(
            $"{model.Name} made {tally.Count} passages in a plain run of {plain.Looks * watched.Interval:G3}, with a step of {watched.Plan.TimeStep}."
        );
        double simulated = plain.Looks * watched.Interval;
        PassageFindings found;
        if (splits)
        {
            // The step that splitting needs depends on how rare the passage is, which a first small repeat shows.
            var split = new SplitPassages(watched, sets, plain.Basin, settings, monitor);
            var finer = new WatchedModel(model, settings, split.Guess(monitor), [], monitor);
            if (finer.Interval < watched.Interval)
            {
                (simulated, watched) = (simulated + (split.Looks * watched.Interval), finer);
                split = new(finer, new(finer, from, to, settings.Coordinate), plain.Basin, settings, monitor);
            }

            found = split.Find(monitor);
            simulated += split.Looks * watched.Interval;
        }
        else
        {
            found = PassageFindings.Counted(model.Name, plain.Spells, plain.Paths, plain.Warnings);
        }

        string[] names = Array.ConvertAll(sets.Traced, i => model.Expanded.Names[i]);
        double[] Whole(double[] row)
        {
            double[] state = [.. plain.Basin[0]];
            Array.ForEach([.. sets.Traced.Zip(row)], one => state[one.First] = one.Second);
            return state;
        }

        warnings.AddRange(
            PathCheck.OfData(watched, found.Paths.SelectMany(path => path.Values.Chunk(names.Length)).Select(Whole))
        );
        return Result(
            (model.Name, model, (model as ReducedModel)?.Terms.Record?.TimeUnit ?? ""),
            (from, to),
            found with
            {
                Warnings = [.. warnings, .. found.Warnings],
            },
            Trail.Gather(model.Name, names, found.Paths),
            watched.Used(found.Members ?? PlainPassages.Members, simulated)
        );
    }

    internal static ClosureException Overlap(string from, string to) =>
        Failure.Argument(
            "SetsOverlap",
            $"A state satisfies both '{from}' and '{to}'. Give sets that lie apart, each well inside one state."
        );

    private static Transition Count(Trajectory record, ModelRun? run, string from, string to, WorkMonitor monitor)
    {
        var passages = new RecordPassages(record, from, to, monitor);
        PassageFindings found = PassageFindings.Counted(
            record.Name,
            passages.Spells,
            passages.Paths,
            passages.Warnings
        );
        Trajectory? paths = Trail.Gather(
            record.Name,
            Array.ConvertAll(passages.Traced, i => record.Names[i]),
            found.Paths
        );
        return Result(
            (record.Name, run is { IsData: false } ? run.Model : null, record.TimeUnit),
            (from, to),
            found,
            paths?.With(
                new() { TimeUnit = record.TimeUnit, Units = [.. passages.Traced.Select(i => record.Units[i])] }
            ),
            null
        );
    }

    private static Transition Result(
        (string Name, DynamicalModel? Model, string TimeUnit) source,
        (string From, string To) sets,
        PassageFindings found,
        Trajectory? paths,
        RunSettings? settings
    )
    {
        double[] Times(bool complete) =>
            [
                .. found
                    .Spells.Where(spell => spell is { IsEntered: true, IsPassage: true } == complete)
                    .Select(spell => Round.ToDigits(12, spell.Duration)),
            ];
        return new()
        {
            Model = source.Name,
            System = source.Model?.FullSystem,
            IsOfFullModel = source.Model is null ? null : source.Model is TwoScaleSystem,
            TimeUnit = source.TimeUnit,
            From = sets.From,
            To = sets.To,
            Method = found.Members is null ? RareEventMethod.Direct : RareEventMethod.Splitting,
            MeanTime = found.MeanTime,
            StandardError = found.StandardError,
            Lower = found.Lower,
            Upper = found.Upper,
            Count = found.Count,
            WaitingTimes = Times(complete: true),
            CensoredTimes = Times(complete: false),
            Paths = paths,
            Settings = settings,
            Warnings = Array.AsReadOnly(found.Warnings),
        };
    }
}
