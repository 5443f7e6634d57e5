using ClosureAdapters.Drawing;
using ClosureCore.Dynamics;
using ClosureCore.Foundation;
using ClosureCore.Simulation;

namespace ClosureCore.Reports;

/// <summary>For each variable, its estimated path with a band, over the observations of it.</summary>
internal static class EstimateFigures
{
    // More variables than this are drawn only if they are slow or asked for.
    private const int MostUnasked = 6;

    // The samples at the end of a record that are drawn unless -From or -To is given, and the most in any case.
    private const int DefaultSamples = 400;
    private const int MostPoints = 4000;

    // The standard deviations that hold 95 % of a Gaussian.
    private const double Reach = 1.96;

    public static Figure Of(StateEstimate estimate, PlotRequest request)
    {
        PlotSettings settings = request.Settings;
        Trajectory Shown(Trajectory whole)
        {
            Trajectory one = TimeWindow.Started(new TrajectoryPart { Members = [settings.Members?[0] ?? 1] }.Of(whole));
            one = settings is { From: null, To: null }
                ? new TrajectoryPart { Skip = Math.Max(0, one.SampleCount - DefaultSamples) }.Of(one)
                : TimeWindow.Cut(one, settings);
            return one.Slice([0], 0, 1 + ((one.SampleCount - 1) / MostPoints), MostPoints);
        }

        if (settings.Members is { Count: > 1 })
        {
            throw Failure.Argument(
                "InvalidSetting",
                $"An estimate is drawn for one member of its record. Give one with -Member."
            );
        }

        (Trajectory mean, Trajectory spread, Trajectory observed) = (
            Shown(estimate.Mean),
            Shown(estimate.Spread),
            Shown(estimate.Observations)
        );
        int[] chosen = request.Choose(mean.Names, mean.Name);
        chosen =
            settings.Variables is null && chosen.Length > MostUnasked
                ? chosen[..estimate.Model.Expanded.SlowCount]
                : chosen;
        PlotRequest.RequireFew(chosen.Length, Drawing.FigureLimits.MostPanels);
        var axis = TimeAxis.For([mean], request.Units("", new UnitPair(mean.TimeUnit, "")));
        int[] samples = [.. Enumerable.Range(0, mean.SampleCount)];
        double[] times = Array.ConvertAll(samples, sample => axis.At(mean, sample));

        CurvePanel PanelOf(int i)
        {
            (string name, double[] values, double[] errors) = (
                mean.Names[i],
                mean.SeriesWithGaps(i, 0),
                spread.SeriesWithGaps(i, 0)
            );
            var path = new Series(estimate.Name, times, values)
            {
                Lower = [.. values.Zip(errors, (value, error) => value - (Reach * error))],
                Upper = [.. values.Zip(errors, (value, error) => value + (Reach * error))],
                Stroke = Stroke.Path,
                Dates = TimeAxis.Dates(mean, samples),
            };
            return new(
                "",
                axis.Label,
                request.Units(name, UnitPair.Of(mean, [i])).Label(name, value: 1),
                observed.Names.ToList().IndexOf(name) is >= 0 and var column
                    ?
                    [
                        new(observed.Name, times, observed.SeriesWithGaps(column, 0))
                        {
                            Stroke = Stroke.Cloud,
                            Dates = path.Dates,
                        },
                        path,
                    ]
                    : [path]
            );
        }

        return new(
            $"{estimate}: the mean, and its 95% band",
            DistributionFigures.ColumnsFor(chosen.Length),
            Array.ConvertAll(chosen, PanelOf)
        );
    }
}
