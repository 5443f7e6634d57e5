using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using MathNet.Numerics.Distributions;

namespace ClosureCore.Pilot;

/// <summary>
/// Runge-Kutta steps damp an oscillation a little each. Where nothing restores it, as in a periodic forcing, the loss
/// adds up over a run although every step is accurate. This finds that by running the same states with a step and with
/// half of it.
/// </summary>
internal static class StepDamping
{
    private const int Steps = 4096;
    private const int MostReductions = 4;
    private const double LargestLoss = 0.002;
    private const double SmallestSeenLoss = 1e-5;
    private const double FalseAlarms = 0.01;

    /// <summary>
    /// The step, or a shorter one with which no variance drifts over the <paramref name="length"/> of a member's run.
    /// </summary>
    public static double Limit(
        VectorField dynamics,
        double[][] states,
        double step,
        bool exponential,
        double length,
        WorkMonitor monitor
    )
    {
        try
        {
            for (
                int reduction = 0;
                reduction < MostReductions && Drifts(dynamics, states, step, exponential, length, monitor);
                reduction++
            )
            {
                step = Round.Down(step / 2);
            }
        }
        catch (ClosureException error) when (error.ErrorId == Ensemble.BlowUpId)
        {
            // The states were still on their way to the attractor, so they say nothing about a step chosen for it.
        }

        return step;
    }

    private static bool Drifts(
        VectorField dynamics,
        double[][] states,
        double step,
        bool exponential,
        double length,
        WorkMonitor monitor
    )
    {
        Moments[] Run(int cuts) =>
            [
                .. new Ensemble(
                    "",
                    dynamics,
                    new Schedule(step / cuts, 4 * cuts, 0, Steps * cuts, states.Length, 0)
                    {
                        IsExponential = exponential,
                    },
                    (member, _) => states[member],
                    1
                )
                {
                    Purpose = "damping",
                }
                    .Play("Checking the step", Steps / 4, monitor, batch => new Watcher(batch, dynamics.Count))
                    .SelectMany(batch => batch),
            ];
        (Moments[] whole, Moments[] halved) = (Run(1), Run(2));
        double allowed = Math.Max(SmallestSeenLoss, LargestLoss * Math.Min(1, Steps * step / length));

        // Chaos and noise change the members' variances too, but not all in the same way.
        double factor = StudentT.InvCDF(0, 1, states.Length - 1, 1 - (FalseAlarms / dynamics.Count));
        return Enumerable
            .Range(0, dynamics.Count)
            .Where(i => !halved.Any(member => member.IsConstant(i)) && !(exponential && dynamics.IsSlaved(i, step)))
            .Any(i =>
            {
                double[] losses = [.. whole.Zip(halved, (a, b) => 1 - (a.Variance[i] / b.Variance[i]))];
                double loss = losses.Average(),
                    error = Math.Sqrt(losses.Average(value => Math.Pow(value - loss, 2)) / (losses.Length - 1));
                return Math.Abs(loss) > Math.Max(allowed, factor * error);
            });
    }

    private sealed unsafe class Watcher(Batch batch, int count) : ISampleObserver<Moments[]>
    {
        private readonly LaneMoments _moments = new(count, Lanes.Width, batch.Arena);

        public void Observe(double* state) => _moments.Add(state);

        public Moments[] Finish() => [.. Enumerable.Range(0, batch.Count).Select(_moments.Of)];
    }
}
