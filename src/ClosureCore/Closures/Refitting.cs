using ClosureCore.Foundation;
using ClosureCore.Simulation;

namespace ClosureCore.Closures;

/// <summary>Makes a model again from its settings, on parts of a reference. Every choice is made afresh.</summary>
internal static class Refitting
{
    public static ReducedModel Make(
        ReducedModel model,
        ModelRun reference,
        Stretch[] kept,
        int? threads,
        WorkMonitor monitor
    )
    {
        ClosureSettings settings = model.Settings with { ThreadCount = threads };
        if (settings.Over is not null)
        {
            throw Failure.Argument(
                "InvalidSetting",
                $"-Folds fits {model.Name} again on parts of the reference, which does not cover {settings.Over}. Judge it on other data, without -Folds."
            );
        }
        if (settings.Needs != Ingredient.Samples)
        {
            throw Failure.Argument(
                "InvalidSetting",
                $"-Folds is for closures that are fitted to samples: {ClosureCatalog.Those(one => one.Needs == Ingredient.Samples)}. Leave it out for {model.Name}."
            );
        }

        if (model.Terms.IsModified || (model.System is null && settings.Calibrate))
        {
            throw Failure.Argument(
                "InvalidSetting",
                $"-Folds fits {model.Name} again on parts of the reference, which cannot repeat {(model.Terms.IsModified ? "its -Parameter" : "its calibration on the whole record")}. Judge it on other data, without -Folds."
            );
        }

        if (model.System is not { } system)
        {
            return Reduction.Make(new ClosureSource(null) { Data = reference.Slow, Kept = kept }, settings, monitor);
        }

        // These closures take members of one length, so the parts are cut to the shortest. Forced members must also share
        // their times, so only the longest part of each is used.
        kept = system.Forcing is null
            ? kept
            : Array.FindAll(kept, part => part.Start == kept.MaxBy(one => one.Count).Start);
        Trajectory whole = WholeState.Of(reference);
        int length = kept.Min(part => part.Count);
        Stretch[] pieces = [.. kept.SelectMany(part => part.Pieces(length)).Where(piece => piece.Count == length)];
        var data = new Trajectory(
            whole.Name,
            whole.Names,
            pieces.Length,
            length,
            whole.SampleInterval,
            new Pieces(whole, pieces)
        )
        {
            Start =
                pieces.DistinctBy(piece => piece.Start).Count() == 1
                    ? whole.Start + (pieces[0].Start * whole.SampleInterval)
                    : null,
        };
        return Reduction.Make(new ClosureSource(system, Simulator.FromData(system, data, monitor)), settings, monitor);
    }

    private sealed class Pieces(Trajectory whole, Stretch[] pieces) : ISampleSource
    {
        public void Read(int member, int start, Span<double> destination) =>
            whole.Read(pieces[member].Member, pieces[member].Start + start, destination);
    }
}
