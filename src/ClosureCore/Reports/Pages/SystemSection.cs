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
                page.Facts(system.Parameters.Select(parameter => (parameter.Key, (object?)parameter.Value)));
            }

            if (alike.First().Parameters.Count > 0)
            {
                page.Note("These values replace those written in the equations.");
            }

            page.Code(alike.Key.Trim(), "equations");
        }
    }
}
