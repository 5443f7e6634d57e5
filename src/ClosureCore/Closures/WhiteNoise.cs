using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Response;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Closures;

/// <summary>The Green-Kubo correction: the forms fluctuate as white noise about their closed values.</summary>
internal sealed class WhiteNoise
{
    private readonly InvariantMatrix? _root;
    private readonly Expr[] _terms = [];

    /// <inheritdoc cref="GreenKubo.Root"/>
    public WhiteNoise(
        TwoScaleSystem system,
        double[] drives,
        double[] slowState,
        ResponseSettings settings,
        List<string> warnings,
        WorkMonitor monitor
    )
    {
        if (system.Coupling.Forms.Length > 0)
        {
            Expr[] sources = Expr.Variables(Spaces.Input, system.Coupling.Forms.Length);
            _root = GreenKubo.Root(system, drives, slowState, settings, warnings, monitor);
            _terms = system.Coupling.Close([
                .. _root.Entries().Select(row => Expr.Sum(row.Select(entry => (entry.Value, sources[entry.Column])))),
            ]);
        }
    }

    public ClosureTerms AddTo(ClosureTerms terms) =>
        terms with
        {
            Noise = _terms,
            NoiseTimes = new double[_root?.Columns.Count ?? 0],
        };

    /// <summary>
    /// Maps a function of x to one whose mean is its covariance with the noise on a form. The two are correlated
    /// because that same noise is moving x; by Stratonovich's rule the covariance is half the function's rate of change
    /// along that motion.
    /// </summary>
    public Func<Expr, Expr> CovarianceWith(int form)
    {
        Func<Expr, Expr> along = ExprWalks.Substitution(Spaces.Input, source => 0.5 * _root![form, source]);
        return ExprWalks.Derivative(variable => along(_terms[variable.Index]));
    }
}
