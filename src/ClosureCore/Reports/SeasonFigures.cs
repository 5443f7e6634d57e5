using ClosureAdapters.Drawing;
using ClosureCore.Statistics;

namespace ClosureCore.Reports;

/// <summary>Statistics by phase.</summary>
internal static class SeasonFigures
{
    /// <summary>For each variable, the mean and the variance against the phase, with 95 % bands.</summary>
    public static Figure Of(SeasonalStatistics[] all, PlotRequest request)
    {
        IGrouping<string, SeasonalStatistics>[] groups = request.ByVariable(all, one => one.Variable);
        return new Figure(
            "Statistics by phase",
            groups.Length > 1 ? 4 : 2,
            [
                .. from alike in groups
                let keys = ModelKey.Of(
                    alike.Select(one =>
                        (one.Model, (Systems.TwoScaleSystem?)null, Captions.RoleOf(one.Model, one.IsFullModel))
                    )
                )
                let units = request.Units(alike.Key, Captions.Common(alike.Select(one => one.Units)))
                from curve in ((string[])["Mean", "Variance"]).Index()
                select new CurvePanel(
                    $"{alike.Key}: {curve.Item}",
                    units.Label("Phase", time: 1),
                    units.Label(curve.Item, value: curve.Index + 1),
                    [
                        .. alike.Zip(keys, (one, key) =>
                            key.Banded(one.Phases, one.Curves[curve.Index], one.Curves[curve.Index + 2], one.Replicates)
                        ),
                    ]
                ),
            ]
        );
    }
}
