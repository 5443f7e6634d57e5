using ClosureCore.Equations;
using ClosureCore.Fitting;
using ClosureCore.Fitting.Memory;
using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Simulation;

namespace ClosureCore.Tests.Fitting;

/// <summary>The vector loops of fits against plain sums.</summary>
public unsafe class FilterAndIntegralTests
{
    private RandomStream _random = RandomStream.For(1, "plain sums");

    [Theory]
    [InlineData(0)]
    [InlineData(3)]
    [InlineData(Whitening.MostOrder)]
    public void A_filter_is_a_convolution_at_every_length(int order)
    {
        double[] weights = Normals(order + 1);
        for (int count = 0; count < 80; count++)
        {
            double[] values = Normals(count + order),
                filtered = [.. values];
            Whitening.Apply(weights, filtered);
            for (int t = 0; t < count; t++)
            {
                Assert.Equal(
                    weights.Select((weight, back) => weight * values[t + order - back]).Sum(),
                    filtered[t],
                    1e-12
                );
            }
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Each_member_gets_the_windowed_integrals_of_its_own_correlations(bool pairs)
    {
        const int Length = 90,
            Window = 12;
        const double Interval = 0.25;
        var system = SystemBuilder.FromEquations("slow a, b; fast y, z; a' = y; b' = z; y' = -y; z' = -z");
        var runs = new FrozenRuns(system, 1, 1, new WorkMonitor());
        using var arena = new Arena();
        var observer = new CorrelationIntegrals(
            runs,
            Window * Interval,
            pairs,
            new Batch(0, Lanes.Width, arena, default),
            _ => [0, 0],
            new Schedule(Interval, 1, 0, Length, Lanes.Width, 1)
        );
        double[][][] members =
        [
            .. Enumerable.Range(0, Lanes.Width).Select(lane => new[] { Normals(Length, lane), Normals(Length, -3) }),
        ];
        double* state = arena.Take(2 * Lanes.Width);
        for (int t = 0; t < Length; t++)
        {
            for (int lane = 0; lane < Lanes.Width; lane++)
            {
                LaneLayout.Write([members[lane][0][t], members[lane][1][t]], state, Lanes.Width, lane);
            }

            observer.Observe(state);
        }

        foreach ((double[][] series, double[] row) in members.Zip(observer.Finish()))
        {
            double[] means = Array.ConvertAll(series, values => values.Average());
            double Covariance(int m, int n, int lag) =>
                Enumerable
                    .Range(0, Length - Window)
                    .Average(t => (series[m][t + lag] - means[m]) * (series[n][t] - means[n]));

            // The flat-top window is the mean of the trapezoid rules that end in its second half.
            double Raw(int m, int n, int window) =>
                Interval
                * (
                    Enumerable
                        .Range((window / 2) + 1, window / 2)
                        .Average(end =>
                            Enumerable.Range(0, end).Sum(lag => (Covariance(m, n, lag) + Covariance(m, n, lag + 1)) / 2)
                        ) + (((4 * Covariance(m, n, 1)) - (3 * Covariance(m, n, 0)) - Covariance(m, n, 2)) / 24)
                );
            double Integral(int m, int n, int window) =>
                Raw(m, n, window)
                + (1.5 * window / (Length - (1.5 * window)) * (Raw(m, n, window) + Raw(n, m, window)) / 2);
            double[] expected =
            [
                .. means,
                Integral(0, 0, Window / 2),
                Integral(1, 1, Window / 2),
                Integral(0, 0, Window),
                .. pairs ? [Integral(0, 1, Window), Integral(1, 0, Window)] : Array.Empty<double>(),
                Integral(1, 1, Window),
            ];
            Assert.Equal(expected, row, (a, b) => Math.Abs(a - b) < 1e-12);
        }
    }

    private double[] Normals(int count, double mean = 0) =>
        [.. Enumerable.Range(0, count).Select(_ => mean + _random.NextNormal())];
}
