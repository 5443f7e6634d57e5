using ClosureCore.Numerics;
using ClosureCore.Simulation;

namespace ClosureCore.Tests;

/// <summary>Turns exact paths into records as people have them.</summary>
internal static class Observing
{
    /// <summary>A rotation with a decay time of 50, a period of 55, and unit variance.</summary>
    public const string Oscillator =
        "parameter w = 2*pi/55; slow a, b; a' = -a/50 - w*b; b' = -b/50 + w*a; noise a = 0.2, b = 0.2";

    public const string Lorenz63 = "slow x, y, z; x' = 10*(y - x); y' = x*(28 - z) - y; z' = x*y - 8/3*z";

    /// <param name="path">The exact path.</param>
    /// <param name="error">The standard deviation of the error in every value.</param>
    /// <param name="seed">Selects the errors, the gaps and the times.</param>
    /// <param name="missing">The chance that a value is a gap.</param>
    /// <param name="kept">The chance that a sample is there at all.</param>
    public static Trajectory Measured(
        this Trajectory path,
        double error,
        long seed = 1,
        double missing = 0,
        double kept = 1
    )
    {
        var random = RandomStream.For(seed, "observing");
        double[] times = path.GetTimes();
        int[] samples = [.. Enumerable.Range(0, times.Length).Where(_ => random.NextUniform() <= kept)];
        double?[] values =
        [
            .. samples
                .SelectMany(sample => path.GetState(sample))
                .Select(value =>
                    random.NextUniform() <= missing ? (double?)null : value + (error * random.NextNormal())
                ),
        ];
        return Trajectory.FromSegments(
            [.. path.Names],
            new TrajectorySegment(Array.ConvertAll(samples, k => times[k]), values)
        );
    }

    public static Trajectory Only(this Trajectory data, params string[] names) =>
        data.Select(Array.ConvertAll(names, data.Names.ToList().IndexOf), names);

    /// <summary>The mean over time of the root mean square over the true variables, after some samples.</summary>
    public static double ErrorOf(this Trajectory estimate, Trajectory truth, int skip = 0) =>
        Enumerable
            .Range(skip, truth.SampleCount - skip)
            .Average(k =>
                Math.Sqrt(truth.GetState(k).Zip(estimate.GetState(k), (a, b) => (a - b) * (a - b)).Average())
            );
}
