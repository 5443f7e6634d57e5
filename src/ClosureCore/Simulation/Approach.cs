using ClosureCore.Kernels;
using ClosureCore.Systems;

namespace ClosureCore.Simulation;

/// <summary>
/// Carries a random start towards the attractor with steps that adapt. A start knows nothing of the variables' units or
/// signs, so a step that suits the attractor may fail there. This needs no pilot run, so recorded settings repeat a run
/// exactly.
/// </summary>
internal sealed class Approach(SystemEquations equations)
{
    private const int LegSteps = 8;
    private const int MostLegs = 1000;
    private const double Tolerance = 0.01;

    // An unstable step overflows in far fewer.
    private const int TrialSteps = 1000;

    /// <summary>Null where the starts are the user's, or are known to be good.</summary>
    public static Approach? For(DynamicalModel model, RunSettings settings) =>
        settings.InitialState is null && model.GuessesStarts ? new Approach(model.Expanded) : null;

    /// <summary>
    /// Where the start leads without noise, or else the start made positive. If the step fails there too, the variables may
    /// be far smaller than their start, so they grow from rest. The start itself if nothing helps.
    /// </summary>
    public double[] From(double[] start, VectorField dynamics, Schedule schedule, CancellationToken cancellation)
    {
        double[]? End(double[] state) => Follow(state, dynamics, schedule, cancellation);
        bool Holds(double[]? state) =>
            state is not null
            && dynamics
                .Advance(
                    [state],
                    new Stepping(schedule.TimeStep, schedule.IsExponential),
                    (int)Math.Min(TrialSteps, schedule.SpinUpSteps)
                )[0]
                .All(double.IsFinite);
        double[]? end = End(start) ?? End(equations.MakePositive(start));
        return Holds(end) ? end! : End(equations.NearRest(start)) ?? end ?? start;
    }

    private static double[]? Follow(
        double[] start,
        VectorField dynamics,
        Schedule schedule,
        CancellationToken cancellation
    )
    {
        // Each new step of the exponential scheme needs new weights, so those steps keep to powers of two.
        double growth = schedule.IsExponential ? 2 : 1.5;
        double[] state = start;
        double step = schedule.TimeStep,
            left = step * schedule.SpinUpSteps;
        for (int leg = 0; leg < MostLegs && left > 0; leg++)
        {
            cancellation.ThrowIfCancellationRequested();
            double[] coarse = dynamics.Advance([state], new Stepping(step, schedule.IsExponential), LegSteps)[0],
                fine = dynamics.Advance([state], new Stepping(step / 2, schedule.IsExponential), 2 * LegSteps)[0];
            if (
                fine.Index()
                    .All(end =>
                        double.IsFinite(end.Item)
                        && (
                            (schedule.IsExponential && dynamics.IsSlaved(end.Index, step))
                            || Math.Abs(coarse[end.Index] - end.Item)
                                <= Tolerance * (Math.Abs(state[end.Index]) + Math.Abs(end.Item) + 1e-12)
                        )
                    )
            )
            {
                (state, left, step) = (fine, left - (LegSteps * step), Math.Min(schedule.TimeStep, growth * step));
            }
            else
            {
                step /= 4;
            }
        }

        // Steps that are still tiny are closing in on a singularity, or on the edge of where the equations are defined.
        return step > schedule.TimeStep / 100 && Array.TrueForAll(state, value => Math.Abs(value) < 1e40)
            ? state
            : null;
    }
}
