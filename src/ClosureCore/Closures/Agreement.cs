using ClosureCore.Numerics;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Closures;

/// <summary>
/// Tests whether equations that were read from text are those of a model, by their values at some states.
/// </summary>
internal static class Agreement
{
    // Terms that are added in another order differ by rounding, and a wrong term or index by far more.
    private const double Tolerance = 1e-9;

    // Relative to the size of the state. Far out, a high power would hide an error in a low one.
    private static readonly double[] Spreads = [1e-4, 0.01, 1, 100];

    /// <param name="model">The model.</param>
    /// <param name="read">The equations. The model's red noises follow its own variables there.</param>
    public static bool Holds(ReducedModel model, SystemEquations read)
    {
        SystemEquations own = model.Expanded;
        if (read.SlowCount != own.SlowCount || !read.Names.Take(own.Names.Length).SequenceEqual(own.Names))
        {
            return false;
        }

        var random = RandomStream.For(0, "agreement");
        double[] weights = Array.ConvertAll(own.Names, _ => random.NextNormal());
        foreach (double spread in Spreads)
        {
            // A fit is flat outside its range, so the states lie about one that is inside.
            double[] near = model.KnownStates?[0] ?? own.DrawStart(own.SlowCount, random);
            double[] state =
            [
                .. own.Names.Select(
                    (_, i) =>
                        i < near.Length
                            ? near[i] + (spread * (Math.Abs(near[i]) + 1e-3) * random.NextNormal())
                            : random.NextNormal()
                ),
            ];
            Func<Expr, Expr> given = InputWalks.Substitution(input =>
                    0.5 + RandomStream.For(0, input.Input!).NextUniform()
                ),
                placed = ExprWalks.Substitution(variable =>
                    variable.Uses == Spaces.Time ? 0.7 * spread : state.ElementAtOrDefault(own.PlaceOf(variable))
                );
            Expr At(Expr expr) => placed(given(expr));
            if (!Values(own, At, weights).Zip(Values(read, At, weights)).All(AreClose))
            {
                return false;
            }
        }

        return true;
    }

    private static bool AreClose((double A, double B) pair) =>
        double.IsFinite(pair.A)
            ? double.IsFinite(pair.B) && Math.Abs(pair.A - pair.B) <= Tolerance * (Math.Abs(pair.A) + Math.Abs(pair.B))
            : !double.IsFinite(pair.B);

    /// <summary>
    /// What does not depend on how the sources are numbered: each drift, each variance of the white noise, and the
    /// variance of one weighted sum of the variables, which sees their correlations.
    /// </summary>
    private static IEnumerable<double> Values(SystemEquations equations, Func<Expr, Expr> at, double[] weights)
    {
        double[] times = equations.Noise.Times;
        Func<Expr, (int Source, Expr Factor)[]> factors = Diffusion.Factors();
        double Variance(Expr term) =>
            factors(term).Where(entry => times[entry.Source] == 0).Sum(entry => Math.Pow(at(entry.Factor).Value, 2));
        Expr[] noise = equations.Noise.Terms[..weights.Length];
        return
        [
            .. equations.Tendency.Take(weights.Length).Select(rate => at(rate).Value),
            .. noise.Select(Variance),
            Variance(Expr.Sum(weights.Zip(noise))),
        ];
    }
}
