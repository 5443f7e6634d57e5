using System.Text.RegularExpressions;
using ClosureCore.Fitting;
using ClosureCore.Foundation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Closures;

/// <summary>Gives the weights of some fits their places as the parameters of one model.</summary>
internal sealed partial class WeightTable
{
    // A default run measures the size of a noise to about this share.
    private const double NoiseError = 0.01;

    private readonly List<(string Variable, Expr? Feature, double Value, double Error)> _weights = [];
    private readonly List<Deviation> _deviations = [];

    /// <summary>Replaces the parameters in an expression by the fitted values.</summary>
    public Func<Expr, Expr> Fitted => ExprWalks.Substitution(Spaces.Parameter, k => _weights[k].Value);

    /// <summary>Whether a key has the form of a weight's name.</summary>
    public static bool CouldName(string key) => WeightName().IsMatch(key);

    /// <summary>The parameters that stand for the weights of a fit.</summary>
    public Expr[] Parameters(string variable, FittedForm fit)
    {
        int first = _weights.Count;
        _weights.AddRange(
            fit.Terms.Select(
                (term, k) =>
                    (
                        variable,
                        (Expr?)term,
                        fit.Weights[k],
                        Math.Sqrt(fit.Deviations.Sum(change => change[k] * change[k]))
                    )
            )
        );
        _deviations.AddRange(
            fit.Deviations.Take(Calibrator.MostDirections)
                .Select((changes, rank) => new Deviation(first, changes, rank))
        );
        return [.. fit.Terms.Select((_, k) => Expr.Variable(Spaces.Parameter, first + k))];
    }

    /// <summary>A parameter that stands for a factor on the noise of one variable.</summary>
    public Expr NoiseFactor(string variable)
    {
        _deviations.Add(new(_weights.Count, [NoiseError], 0));
        _weights.Add((variable, null, 1, 0));
        return Expr.Variable(Spaces.Parameter, _weights.Count - 1);
    }

    /// <summary>A fit, with a parameter for each weight.</summary>
    public Expr Add(string variable, FittedForm fit) => fit.With(Parameters(variable, fit));

    /// <summary>The fit of every form of a system, likewise.</summary>
    public Expr[] Add(TwoScaleSystem system, FittedForms fit) =>
        fit.ForAll([
            .. fit.Leaders.Zip(system.Coupling.FormOrbits.Members, (form, orbit) =>
                Add(system.Expanded.Label(system.Coupling.Forms[orbit[0]].Value), form)
            ),
        ]);

    /// <summary>Terms that read these parameters, at the fitted values. A factor on their noise becomes the last weight.</summary>
    /// <param name="terms">The terms.</param>
    /// <param name="system">Their system, if they have one.</param>
    /// <param name="placed">Maps a feature to the model's own variables, if it was fitted in others.</param>
    public ClosureTerms Bind(ClosureTerms terms, TwoScaleSystem? system, Func<Expr, Expr>? placed = null)
    {
        VariableArray[] arrays = [.. system?.Expanded.SlowArrays ?? terms.Slow, .. terms.Hidden];
        var variables = new SystemEquations(
            arrays,
            terms.Drift.Length - terms.Hidden.Sum(array => array.Count),
            [],
            Diffusion.None(0),
            []
        );
        Func<Expr, Expr> unclamped = ExprWalks.Remember<Expr>(
            (part, self) =>
                (part.Function == Function.Min || part.Function == Function.Max) && part.Operands[1].IsConstant
                    ? self(part.Operands[0])
                    : part.With([.. part.Operands.Select(self)])
        );

        // -Parameter ignores case where it can, so no weight may be named as a parameter of the system is.
        string Unused(string stem) =>
            system?.Parameters.Keys.Any(name =>
                name.TrimEnd("0123456789".ToCharArray()).Equals(stem, StringComparison.OrdinalIgnoreCase)
            ) == true
                ? Unused(stem + "_")
                : stem;
        string stem = Unused("w");
        Weight[] weights =
        [
            .. _weights.Select(
                (one, k) =>
                    new Weight(
                        Message.Of($"{stem}{k + 1}"),
                        one.Variable,
                        one.Feature is { } feature
                            ? variables.Label(unclamped(placed?.Invoke(feature) ?? feature))
                            : "its noise",
                        one.Value,
                        one.Error
                    )
            ),
        ];
        Expr factor = Expr.Variable(Spaces.Parameter, weights.Length);
        WeightedTerms weighted = terms.Noise is not { Arrays: not [] } noise
            ? new(weights, terms.Drift, [], terms.Variances) { Deviations = [.. _deviations] }
            : new(
                [.. weights, new(Unused("noise_factor"), "", "the noise", 1, 0)],
                terms.Drift,
                [.. noise.Terms.Select(term => factor * term)],
                terms.Variances
            )
            {
                Deviations = [new(weights.Length, [NoiseError], 0), .. _deviations],
            };
        return weighted.Weights is []
            ? terms
            : weighted.Into(terms with { Noise = weighted.Noise is [] ? null : terms.Noise });
    }

    [GeneratedRegex(@"^\s*(w_*[0-9]+|noise_factor.*)\s*$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex WeightName();
}
