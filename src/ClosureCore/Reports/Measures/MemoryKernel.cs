using ClosureCore.Closures;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Reports.Measures;

/// <summary>
/// The kernel K of <c>∫ K(s) δx(t − s) ds</c>: what a small change in the past of a slow variable adds to its own tendency
/// by way of the hidden variables (Zwanzig 2001, Nonequilibrium Statistical Mechanics, chapter 1). It is averaged over
/// states of the model, with the slow variables held and without noise.
/// </summary>
internal static class MemoryKernel
{
    private const int States = 64,
        Points = 128,
        MostSteps = 1 << 14;

    // Of the variable's spread, for one step: small enough to act linearly, and far above rounding.
    private const double Pulse = 1e-4;

    // The curve ends where this share of the disturbance is left.
    private const double Forgotten = 0.01;

    /// <summary>Null if no hidden variable reads this one.</summary>
    public static (double[] Lags, double[] Values)? Of(
        ReducedModel model,
        ModelSamples own,
        int variable,
        Foundation.WorkMonitor monitor
    )
    {
        SystemEquations equations = model.Expanded;
        Func<Expr, Expr> slope = ExprWalks.Derivative(other => other.Equals(equations.VariableAt(variable)) ? 1 : 0);
        Expr[] pushes = [.. equations.Tendency.Select((rate, i) => i < equations.SlowCount ? 0 : slope(rate))];
        if (pushes.All(push => push.IsZero))
        {
            return null;
        }

        (int Sample, int Member)[] places = [.. own.States.Spread(States)];
        double[][] states = Array.ConvertAll(places, at => own.States.GetState(at.Sample, at.Member));
        double[] times = [.. places.Concat(places).Select(at => own.States.TimeOf(at.Sample))];
        double pulse =
            Pulse
            * own.Step
            * Bins.Over(
                [
                    [.. states.Select(state => state[variable])],
                ],
                1
            ).Width;
        double[][] start =
        [
            .. states,
            .. states.Zip(equations.FieldOf(pushes).Evaluate(states, times), (state, push) =>
                state.Zip(push, (value, rate) => value + (pulse * rate)).ToArray()
            ),
        ];
        VectorField held = equations.FieldOf([
                .. equations.Tendency.Select((rate, i) => i < equations.SlowCount ? 0 : rate),
            ]),
            term = equations.FieldOf([.. equations.Tendency.Select((rate, i) => i == variable ? rate : 0)]);
        double Apart(double[][] both) =>
            Enumerable
                .Range(0, states.Length)
                .Sum(k => both[k].Zip(both[states.Length + k], (a, b) => Math.Abs(a - b)).Sum());

        int steps = 1;
        for (
            ;
            steps < MostSteps && Apart(held.Advance(start, own.Step, steps, null, times)) > Forgotten * Apart(start);
            steps = (int)Math.Ceiling(1.5 * steps)
        )
        {
            monitor.Advance(0);
        }

        double every = Round.Up(steps * own.Step / Points);
        int each = (int)Math.Ceiling(every / own.Step);
        double[] lags =
        [
            .. Enumerable.Range(0, (int)Math.Ceiling(steps * own.Step / every) + 1).Select(k => Round.Clean(k * every)),
        ];
        var values = new double[lags.Length];
        for (int k = 0; k < lags.Length; k++)
        {
            double[] now = Array.ConvertAll(times, time => time + lags[k]);
            double[][] rates = term.Evaluate(start, now);
            values[k] =
                Enumerable.Range(0, states.Length).Average(j => rates[states.Length + j][variable] - rates[j][variable])
                / pulse;
            start = held.Advance(start, every / each, each, null, now);
        }

        return (lags, values);
    }
}
