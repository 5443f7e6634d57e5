using ClosureCore.Fitting;
using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Simulation;

namespace ClosureCore.Closures;

/// <summary>What becomes of a state outside a range.</summary>
internal enum Fate
{
    Returns,
    Stays,
    RunsAway,
}

/// <summary>Follows states that lie outside a range, to see whether they come back.</summary>
/// <param name="dynamics">The model.</param>
/// <param name="stepping">A step that suits it inside the range.</param>
/// <param name="range">The range of its slow variables.</param>
/// <param name="time">Their correlation time.</param>
/// <param name="monitor">Cancels the work, and holds it to a budget.</param>
internal sealed class Excursions(
    VectorField dynamics,
    Stepping stepping,
    TrainingRange range,
    double time,
    WorkMonitor monitor
)
{
    // A state this many widths of the range outside it has run away.
    private const double Far = 20;

    // Far out a polynomial is stiff, so a state that runs away is tried again with a quarter of the step, this many times.
    private const int Refinements = 4;

    private readonly TrainingRange _near = range.Widened(Fence.Margin),
        _far = range.Widened(Far);

    /// <summary>The time at which the states start, for equations that read it.</summary>
    public double StartTime { get; init; }

    /// <summary>The random numbers; by default the noise is left out.</summary>
    public RandomStream? Noise { get; init; }

    /// <param name="starts">The states.</param>
    /// <param name="horizon">The correlation times for which they are followed.</param>
    public (Fate Fate, double[] End)[] From(double[][] starts, int horizon)
    {
        (Fate Fate, double[] End)[] results = Array.ConvertAll(starts, start => (Fate.Stays, start));
        for (int leg = 0; leg < horizon; leg++)
        {
            int[] open = [.. Enumerable.Range(0, starts.Length).Where(k => results[k].Fate == Fate.Stays)];
            for (int refinement = 0; refinement <= Refinements && open is not []; refinement++)
            {
                double[][] ends = Advance(Array.ConvertAll(open, k => results[k].End), leg, Math.Pow(0.25, refinement));
                foreach ((int k, double[] end) in open.Zip(ends))
                {
                    results[k] = !IsIn(_far, end)
                        ? (Fate.RunsAway, results[k].End)
                        : (IsIn(_near, end) ? Fate.Returns : Fate.Stays, end);
                }

                open = Array.FindAll(open, k => results[k].Fate == Fate.RunsAway);
            }
        }

        return results;
    }

    private bool IsIn(TrainingRange box, double[] state) =>
        Array.TrueForAll(state, double.IsFinite)
        && Enumerable.Range(0, range.Least.Length).All(i => range.IsPoint(i) || !box.Excludes(state[i], i));

    private double[][] Advance(double[][] states, int leg, double share)
    {
        double steps = Math.Ceiling(time / (share * stepping.Step));
        monitor.Cancellation.ThrowIfCancellationRequested();
        WorkBudget.Charge(monitor, dynamics, steps * Math.Max(states.Length, Lanes.Widest), share * stepping.Step);
        return dynamics.Advance(
            states,
            stepping with
            {
                Step = share * stepping.Step,
            },
            (int)Math.Min(steps, int.MaxValue),
            Noise?.Branch(leg),
            Array.ConvertAll(states, _ => StartTime + (leg * time))
        );
    }
}
