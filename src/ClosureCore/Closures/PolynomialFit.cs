namespace ClosureCore.Closures;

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
