using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Response;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Closures.Noise;

/// <summary>
/// The forms fluctuate about their closed values as white noise with the Green-Kubo covariance. As the limit of a
/// smooth noise it is read in Stratonovich's sense (Pavliotis and Stuart 2008, Multiscale Methods, chapter 11).
/// </summary>
internal sealed class WhiteNoise : NoiseModel
{
    public override NoiseKind Kind => NoiseKind.White;

    public override void Check(TwoScaleSystem system)
    {
        if (system.Coupling.SharedNoise is { } term)
        {
            throw Failure.Argument(
                "OutsideTheMethod",
                $"-Noise White cannot be made for this system. {term} A fast equation feels the same noise, so the closure's noise would have to be correlated with it. Use -Noise None, or write your own closure with -Equations."
            );
        }
    }

    public override ClosureNoise? Make(Reduction reduction, NoiseBasis basis, List<string> warnings)
    {
        TwoScaleSystem system = reduction.System;
        int forms = system.Coupling.Forms.Length;
        if (forms == 0)
        {
            return null;
        }

        (double[] drives, double[] slowState, ResponseSettings? given) = basis.Frozen!;
        ResponseSettings settings = given ?? new() { Run = new() { Seed = reduction.Settings.Seed } };
        settings = settings with { Run = settings.Run with { ThreadCount = reduction.Settings.ThreadCount } };
        InvariantMatrix root = GreenKubo.Root(system, drives, slowState, settings, warnings, reduction.Monitor);
        Expr[] sources = Expr.Variables(Spaces.Input, forms);
        Expr[] terms = system.Coupling.Close([
            .. root.Entries().Select(row => Expr.Sum(row.Select(entry => (entry.Value, sources[entry.Column])))),
        ]);

        // A function of x is correlated with the noise on a form because that same noise is moving x. By
        // Stratonovich's rule the covariance is half the function's rate of change along that motion.
        Func<Expr, Expr> CovarianceWith(int form)
        {
            Func<Expr, Expr> along = ExprWalks.Substitution(Spaces.Input, source => 0.5 * root[form, source]);
            return ExprWalks.Derivative(variable => variable.Uses == Spaces.Slow ? along(terms[variable.Index]) : 0);
        }

        return new ClosureNoise(new Diffusion(terms, Arrange(system, new double[forms])))
        {
            CovarianceWithForm = CovarianceWith,
        };
    }

    /// <summary>There is one source for each form.</summary>
    public override NoiseArray[] Arrange(TwoScaleSystem system, double[] times) =>
        system.Coupling.FormOrbits is var orbits && orbits.Count != times.Length ? base.Arrange(system, times)
        : orbits.Order == 1 ? [NoiseArray.Of([.. Enumerable.Range(0, times.Length)], isIto: false)]
        : Array.ConvertAll(orbits.Members, orbit => NoiseArray.Of(orbit, isIto: false));
}
