using System.Collections.Concurrent;
using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;

namespace ClosureCore.Systems;

/// <summary>
/// The mean and standard deviation of the single-scale Lorenz 96 model, by which the paper rescales it.
/// </summary>
internal static unsafe class LorenzClimate
{
    private const int Members = 16;
    private const double SpinUp = 100;
    private const int StepsPerSample = 16;

    // Variables times duration; this leaves a sampling error of about 0.001.
    private const double Effort = 4e6;

    // The climate of a longer ring differs by less than the sampling error.
    private const int LongestRing = 1024;

    private static readonly ConcurrentDictionary<(double, int), (double, double)> Known = new();

    public static (double Mean, double Deviation) Of(double forcing, int size, WorkMonitor monitor) =>
        Known.GetOrAdd((forcing, Math.Min(size, LongestRing)), key => Measure(key.Item1, key.Item2, monitor));

    private static (double Mean, double Deviation) Measure(double forcing, int size, WorkMonitor monitor)
    {
        Expr[] x = Expr.Variables(Spaces.Slow, size);
        var ring = new VectorField(new string[size], size, () =>
            [
                .. x.Select(
                    (here, i) =>
                        (x[(i + size - 1) % size] * (x[(i + 1) % size] - x[(i + size - 2) % size])) + (forcing - here)
                ),
            ]
        );
        double step = 0.12 / Math.Max(6, Math.Abs(forcing));
        int width = Lanes.Width,
            skipped = (int)(SpinUp / step / StepsPerSample),
            samples = (int)(Effort / size / Members / step / StepsPerSample);
        double[] sums = new double[Members],
            squares = new double[Members];
        monitor.Begin(
            Message.Of($"Measuring the uncoupled ring with forcing {forcing}"),
            (long)(skipped + samples) * Members / width
        );
        Workers.For(Members / width, null, monitor, (batch, _) =>
        {
            using var arena = new Arena();
            var stepper = new StagedStepper(ring, step, [], arena);
            for (int lane = 0; lane < width; lane++)
            {
                RandomStream random = RandomStream.For(0, "climate").Branch((batch * width) + lane);
                LaneLayout.Write(Array.ConvertAll(x, _ => random.NextNormal()), stepper.StateOf(0), width, lane);
            }

            var moments = new LaneMoments(size, width, arena);
            for (int sample = -skipped; sample < samples; sample++)
            {
                stepper.Advance(StepsPerSample);
                monitor.Advance(1);
                if (sample >= 0)
                {
                    moments.Add(stepper.StateOf(0));
                }
            }

            for (int lane = 0; lane < width; lane++)
            {
                Moments member = moments
                    .Of(lane)
                    .Pooled(new Orbits([.. Enumerable.Range(1, size).Select(next => next % size)], size));
                (sums[(batch * width) + lane], squares[(batch * width) + lane]) = (
                    member.Mean[0],
                    member.Variance[0] + (member.Mean[0] * member.Mean[0])
                );
            }
        });

        double mean = sums.Average();
        return (Math.Round(mean, 4), Math.Round(Math.Sqrt(Math.Max(0, squares.Average() - (mean * mean))), 4));
    }
}
