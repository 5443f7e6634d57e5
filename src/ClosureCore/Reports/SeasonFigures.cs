using ClosureAdapters.Drawing;
using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Statistics;
using MathNet.Numerics.Statistics;

namespace ClosureCore.Reports;

/// <summary>Forecast plumes, and statistics by phase.</summary>
internal static class SeasonFigures
{
    private const int MostVariables = 12;
    private const int MostPoints = 400;

    // The band holds this share of the members.
    private const double Band = 0.9;

    /// <summary>For each variable, the end of the record and each forecast's mean with its band.</summary>
    public static Figure Plumes(ModelRun[] forecasts)
    {
        Trajectory past = forecasts[0].Past!;
        if (!forecasts.All(run => run.Slow.Names.SequenceEqual(past.Names)))
        {
            throw Failure.Argument(
                "MixedResults",
                $"These forecasts have different variables. Draw them one at a time."
            );
        }

        RequireFew(past.VariableCount, "Draw some from the run's Slow, chosen with Select-Trajectory");
        (double end, string unit) = (
            past.TimeOf(past.SampleCount - 1),
            past.TimeUnit is "" ? "" : $" ({past.TimeUnit})"
        );
        string origin = past.Dates?.Describe(past.SampleCount - 1) ?? Message.Of($"{end:G6}");
        string[] names = Captions.Distinct(forecasts.Select(run => run.Name));
        return new Figure(
            Message.Of($"Forecast from {origin}: the mean, and {100 * Band}% of the members"),
            Math.Min(3, past.VariableCount),
            [
                .. past.Names.Select(
                    (name, i) =>
                        new CurvePanel(
                            name,
                            $"Lead{unit}",
                            past.Units[i],
                            [
                                Plume(past.Name, past, i, end) with
                                {
                                    Reference = true,
                                },
                                .. forecasts.Select(
                                    (run, k) => From(run.Past!, Plume(names[k], run.Slow, i, end), i, end)
                                ),
                            ]
                        )
                ),
            ]
        );
    }

    /// <summary>For each variable, the mean and the variance against the phase, with 95 % bands.</summary>
    public static Figure Seasons(SeasonalStatistics[] all)
    {
        SeasonalStatistics[][] groups = [.. all.GroupBy(one => one.Variable, (_, alike) => alike.ToArray())];
        RequireFew(groups.Length, "Choose some with Where-Object Variable");
        return new Figure(
            "Statistics by phase",
            groups.Length > 1 ? 4 : 2,
            [
                .. from alike in groups
                let names = Captions.Distinct(alike.Select(one => one.Model))
                from curve in ((string[])["Mean", "Variance"]).Index()
                select new CurvePanel(
                    $"{alike[0].Variable}: {curve.Item}",
                    "Phase",
                    "",
                    [
                        .. alike.Zip(names, (one, name) =>
                            DynamicsFigures.Banded(
                                name,
                                one.Phases,
                                one.Curves[curve.Index],
                                one.Curves[curve.Index + 2],
                                one.Replicates
                            )
                        ),
                    ]
                ),
            ]
        );
    }

    private static void RequireFew(int variables, string remedy)
    {
        if (variables > MostVariables)
        {
            throw Failure.Limit(
                "FigureTooLarge",
                $"One figure shows at most {MostVariables} variables, and there are {variables}. {remedy}."
            );
        }
    }

    private static Series Plume(string name, Trajectory series, int variable, double origin)
    {
        int stride = (series.SampleCount + MostPoints - 1) / MostPoints;
        int[] samples =
        [
            .. Enumerable.Range(0, series.SampleCount).Where(k => (series.SampleCount - 1 - k) % stride == 0),
        ];
        double[][] members =
        [
            .. Enumerable.Range(0, series.Members).Select(member => series.GetSeries(variable, member)),
        ];
        double[] Across(Func<IEnumerable<double>, double> summary) =>
            Array.ConvertAll(samples, k => summary(members.Select(member => member[k])));
        return new Series(name, Array.ConvertAll(samples, k => series.TimeOf(k) - origin), Across(Enumerable.Average))
        {
            Lower = Across(values => values.Quantile((1 - Band) / 2)),
            Upper = Across(values => values.Quantile((1 + Band) / 2)),
        };
    }

    /// <summary>A plume that opens from the last sample of its record.</summary>
    private static Series From(Trajectory past, Series plume, int variable, double origin)
    {
        Series before = Plume("", past, variable, origin);
        return new Series(plume.Name, [before.X[^1], .. plume.X], [before.Y[^1], .. plume.Y])
        {
            Lower = [before.Lower![^1], .. plume.Lower!],
            Upper = [before.Upper![^1], .. plume.Upper!],
        };
    }
}
