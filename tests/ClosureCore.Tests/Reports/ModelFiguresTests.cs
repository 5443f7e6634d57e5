using ClosureAdapters.Drawing;
using ClosureCore.Closures;
using ClosureCore.Equations;
using ClosureCore.Experiments;
using ClosureCore.Reports;
using ClosureCore.Simulation;
using ClosureCore.Systems;
using MathNet.Numerics.Distributions;
using static ClosureCore.Tests.Reports.Figures;
using static ClosureCore.Tests.Statistics.KnownModels;

namespace ClosureCore.Tests.Reports;

public class ModelFiguresTests
{
    private static readonly TwoScaleSystem Ring = SystemBuilder.FromEquations(
        "slow x[3]; fast y[3]; x[i]' = -x[i] + 0.2*x[i+1] + 3*y[i]; y[i]' = -10*y[i] - x[i]; noise y[i] = 4"
    );

    [Fact]
    public void The_term_is_the_fitted_polynomial_over_the_true_coupling_of_the_run_it_was_made_from()
    {
        ModelRun run = Simulator.Run(Ring, Brief(160, 0.01), keepFast: true);
        ReducedModel model = new Reducer(run).Make(new ClosureSettings(ClosureKind.Polynomial) { Degree = 2 });

        Figure figure = Of(PlotKind.Model, model);

        HashSet<(double, double)> samples =
        [
            .. from member in Enumerable.Range(0, 16)
            from i in Enumerable.Range(0, 3)
            from pair in run.Slow.GetSeries(i, member).Zip(run.Fast!.GetSeries(i, member))
            select (pair.First, Math.Round(3 * pair.Second, 9)),
        ];
        (Series cloud, Series term, double[] c) = (figure.Curve(0), figure.Curve(0, 1), model.Coefficients!);
        Assert.Equal(("Full model, samples", 3000), (cloud.Name, cloud.X.Count));
        Assert.Subset(samples, cloud.X.Zip(cloud.Y, (x, u) => (x, Math.Round(u, 9))).ToHashSet());
        Assert.All(term.X.Zip(term.Y), point =>
            Assert.Equal(c[0] + (c[1] * point.First) + (c[2] * point.First * point.First), point.Second, 1e-9)
        );
        Assert.Equal(["Closure term", "Noise", "Memory"], figure.Panels.Select(panel => panel.Title.Split(" (")[0]));
        Assert.Equal([0, 0], figure.Curve(1, 1).Y);
    }

    [Fact]
    public void The_noise_of_data_and_of_the_model_each_show_their_own_size()
    {
        // Euler's steps, with a noise that grows with x.
        const double Step = 0.01;
        Trajectory data = Record(["x"], Step, 2048, (random, last) =>
            [((1 - Step) * last[0]) + Normal.Sample(random, 0, Math.Sqrt(Step * (1 + (0.2 * last[0] * last[0]))))]
        );

        Figure figure = Of(
            new PlotSettings { Reference = data },
            ReducedModel.FromEquations("slow x; x' = -x; noise x = 0.5")
        );

        AssertCovers(figure.Curve(1), x => Math.Sqrt((1 + (0.2 * x * x)) / Step), 0.3);
        AssertCovers(figure.Curve(1, 1), _ => 0.5 / Math.Sqrt(Step), 0.3);
        Assert.Equal(
            [("Data", true), ("Custom", false)],
            ((CurvePanel)figure.Panels[1]).Series.Select(one => (one.Name, one.Reference))
        );
    }

    [Fact]
    public void A_red_noise_shows_its_correlation_time()
    {
        ReducedModel model = ReducedModel.FromEquations("slow x; hidden e; x' = -x + e; e' = -4*e; noise e = 1");

        Figure figure = Of(
            new PlotSettings { Reference = Simulator.Run(model, Brief(640, 0.02) with { SampleInterval = 0.02 }) },
            model
        );

        // Means over a sample are a little more alike than the instants are.
        double averaging = 2 * (Math.Cosh(0.08) - 1) / (2 * (0.08 - 1 + Math.Exp(-0.08)));
        AssertCovers(figure.Curve(2, 1), lag => averaging * Math.Exp(-4 * lag), 0.3, lag => lag is > 0 and < 0.3);
        Assert.Equal([0, 0], figure.Curve(3).Y);
    }

    [Fact]
    public void The_kernel_of_a_damped_oscillator_is_exact_and_a_model_without_data_says_so()
    {
        ReducedModel model = ReducedModel.FromEquations(
            "slow x; hidden p, q; x' = -x - 0.5*p; p' = 3*x - 2*p - 7*q; q' = 7*p - 2*q; noise x = 1"
        );
        var request = new PlotRequest();

        Series kernel = FigureChoice.Of([model], request).Curve(3);

        Assert.All(kernel.X.Zip(kernel.Y), point =>
            Assert.Equal(-1.5 * Math.Exp(-2 * point.First) * Math.Cos(7 * point.First), point.Second, 2e-3)
        );
        Assert.InRange(kernel.X[^1], 2, 5);
        Assert.Contains("-Reference", Assert.Single(request.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void A_model_that_blows_up_still_shows_its_term_over_data()
    {
        var request = new PlotRequest(
            new PlotSettings { Reference = Record(["x"], 0.1, 100, (random, _) => [random.NextDouble()]) }
        );

        Figure figure = FigureChoice.Of([ReducedModel.FromEquations("slow x; x' = 1 + x^2; noise x = 0.1")], request);

        Assert.Equal(
            figure.Curve(0, 1).X.Select(x => Math.Round(1 + (x * x), 9)),
            figure.Curve(0, 1).Y.Select(y => Math.Round(y, 9))
        );
        Assert.Contains("could not be run", Assert.Single(request.Warnings), StringComparison.Ordinal);
    }
}
