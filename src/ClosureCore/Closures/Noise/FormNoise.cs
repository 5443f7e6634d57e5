using ClosureCore.Numerics;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Closures.Noise;

/// <summary>
/// The Green-Kubo integral of the forms, <c>Γ = ½ B Bᵀ + A</c>, as functions of x, and the terms that it gives the slow
/// equations. docs/reference/method.md derives them.
/// </summary>
/// <param name="coupling">How the slow equations read the forms.</param>
/// <param name="noises">Each form's noise, <c>Σₖ Bₘₖ wₖ</c>.</param>
/// <param name="areas">The entries of each row of the antisymmetric A that are not zero.</param>
internal sealed class FormNoise(Coupling coupling, Expr[] noises, Dictionary<int, Expr>[] areas)
{
    private readonly Func<Expr, (int Source, Expr Factor)[]> _factors = Diffusion.Factors();

    public Expr[] Noises => noises;

    public Dictionary<int, Expr>[] Areas => areas;

    /// <summary>The noise in each slow equation.</summary>
    public Expr[] Terms { get; } = coupling.Close(noises);

    /// <summary>The drift <c>∂ⱼcᵢₘ cⱼₙ Aₘₙ</c> that the Lévy areas give each slow variable.</summary>
    public Expr[] AreaDrift =>
        Array.ConvertAll(coupling.Readings, readings =>
            Expr.Sum(readings.Select(reading => Along(j => AreaPush(reading.Form, j))(reading.Factor)))
        );

    /// <summary>The noise whose covariance does not depend on x.</summary>
    public static FormNoise Constant(Coupling coupling, InvariantMatrix root, InvariantMatrix areas)
    {
        Expr[] sources = Expr.Variables(Spaces.Input, coupling.Forms.Length);
        return new FormNoise(
            coupling,
            [.. root.Entries().Select(row => Expr.Sum(row.Select(entry => (entry.Value, sources[entry.Column]))))],
            [.. areas.Entries().Select(row => row.ToDictionary(entry => entry.Column, entry => (Expr)entry.Value))]
        );
    }

    /// <summary>The variance that a noise term adds in a unit of time.</summary>
    public Expr Intensity(Expr term) => Expr.Sum(_factors(term).Select(entry => entry.Factor * entry.Factor));

    /// <summary>
    /// Maps a function g of x to one whose mean is g's covariance with a form's fluctuation: <c>∂ⱼg cⱼₙ Γₘₙ</c>. They are
    /// correlated because the fluctuations have been moving x.
    /// </summary>
    public Func<Expr, Expr> CovarianceWith(int form)
    {
        Dictionary<int, Expr> own = _factors(noises[form]).ToDictionary();
        Func<Expr, Expr> shared = ExprWalks.Substitution(Spaces.Input, source =>
            0.5 * own.GetValueOrDefault(source, 0)
        );
        return Along(j => shared(Terms[j]) + AreaPush(form, j));
    }

    /// <summary>The mean that Stratonovich's rule gives a form's noise because B depends on x.</summary>
    public Expr MeanOf(int form) =>
        Expr.Sum(
            from entry in _factors(noises[form])
            select (
                0.5,
                Along(j => _factors(Terms[j]).FirstOrDefault(push => push.Source == entry.Source).Factor ?? 0)(
                    entry.Factor
                )
            )
        );

    private static Func<Expr, Expr> Along(Func<int, Expr> push) =>
        ExprWalks.Derivative(variable => variable.Uses == Spaces.Slow ? push(variable.Index) : 0);

    private Expr AreaPush(int form, int variable) =>
        Expr.Sum(
            coupling
                .Readings[variable]
                .Select(reading => reading.Factor * areas[form].GetValueOrDefault(reading.Form, 0))
        );
}
