using ClosureCore.Response;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;
using MathNet.Numerics.Statistics;

namespace ClosureCore.Fitting;

/// <summary>Checks that frozen fast variables forget their start, without which they have no average.</summary>
internal static class Mixing
{
    private const int States = 32;

    // The windows of spin-up, and then of each of two legs.
    private const double Windows = 4;

    // The second start at each state is this much further from zero, so that it has another energy.
    private const double Amplification = 1.5;

    // The mean growth of the energy, in standard errors. Chance passes it once in ten million.
    private const double GrowthScore = 6;
    private const double NotableGrowth = 1.05;

    // Under mixing, two starts differ as two legs do. Memory matters once it is a good part of all that a form varies.
    private const double MemoryFactor = 10;
    private const double NotableShare = 0.25;

    // Averages this close, as a share of the form's size at the starts, are the same state of rest.
    private const double Rounding = 1e-6;

    /// <summary>Why the fast variables have no average at these slow states; null if they seem to have one.</summary>
    public static string? Violation(FrozenRuns runs, double[][] states, FastScales scales)
    {
        Expr[] forms = [.. runs.System.Coupling.Forms.Select(form => form.Value)];
        Expr energy = Expr.Sum(Expr.Variables(Spaces.Fast, runs.System.FastCount).Select(y => y * y));

        // A form's mean may be zero from every start while its size, and so its noise, is not.
        Expr[] watched = [.. forms, .. forms.Select(form => form * form)];
        Kernels.Kernel kernel = FrozenRuns.KernelOf([.. watched, energy]);
        double[] Held(int member) => states[member / 2 * states.Length / States];
        (double[][] Rows, double[][] Ends) Leg(int leg, Func<int, Numerics.RandomStream, double[]> start) =>
            runs.Run(
                runs.Field,
                runs.Plan(scales, leg == 1 ? Windows : 0, Windows, 2 * States),
                start,
                new(
                    leg == 1 ? "Checking that the fast variables mix" : "Checking that they stay mixed",
                    "Testing the fast variables for mixing"
                ),
                batch => new Averager(kernel, watched.Length + 1, batch, Held)
            );
        (double[][] first, double[][] ends) = Leg(1, (member, random) =>
            [
                .. scales.Start(member, random).Select(y => member % 2 == 0 ? y : Amplification * y),
                .. runs.Field.NoiseTimes,
                .. Held(member),
            ]
        );
        double[][] second = Leg(2, (member, _) => ends[member]).Rows;

        // States that blow up are another matter, which the measurement itself takes up.
        int[] pairs =
        [
            .. Enumerable
                .Range(0, States)
                .Where(pair => second[2 * pair].Concat(second[(2 * pair) + 1]).All(double.IsFinite)),
        ];
        int[] members = [.. pairs.SelectMany(pair => (int[])[2 * pair, (2 * pair) + 1])];
        if (pairs.Length < States / 2)
        {
            return null;
        }

        double[] growth = Array.ConvertAll(members, member => Math.Log(second[member][^1] / first[member][^1]));
        if (
            growth.Mean() > GrowthScore * growth.StandardDeviation() / Math.Sqrt(growth.Length)
            && growth.Median() > Math.Log(NotableGrowth)
        )
        {
            return "their energy keeps growing";
        }

        Func<Expr, Expr> atStart = ExprWalks.Substitution(variable =>
            variable.Uses == Spaces.Fast ? scales.States[0][variable.Index] : states[0][variable.Index]
        );
        bool Remembers(int form)
        {
            double between = pairs.Average(pair => Math.Pow(second[2 * pair][form] - second[(2 * pair) + 1][form], 2)),
                within = members.Average(member => Math.Pow(second[member][form] - first[member][form], 2));
            return between > MemoryFactor * within
                && between > 2 * NotableShare * members.Select(member => second[member][form]).Variance()
                && between > Math.Pow(Rounding * atStart(watched[form]).Value, 2);
        }

        return runs.System.Coupling.FormOrbits.Members.Any(orbit =>
            Remembers(orbit[0]) || Remembers(forms.Length + orbit[0])
        )
            ? "their averages depend on where they start"
            : null;
    }
}
