using ClosureCore.Kernels;
using ClosureCore.Response;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Fitting;

/// <summary>
/// Measures how the forms' means change because their own fluctuations move x, which acts back on them. Two fast runs
/// share their noise while x follows those fluctuations, scaled by +a and by −a. Their difference over 2a is the term
/// <c>⟨c δφ · ∂ₓχ⟩</c> of docs/reference/method.md.
/// </summary>
internal static class Bursts
{
    /// <summary>The windows in one run. The response builds up in the first, and is averaged over the second.</summary>
    public const double Windows = 2;

    private static readonly FrozenActivity Activity = new(
        "Measuring the feedback of the noise",
        "Measuring the feedback"
    );

    /// <summary>The change of each form's mean at the states where both runs stay finite.</summary>
    /// <param name="runs">Makes the runs.</param>
    /// <param name="starts">Frozen runs, whose values begin with the forms' means.</param>
    /// <param name="scales">The fast variables' scales.</param>
    /// <param name="gain">a.</param>
    public static (double[] State, double[] Change)[] Measure(
        FrozenRuns runs,
        FrozenResult[] starts,
        FastScales scales,
        double gain
    )
    {
        TwoScaleSystem system = runs.System;
        (int forms, int slow, int sources) = (
            system.Coupling.Forms.Length,
            system.SlowCount,
            runs.Field.NoiseTimes.Length
        );

        // x follows y in the state. The held inputs are its start, the forms' means, the gain and a time.
        Expr Moving(int i) => Expr.Variable(Spaces.Fast, system.FastCount + i);
        Expr Held(int place) => Expr.Variable(Spaces.Input, sources + place);
        Expr[] values =
        [
            .. system.Coupling.Forms.Select(form => form.Value).Select(ExprWalks.Substitution(Spaces.Slow, Moving)),
        ];
        Expr[] pushes = ExprWalks.WithTime(
            system
                .Coupling.Close([.. values.Select((form, m) => form - Held(slow + m))])
                .Select(ExprWalks.Substitution(Spaces.Slow, Held)),
            Held(slow + forms + 1)
        );
        var field = new VectorField([.. system.FastNames, .. system.SlowNames], 0, () =>
            [
                .. runs.Field.Tendency.Select(
                    ExprWalks.Substitution(Spaces.Input, k =>
                        k < sources ? Expr.Variable(Spaces.Input, k) : Moving(k - sources)
                    )
                ),
                .. pushes.Select(push => system.Separation * Held(slow + forms) * push),
            ]
        )
        {
            NoiseTimes = runs.Field.NoiseTimes,
            IsNoiseAdditive = runs.Field.IsNoiseAdditive,
            HeldCount = slow + forms + 2,
        };
        Kernel kernel = FrozenRuns.KernelOf(values);
        double[][] Means(double a) =>
            runs.Run(
                field,
                runs.Plan(scales, Windows / 2, Windows / 2, starts.Length),
                (member, random) =>
                    [
                        .. (scales with { States = [starts[member].End] }).Start(0, random),
                        .. starts[member].State,
                        .. field.NoiseTimes,
                        .. starts[member].State,
                        .. starts[member].Values[..forms],
                        a,
                        Math.E * member,
                    ],
                Activity,
                batch => new Averager(kernel, forms, batch)
            ).Rows;
        (double[][] plus, double[][] minus) = (Means(gain), Means(-gain));
        double[] limits = runs.Limits([.. plus, .. minus]);
        return
        [
            .. from run in starts.Zip(plus, minus)
            where FrozenRuns.IsWithin(run.Second, limits) && FrozenRuns.IsWithin(run.Third, limits)
            select (run.First.State, run.Second.Zip(run.Third, (a, b) => (a - b) / (2 * gain)).ToArray()),
        ];
    }
}
