using ClosureCore.Foundation;

namespace ClosureCore.Simulation;

/// <summary>
/// The one policy for a blow-up at a step that the user did not choose: halve the step and try again. A step that is
/// too long fails early, which costs little. An unstable model may fail late at any step, so wasted work is bounded.
/// </summary>
internal sealed class StepRetry
{
    // The first step comes from sample states; rates 256 times theirs are a singularity, not a rare state.
    private const int MostHalvings = 8;

    // In units of one whole attempt at the first step. It allows two more attempts after failures at the very end.
    private const double MostWastedWork = 4;

    private int _halvings;
    private double _wasted;

    /// <summary>The step of the present attempt, as a share of the first.</summary>
    public double Factor => 1.0 / (1 << _halvings);

    /// <summary>Does some work at the given step, and again at shorter ones while it blows up.</summary>
    public static T Run<T>(double step, WorkMonitor monitor, Func<double, T> work)
    {
        for (var retry = new StepRetry(); ; )
        {
            try
            {
                return work(step * retry.Factor);
            }
            catch (ClosureException error) when (error.ErrorId == Ensemble.BlowUpId)
            {
                double failed = step * retry.Factor;
                if (!retry.TryAgain(error.ShareDone))
                {
                    throw;
                }

                monitor.Note($"A run blew up with a step of {failed}, and is tried again with {step * retry.Factor}.");
            }
        }
    }

    /// <summary>Halves the step after a failure, unless it is time to give up.</summary>
    /// <param name="share">The share of a whole attempt that went into the failure.</param>
    public bool TryAgain(double share)
    {
        _wasted += share * (1 << _halvings);
        bool again = _halvings < MostHalvings && _wasted <= MostWastedWork;
        _halvings += again ? 1 : 0;
        return again;
    }
}
