using ClosureCore.Foundation;

namespace ClosureCore.Sweeps;

/// <summary>
/// Tells what becomes of the results that other versions left in a folder. They may be other numbers, so they are not
/// reused. They are not lost either.
/// </summary>
internal static class OtherVersions
{
    // Enough to recognise the cases by, in a warning of a few lines.
    private const int MostNamed = 5;

    /// <summary>The warning, or null if the folder holds no such results.</summary>
    /// <param name="folder">The folder.</param>
    /// <param name="plan">The sweep that is about to run.</param>
    /// <param name="missing">The cases that it has to compute.</param>
    /// <param name="monitor">Cancels the reading.</param>
    public static string? Describe(SweepFolder folder, SweepPlan plan, SweepCase[] missing, WorkMonitor monitor)
    {
        (SortedSet<string> versions, HashSet<string> held, int count) = (new(StringComparer.Ordinal), [], 0);
        foreach (string key in folder.Keys().Except(plan.Cases.Select(one => one.Key)))
        {
            monitor.Advance(0);
            if (folder.LoadCase(key)?.Request is { } stored && stored.Version != Product.Version)
            {
                versions.Add(stored.Version);
                held.Add(Identity(stored));
                count++;
            }
        }

        if (count == 0)
        {
            return null;
        }

        SweepCase[] again = [.. missing.Where(one => held.Contains(Identity(one.Request)))];
        IEnumerable<string> names = again
            .Take(MostNamed)
            .Select(one =>
                plan.Rows(one, CaseResult.WithError(one.Request, "", retry: true), pending: true).First().ToString()
            );
        string outcome = again is []
            ? "None of them is among the cases to compute."
            : Message.Of(
                $"Version {Product.Version} may give other numbers, so {again.Length} of them will be computed again: {string.Join("; ", names)}{(again.Length > MostNamed ? "; and others" : "")}."
            );
        return Message.Of(
            $"'{folder.Root}' holds results of version {string.Join(" and ", versions)}, for {count} {(count == 1 ? "case" : "cases")}. They stay there, and Import-ClosureData gives their rows. {outcome}"
        );
    }

    /// <summary>The key without what a version brings: its number, and its text of a built-in system.</summary>
    private static string Identity(CaseRequest request) =>
        CaseFile.KeyOf(
            CaseFile.WriteRequest(request with { Version = "", Equations = request.BuiltIn ? "" : request.Equations })
        );
}
