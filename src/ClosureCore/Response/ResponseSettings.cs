using ClosureCore.Foundation;
using ClosureCore.Simulation;

namespace ClosureCore.Response;

/// <summary>Which perturbations and responses the four operators hold. Every form can close a model.</summary>
public enum OperatorForm
{
    /// <summary>
    /// The response to each of the system's drives, of the mean and of the quadratic forms that F reads. The cheapest.
    /// </summary>
    Projected,

    /// <summary>
    /// The response of each mean and variance to a forcing of each variable and to each diagonal entry of H.
    /// </summary>
    Diagonal,

    /// <summary>The paper's three- and four-index operators, with the pair (i, j) at place <c>i N + j</c>.</summary>
    Full,
}

/// <summary>How operators are found.</summary>
public enum ResponseMethod
{
    /// <summary>From time correlations of one unperturbed run, as in the paper.</summary>
    QuasiGaussian,

    /// <summary>From central differences of perturbed runs. Slower, but free of the Gaussian assumption.</summary>
    Direct,
}

/// <summary>How to find response operators. All times are in fast units.</summary>
public sealed record ResponseSettings
{
    /// <summary>The settings of the run with frozen slow variables.</summary>
    public RunSettings Run { get; init; } = new();

    /// <summary>The lag up to which correlations are integrated.</summary>
    public double? CorrelationWindow { get; init; }

    /// <summary>Which operators to give.</summary>
    public OperatorForm Form { get; init; } = OperatorForm.Diagonal;

    /// <summary>How to find them.</summary>
    public ResponseMethod Method { get; init; } = ResponseMethod.QuasiGaussian;

    /// <summary>
    /// For <see cref="ResponseMethod.Direct"/>: the size of each perturbation, as a share of the fast variables' own
    /// rate.
    /// </summary>
    public double? Amplitude { get; init; }

    /// <summary>The share of the run that is made, where a rough answer will do.</summary>
    internal double Share { get; init; } = 1;

    /// <inheritdoc/>
    public override string ToString() => Message.Of($"{Method}, {Form}, CorrelationWindow {CorrelationWindow}, {Run}");

    internal void Validate()
    {
        Run.Validate();
        Require.Positive(CorrelationWindow, nameof(CorrelationWindow));
        Require.Positive(Amplitude, nameof(Amplitude));
        Require.Defined(Form, nameof(Form));
        Require.Defined(Method, nameof(Method));
        if (Amplitude is not null && Method != ResponseMethod.Direct)
        {
            throw Failure.Argument(
                "InvalidSetting",
                $"Amplitude is the size of the perturbations of -Method Direct. Choose that method, or leave Amplitude out."
            );
        }
    }
}
