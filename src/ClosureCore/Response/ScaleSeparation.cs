using ClosureCore.Foundation;
using ClosureCore.Pilot;
using ClosureCore.Simulation;

namespace ClosureCore.Response;

/// <summary>
/// Checks that the fast variables forget their past before the slow ones have moved, as averaging assumes.
/// </summary>
internal static class ScaleSeparation
{
    private const double LeastRatio = 10;

    /// <param name="system">The system.</param>
    /// <param name="slow">A run of its slow variables.</param>
    /// <param name="fastTime">The correlation time of its fast variables, in fast units.</param>
    /// <param name="monitor">Cancels the work and reports its progress.</param>
    public static IEnumerable<string> Warnings(
        Systems.TwoScaleSystem system,
        Trajectory slow,
        double fastTime,
        WorkMonitor monitor
    )
    {
        const int Samples = 1000;
        int count = Math.Min(Samples, slow.SampleCount);
        TimeScales scales = TimeScales.Of(
            new TrajectoryStream(slow, 1).Excerpt(
                "Comparing the time scales",
                TimeScales.Representatives(system.Symmetry.Slow),
                count,
                1,
                monitor
            ),
            monitor
        );
        double ratio = scales.Quickest / (fastTime * system.Separation);
        return scales.Resolved && count * slow.SampleInterval > 10 * scales.Quickest && ratio < LeastRatio
            ?
            [
                Message.Of(
                    $"The scale separation is weak: the slow variables decorrelate in {scales.Quickest:G2} and the fast ones in {fastTime * system.Separation:G2}. Averaging assumes a large ratio, so compare with -Closure Regression or Memory."
                ),
            ]
            : [];
    }
}
