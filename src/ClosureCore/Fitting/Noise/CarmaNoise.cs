using ClosureCore.Foundation;

namespace ClosureCore.Fitting.Memory;

/// <summary>Gives each noise the simplest <see cref="NoiseShape"/> that matches the spectrum of its residual.</summary>
/// <param name="MostOrder">The highest order to try; zero gives a white noise.</param>
internal sealed record CarmaNoise(int MostOrder) : INoiseEstimator
{
    public ColouredNoise[] Refine(ColouredNoise[] noises, FitResiduals residuals, int? threads, WorkMonitor monitor)
    {
        NoiseShape[] shapes = Workers.Map(
            [.. Enumerable.Range(0, residuals.Whitenings.Length)],
            threads,
            monitor,
            (orbit, _) =>
                NoiseShape.Fit(
                    residuals.Whitenings[orbit],
                    residuals.Record.Interval,
                    residuals.SlowTime,
                    residuals.Variances[orbit],
                    residuals.OwnIntensities[orbit],
                    MostOrder
                )
        );
        return [.. noises.Select((noise, i) => noise with { Shape = shapes[residuals.Record.Orbits.OrbitOf(i)] })];
    }
}
