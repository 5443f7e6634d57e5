using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Pilot;

/// <summary>
/// The periods of the forcing, read from the equations. A run cannot be trusted to find them: steps or samples that
/// fall on one phase show no sign of it.
/// </summary>
internal static class ForcingPeriods
{
    // Averages of a sinusoid's powers are then exact up to the seventh.
    private const int SamplesPerPeriod = 8;

    // A broken cycle shifts a mean by up to 1/(π n) of the amplitude after n cycles: 3 % here.
    private const double LeastCycles = 10;

    /// <summary>The longest step or sample interval that resolves every period; infinite if there is none.</summary>
    public static double Resolution(VectorField dynamics) =>
        In(dynamics) is [var shortest, ..] ? Round.Down(shortest / SamplesPerPeriod) : double.PositiveInfinity;

    /// <summary>A warning if members see only some phases of the forcing, as they all cover the same times.</summary>
    public static IEnumerable<string> Warnings(DynamicalModel model, Schedule schedule)
    {
        double span = schedule.Steps * schedule.TimeStep;
        return (
            from period in In(model.Dynamics).Reverse()
            let cycles = span / period
            where cycles < LeastCycles && Math.Abs(cycles - Math.Round(cycles)) > 0.01 * cycles
            select Message.Of(
                $"Each member of {model.Name} covers {cycles:G3} cycles of a forcing with the period {period:G6}, so statistics favour some phases. Make -Duration a multiple of {period * schedule.Members:G6}, or lower -Members."
            )
        ).Take(1);
    }

    /// <summary>In rising order.</summary>
    public static double[] In(VectorField dynamics) => [.. Cycles(dynamics).Select(cycle => cycle.Period).Order()];

    /// <summary>Whether the equations read the time in any way but through periodic functions.</summary>
    public static bool HasTrend(VectorField dynamics)
    {
        if (!dynamics.HasClock)
        {
            return false;
        }

        HashSet<Expr> periodic = [.. Cycles(dynamics).Select(cycle => cycle.Part)],
            aperiodic = [Clock(dynamics)];
        foreach (
            Expr part in ExprWalks
                .Parts(dynamics.Tendency)
                .Where(part => !periodic.Contains(part) && part.Operands.Any(aperiodic.Contains))
        )
        {
            aperiodic.Add(part);
        }

        return dynamics.Tendency.Any(aperiodic.Contains);
    }

    private static Expr Clock(VectorField dynamics) =>
        Expr.Variable(Spaces.Input, Math.Max(0, dynamics.InputCount - 1));

    private static (Expr Part, double Period)[] Cycles(VectorField dynamics)
    {
        Expr clock = Clock(dynamics);
        Func<Expr, Expr> rate = ExprWalks.Derivative(variable => variable.Equals(clock) ? 1 : 0);
        return
        [
            .. from part in ExprWalks.Parts(dynamics.HasClock ? dynamics.Tendency : [])
            let cycle = part.Function?.Name switch
            {
                "sin" or "cos" => 2 * Math.PI,
                "tan" => Math.PI,
                "mod" when part.Operands[1].IsConstant => part.Operands[1].Value,
                _ => 0,
            }
            where cycle != 0
            let speed = rate(part.Operands[0])
            where speed is { IsConstant: true, IsZero: false }
            select (part, Math.Abs(cycle / speed.Value)),
        ];
    }
}
