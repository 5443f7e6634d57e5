using ClosureCore.Symbolic;

namespace ClosureCore.Closures;

/// <summary>A finished closure, whatever made it: what is added to the resolved part of each slow equation.</summary>
/// <param name="Drift">The deterministic term of each equation, in the slow variables.</param>
/// <param name="Summary">One line for the user on what was made.</param>
internal sealed record ClosureTerms(Expr[] Drift, string Summary)
{
    /// <summary>
    /// The random term of each equation, linear in the closure's own noise sources, which are inputs from 0; or empty.
    /// </summary>
    public Expr[] Noise { get; init; } = [];

    /// <summary>The correlation time of each of those sources; zero for white noise.</summary>
    public double[] NoiseTimes { get; init; } = [];

    /// <summary>Closed quantities that are variances or mean squares, and so should never be negative.</summary>
    public Expr[] Variances { get; init; } = [];

    /// <summary>The range of each slow variable that the closure was made for, if it has one.</summary>
    public (double[] Least, double[] Most)? TrainingRange { get; init; }

    public PolynomialFit[] Fits { get; init; } = [];
}

/// <summary>The polynomial closure of one set of interchangeable slow variables.</summary>
public sealed class PolynomialFit
{
    internal PolynomialFit(string variable, double[] coefficients, double deviation, double correlation) =>
        (Variable, Coefficients, ResidualDeviation, ResidualCorrelation) = (
            variable,
            coefficients,
            deviation,
            correlation
        );

    /// <summary>The variables.</summary>
    public string Variable { get; }

    /// <summary>
    /// The coefficients, constant first, of the term added to the tendency. The literature's U(X) has the opposite
    /// sign.
    /// </summary>
    public double[] Coefficients { get; }

    /// <summary>σ, the standard deviation of the residual.</summary>
    public double ResidualDeviation { get; }

    /// <summary>φ, the correlation of the residual over one sample interval.</summary>
    public double ResidualCorrelation { get; }

    /// <inheritdoc/>
    public override string ToString() => Variable;
}
