using ClosureAdapters.Drawing;
using ClosureCore.Experiments;
using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Statistics;

namespace ClosureCore.Reports;

/// <summary>The paper's four panels.</summary>
internal static class StatisticsFigures
{
    public const int MostVariables = 16;

    public static IReadOnlyList<string> Titles { get; } =
    ["Probability density", "Autocorrelation", "Cross-correlation", "Energy correlation"];

    /// <summary>Four panels for each variable, with a curve and its 95 % band for each model.</summary>
    /// <param name="results">Statistics, comparisons and experiments.</param>
    public static Figure Curves(IReadOnlyList<object> results)
    {
        StatisticsComparison[] comparisons =
        [
            .. results.SelectMany(result =>
                (result as ClosureExperiment)?.Comparisons ?? [.. new[] { result }.OfType<StatisticsComparison>()]
            ),
        ];
        SlowStatistics[] references =
        [
            .. results
                .OfType<ClosureExperiment>()
                .SelectMany(experiment => experiment.Statistics)
                .Union(comparisons.Select(comparison => comparison.ReferenceStatistics)),
        ];
        SlowStatistics[] all =
        [
            .. references
                .Union(comparisons.Select(comparison => comparison.ModelStatistics))
                .Union(results.OfType<SlowStatistics>()),
        ];
        IGrouping<string, SlowStatistics>[] variables = [.. all.GroupBy(statistics => statistics.Variable)];
        if (variables.Length > MostVariables)
        {
            throw Failure.Limit(
                "FigureTooLarge",
                $"One figure shows at most {MostVariables} variables, and there are {variables.Length}. Choose some with Where-Object Variable, or measure with -Pool."
            );
        }

        var panels = new List<Panel>();
        foreach (IGrouping<string, SlowStatistics> variable in variables)
        {
            string[] names = Captions.Distinct(variable.Select(statistics => statistics.Model));
            string withPartner = variable.First().Group.Partners is [var partner] ? $" with {partner}" : "";
            bool oneReference = variable.Count(references.Contains) == 1;
            panels.AddRange(
                Titles.Select(
                    (title, curve) =>
                        new CurvePanel(
                            variables.Length > 1 ? $"{variable.Key}: {title}{(curve == 2 ? withPartner : "")}" : title,
                            curve == 0 ? variable.Key : "Lag",
                            "",
                            [
                                .. variable.Select(
                                    (statistics, i) =>
                                        Curve(
                                            names[i],
                                            statistics,
                                            curve,
                                            curve == 0 ? Occupied(variable) : default
                                        ) with
                                        {
                                            Reference = oneReference && i == 0,
                                        }
                                ),
                            ]
                        )
                        {
                            Rule =
                                curve == 0 ? null
                                : curve == 3 ? 1
                                : 0,

                            // A model at rest has a spike that would flatten every other density.
                            Ceiling =
                                curve == 0 && oneReference ? 3 * variable.First().Pdf.Max() : double.PositiveInfinity,
                        }
                )
            );
        }

        return new Figure(
            all[0].System is { } system ? Captions.Of(system) : all[0].Model,
            variables.Length > 1 ? 4 : 2,
            panels
        );
    }

    /// <summary>The values over which any density can be seen.</summary>
    private static (double Least, double Most) Occupied(IEnumerable<SlowStatistics> all)
    {
        static IEnumerable<(double, double)> Visible(SlowStatistics statistics)
        {
            double faint = 1e-4 * statistics.Pdf.Max();
            return statistics
                .BinCenters.Where((_, bin) => statistics.Pdf[bin] >= faint)
                .Select(value => (value, statistics.Grid.BinWidth));
        }

        (double Value, double Width)[] seen = [.. all.SelectMany(Visible)];
        return (seen.Min(bin => bin.Value - (3 * bin.Width)), seen.Max(bin => bin.Value + (3 * bin.Width)));
    }

    private static Series Curve(string name, SlowStatistics statistics, int curve, (double Least, double Most) occupied)
    {
        double[] x = curve == 0 ? statistics.BinCenters : statistics.Lags,
            y = statistics.Curves.All[curve],
            error = statistics.StandardError.All[curve];
        int[] shown =
        [
            .. Enumerable.Range(0, x.Length).Where(i => curve > 0 || (x[i] >= occupied.Least && x[i] <= occupied.Most)),
        ];
        double factor = Intervals.Factor(statistics.Replicates);
        return new Series(name, Array.ConvertAll(shown, i => x[i]), Array.ConvertAll(shown, i => y[i]))
        {
            Lower = Array.ConvertAll(shown, i => y[i] - (factor * error[i])),
            Upper = Array.ConvertAll(shown, i => y[i] + (factor * error[i])),
        };
    }
}
