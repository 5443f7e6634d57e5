using ClosureCore.Foundation;
using ClosureCore.Pilot;
using ClosureCore.Simulation;
using ClosureCore.Systems;

namespace ClosureCore.Reports.Pages;

/// <summary>The parameters and the equations of the full models behind a report.</summary>
internal static class SystemSection
{
    public static void Write(Page page, TwoScaleSystem[] systems)
    {
        foreach (IGrouping<string, TwoScaleSystem> alike in systems.GroupBy(system => system.Equations))
        {
            foreach (TwoScaleSystem system in alike)
            {
                page.Heading($"{ModelKey.FullModel}: {Captions.Of(system)}");
                page.Facts([
                    .. system.FixedParameters.Select(parameter => (parameter.Key, (object?)parameter.Value)),
                    .. system.ForcingOf() is { } forcing ? Series(forcing) : [],
                ]);
            }

            if (alike.First().Parameters.Count > 0)
            {
                page.Note("These values replace those written in the equations.");
            }

            page.Code(alike.Key.Trim(), "equations");
        }
    }

    private static IEnumerable<(string, object?)> Series(ForcingRecord forcing) =>
        from column in forcing.Columns
        let series = column.Series
        select (
            column.Name,
            (object?)
                Message.Of(
                    $"{series.Count} samples between {series.Least:G4} and {series.Most:G4}, from {forcing.Describe(series.First)} to {forcing.Describe(series.Last)}"
                )
        );
}
