using ClosureAdapters.Drawing;
using ClosureCore.Reports;
using ClosureCore.Simulation;

namespace ClosureCore.Tests.Reports;

/// <summary>Figures as the user would get them, and records to draw that owe nothing to the integrator.</summary>
internal static class Figures
{
    public static Figure Of(PlotSettings settings, params object[] results) =>
        FigureChoice.Of(results, new PlotRequest(settings));

    public static Figure Of(PlotKind kind, params object[] results) => Of(new PlotSettings { Kind = kind }, results);

    public static Series Curve(this Figure figure, int panel, int series = 0) =>
        ((CurvePanel)figure.Panels[panel]).Series[series];

    /// <summary>Sixteen members, each drawn sample by sample by a rule that is given the sample before.</summary>
    public static Trajectory Record(string[] names, double interval, int samples, Func<Random, double[], double[]> next)
    {
        var random = new Random(7);
        double[] state = new double[names.Length];
        return Trajectory.FromSamples(
            names,
            interval,
            [
                .. Enumerable
                    .Range(0, 16)
                    .Select(_ => Enumerable.Range(0, samples).SelectMany(_ => state = next(random, state)).ToArray()),
            ]
        );
    }

    /// <summary>Nearly all the 95 % intervals must hold the truth, and they must be narrow enough for that to mean something.</summary>
    public static void AssertCovers(
        Series curve,
        Func<double, double> truth,
        double widest,
        Func<double, bool>? where = null
    )
    {
        int[] points = [.. Enumerable.Range(0, curve.X.Count).Where(i => where?.Invoke(curve.X[i]) ?? true)];
        Assert.InRange(points.Length, 8, 1000);
        Assert.InRange(
            points.Count(i => curve.Lower![i] <= truth(curve.X[i]) && truth(curve.X[i]) <= curve.Upper![i]),
            0.8 * points.Length,
            points.Length
        );
        Assert.InRange(points.Average(i => (curve.Upper![i] - curve.Lower![i]) / truth(curve.X[i])), 0, widest);
    }
}
