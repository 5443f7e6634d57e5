using ClosureCore.Fitting;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Closures;

/// <summary>
/// Checks a shortened closure beyond its data. The known factors of the forms go on there, and can magnify a term that the
/// climate does not feel until it moves or removes another steady state.
/// </summary>
internal static class OuterDrift
{
    // Of the whole drift. That is small near a steady state, where little may change.
    private const double MostChange = 0.1;

    private const int States = 16;

    // In widths of the training range, as far as Confinement looks for attractors.
    private static readonly double[] Distances = [0.5, 1, 2, 3, 5];

    /// <summary>Whether the drift of each variable is nearly the same when that variable lies outside its data.</summary>
    public static bool IsKept(TwoScaleSystem system, FittedClosure whole, FittedClosure shorter, Trajectory climate)
    {
        (TrainingRange range, double[][] states) = (whole.Terms.TrainingRange!, climate.Thin(States));
        bool IsKeptFor(int i)
        {
            Expr before = whole.Weights.Fitted(whole.Terms.Drift[i]),
                change = shorter.Weights.Fitted(shorter.Terms.Drift[i]) - before;
            double[] places =
            [
                .. Distances.Select(distance => range.Least[i] - (distance * range.Width(i))),
                .. Distances.Select(distance => range.Most[i] + (distance * range.Width(i))),
            ];
            double[][] outside =
            [
                .. from place in places
                from state in states
                select state.Select((value, j) => j == i ? place : value).ToArray(),
            ];

            // A place outside the domain of the equations gives NaN, and passes.
            return !StateSample
                .Evaluate([change, system.Coupling.Resolved[i] + before], outside)
                .Chunk(states.Length)
                .Any(rows =>
                    rows.Sum(row => row[0] * row[0]) > MostChange * MostChange * rows.Sum(row => row[1] * row[1])
                );
        }

        return system
            .Coupling.Symmetry.Slow.Members.Select(orbit => orbit[0])
            .Where(i =>
                !range.IsPoint(i)
                && system.Coupling.Readings[i].Any(reading => reading.Factor.Uses.HasFlag(Spaces.Slow))
            )
            .All(IsKeptFor);
    }
}
