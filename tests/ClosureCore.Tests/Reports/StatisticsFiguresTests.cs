using ClosureAdapters.Drawing;
using ClosureCore.Closures;
using ClosureCore.Equations;
using ClosureCore.Experiments;
using ClosureCore.Reports;
using ClosureCore.Simulation;

namespace ClosureCore.Tests.Reports;

public class StatisticsFiguresTests
{
    [Fact]
    public void A_model_at_rest_leaves_the_reference_in_view_and_partners_are_named()
    {
        ClosureExperiment experiment = ClosureExperiment.Run(
            SystemBuilder.FromEquations("slow u, v; fast y; u' = y - u; v' = u - 2*v; y' = -10*y; noise y = 10"),
            new ExperimentSettings
            {
                Closures = [new(ClosureKind.ZeroOrder)],
                Run = new RunSettings { Duration = 1600 },
            }
        );

        Figure figure = StatisticsFigures.Curves([experiment], new());

        var density = (CurvePanel)figure.Panels[0];
        Assert.InRange(density.Ceiling, density.Series[0].Y.Max(), density.Series[1].Y.Max() / 2);
        Assert.Equal(
            ["u: Cross-correlation with v", "v: Cross-correlation with u"],
            new[] { figure.Panels[2].Title, figure.Panels[6].Title }
        );
    }
}
