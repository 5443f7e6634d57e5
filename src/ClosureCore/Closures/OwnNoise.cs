using ClosureCore.Closures.Noise;
using ClosureCore.Fitting;
using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;

namespace ClosureCore.Closures;

/// <summary>
/// A forward difference holds the slow equation's own white noise, with the variance b²/Δ. The model keeps that noise,
/// so a fitted one may stand only for the rest.
/// </summary>
internal static class OwnNoise
{
    // In standard errors. Chance passes it once in two thousand fits.
    private const double LeastScore = 3.5;

    // A memory of more samples than this is extrapolated.
    private const int LongestLag = 256;

    /// <summary>The size and memory of a residual of differences, without the system's own noise.</summary>
    public static ResidualMemory Remove(ModelRun run, int[] orbit, Expr residual, int? threads, WorkMonitor monitor)
    {
        Orbits orbits = run.System!.Coupling.Symmetry.Slow;
        Expr intensity = run.System.Expanded.Noise.WhiteIntensity(orbit[0]);
        var data = new TrainingData(run.Slow, orbits, run.Slow, orbits, CompanionLead: 1);
        NormalEquations At(int lag) =>
            NormalEquations.Total(
                new ProductCollector([1, residual, intensity], lag).Collect(data, orbit.Length, threads, monitor)
            );
        NormalEquations first = At(1);
        double variance = first.Gram[1, 1] / first.Count,
            beyond = variance - (first.Gram[0, 2] / first.Count / run.Slow.SampleInterval),
            next = first.Lagged![1, 1] / first.Count,
            error = variance / Math.Sqrt(first.Count);
        if (next <= LeastScore * error)
        {
            return new ResidualMemory(beyond > LeastScore * Math.Sqrt(2) * error ? Math.Sqrt(beyond) : 0, 0);
        }

        // White noise adds nothing at a lag, so the memory is read between lag one and where that has halved.
        (int lag, double share) = (1, 1);
        while (share > 0.5 && 2 * lag <= Math.Min(LongestLag, data.SampleCount / 4))
        {
            NormalEquations later = At(lag *= 2);
            share = later.Lagged![1, 1] / later.Count / next;
        }

        double correlation = Math.Pow(Math.Clamp(share, 0, 0.99), 1.0 / Math.Max(1, lag - 1));
        return correlation >= RedNoise.LeastResolvedCorrelation
            ? new ResidualMemory(Math.Sqrt(next / correlation), correlation)
            : new ResidualMemory(Math.Sqrt(Math.Max(0, beyond + (2 * next))), 0);
    }
}
