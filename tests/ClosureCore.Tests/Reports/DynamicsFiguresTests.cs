using ClosureAdapters.Drawing;
using ClosureCore.Closures;
using ClosureCore.Equations;
using ClosureCore.Reports;
using ClosureCore.Simulation;
using ClosureCore.Statistics;
using static ClosureCore.Tests.Statistics.KnownModels;

namespace ClosureCore.Tests.Reports;

public class DynamicsFiguresTests
{
    // Student's t for a 95 % interval from 16 members.
    private const double Reach = 2.13145;

    private static IReadOnlyList<Series> Curves(Figure figure, int panel) => ((CurvePanel)figure.Panels[panel]).Series;

    [Fact]
    public void Spectra_show_their_intervals_and_what_sets_their_systems_apart()
    {
        LyapunovSpectrum[] spectra =
        [
            .. new[] { 1.0, 2 }.Select(depth =>
                Lyapunov.Measure(
                    SystemBuilder.FromEquations(
                        "parameter a = 0\nslow x\nfast y\nx' = a*x - x^3\ny' = -9*y + x\nnoise x = 1",
                        new Dictionary<string, double> { ["a"] = depth },
                        "Well"
                    ),
                    settings: Brief(64, 0.01)
                )
            ),
        ];

        Figure figure = DynamicsFigures.Spectra(spectra, new());

        Assert.Equal(["Full model, a = 1", "Full model, a = 2"], Curves(figure, 0).Select(series => series.Name));
        Assert.Equal(spectra[1].Largest + (Reach * spectra[1].StandardError[0]), Curves(figure, 0)[1].Upper![0], 1e-5);
        Assert.Equal(spectra[1].Sum - (Reach * spectra[1].SumStandardError), Curves(figure, 1)[1].Lower![1], 1e-5);
    }

    [Fact]
    public void Forecasts_have_four_panels_for_each_variable()
    {
        ReducedModel model = Alone("slow a, b\na' = -a\nb' = -2*b\nnoise a = 1\nnoise b = 1");
        IReadOnlyList<ForecastSkill> skills = Forecasts.Measure(
            model,
            Simulator.Run(model, Brief(64, 0.1)),
            new ForecastSettings { MaxLead = 1, Starts = 32 }
        );

        Figure figure = SkillFigures.Curves([.. skills, .. skills], new());

        Assert.Equal("b: CRPS", figure.Panels[7].Title);
        Assert.Equal(["ZeroOrder", "ZeroOrder (2)"], Curves(figure, 7).Select(series => series.Name));
        Assert.Equal(skills[1].Crps, Curves(figure, 7)[0].Y);
    }

    [Fact]
    public void Responses_run_through_the_unchanged_value_beside_the_full_model()
    {
        var experiment = new ForcingExperiment(
            run: Brief(160, 0.05) with
            {
                SpinUp = 40,
            },
            statistics: new StatisticsSettings { MaxLag = 1 }
        );
        ForcingResponse[] responses =
        [
            .. new[] { 3, 0.5 }.SelectMany(value => experiment.Measure(OrnsteinUhlenbeck, "F", value)),
        ];

        Figure figure = DynamicsFigures.Responses(responses, new());

        Assert.Equal(
            [("Full model", true), ("ZeroOrder", false)],
            Curves(figure, 0).Select(series => (series.Name, series.Reference))
        );
        Assert.Equal([0.5, 1, 3], Curves(figure, 0)[1].X);
        Assert.Equal([-1, 0, 4], Curves(figure, 0)[1].Y.Select(shift => Math.Round(shift, 6)));
        Assert.Equal(responses[0].ModelShift.Curves.Pdf, Curves(figure, 2)[1].Y);
        AssertRefused("MixedResults", () =>
            DynamicsFigures.Responses([responses[0], .. experiment.Measure(OrnsteinUhlenbeck, "rate", 1)], new())
        );
    }
}
