using System.Runtime.CompilerServices;
using ClosureCore.Kernels;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Pilot;

/// <summary>A forced model with its inputs held still. A pilot run of it finds the model's own time scales, and not those of the forcing.</summary>
internal static class HeldInputs
{
    // The start, and both extremes of two inputs.
    private const int MostTimes = 5;

    private static readonly ConditionalWeakTable<DynamicalModel, VectorField[]> Known = [];

    /// <summary>The dynamics at the forcing's first time, and then where each input is least and greatest. An unforced model has only its own.</summary>
    public static VectorField[] Of(DynamicalModel model) =>
        model.ForcingOf() is not { } forcing || model.Expanded.Inputs is []
            ? [model.Dynamics]
            : Known.GetValue(model, _ =>
                [
                    .. forcing
                        .Series.Values.SelectMany(
                            series => (double[])[series.Most, series.Least],
                            (series, value) => series.Times[series.Values.AsSpan().IndexOf(value)]
                        )
                        .Prepend(forcing.First)
                        .Distinct()
                        .Take(MostTimes)
                        .Select(time => At(model, time)),
                ]
            );

    private static VectorField At(DynamicalModel model, double time)
    {
        Func<Expr, Expr> hold = InputWalks.Substitution(input => input.Of(time));
        SystemEquations own = model.Expanded,
            held = own with { Tendency = [.. own.Tendency.Select(hold)], Noise = own.Noise.Select(hold) };
        return held.Compile(() => held.Tendency, Symmetry.Cells(model.Symmetry.State));
    }
}
