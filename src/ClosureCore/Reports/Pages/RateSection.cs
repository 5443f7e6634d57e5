using ClosureCore.Foundation;
using ClosureCore.Statistics;

namespace ClosureCore.Reports.Pages;

/// <summary>The waiting times between metastable states, where the full model has any.</summary>
internal static class RateSection
{
    public static void Write(Page page, IReadOnlyList<StatisticsComparison> comparisons)
    {
        if (comparisons.All(comparison => comparison.Rates.Count == 0))
        {
            return;
        }

        static Cell Time(double? mean, int count) =>
            (mean is { } time ? Cell.Rounded(time) : "none") with
            {
                Below = Wording.Count(count, "passage"),
            };
        page.Heading("Waiting times between metastable states");
        page.Table(
            ["Closure", "Passage", "Mean time", "Full model", "p-value"],
            from comparison in comparisons
            from rate in comparison.Rates
            select (Cell[])
                [
                    comparison.Model,
                    Message.Of($"{comparison.Variable} from {rate.From:G3} to {rate.To:G3}"),
                    Time(rate.ModelTime, rate.ModelCount),
                    Time(rate.ReferenceTime, rate.ReferenceCount),
                    Cell.Rounded(rate.PValue),
                ]
        );
        page.Note("These are part of the verdict. With too few passages to bound a rate, no closure is consistent.");
    }
}
