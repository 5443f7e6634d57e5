using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Systems;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Response;

/// <summary>
/// How the mean and covariance of the fast variables answer a steady forcing δh and a multiplier δH acting on their
/// fluctuation, in fast time. Every matrix is indexed <c>[response, perturbation]</c>.
/// </summary>
public sealed class ResponseOperator
{
    private readonly Lazy<Matrix<double>> _covariance,
        _root;
    private readonly Operators _values;

    internal ResponseOperator(
        string name,
        IReadOnlyList<string> names,
        OperatorLayout layout,
        ResponseSettings settings,
        double[] mean,
        InvariantMatrix covariance,
        int rank,
        Estimate estimate,
        IEnumerable<string> warnings
    )
    {
        (Name, Names, Layout, Settings, LimitingCovariance, Rank, Estimate) = (
            name,
            names,
            layout,
            settings,
            covariance,
            rank,
            estimate
        );
        Mean = Vector<double>.Build.DenseOfArray(mean);
        Warnings = Array.AsReadOnly([.. warnings]);
        (_covariance, _root) = (
            new(() => Operators.Dense(covariance)),
            new(() => Operators.Dense(new Spectrum(covariance).Root()))
        );
        (_values, StandardError) = (new Operators(layout, estimate.Value), new Operators(layout, estimate.Error));
    }

    /// <summary>The system or data that the operators describe.</summary>
    public string Name { get; }

    /// <summary>The system; null for bare data.</summary>
    public TwoScaleSystem? System => Layout.System;

    /// <summary>The settings that were used.</summary>
    public ResponseSettings Settings { get; }

    /// <summary>The fast variables, which are the rows of the two mean operators.</summary>
    public IReadOnlyList<string> Names { get; }

    /// <summary>The rows of the two variance operators.</summary>
    public IReadOnlyList<string> VarianceNames => Layout.VarianceNames;

    /// <summary>The columns of the two forcing operators.</summary>
    public IReadOnlyList<string> ForcingNames => Layout.ForcingNames;

    /// <summary>The columns of the two multiplier operators.</summary>
    public IReadOnlyList<string> MultiplierNames => Layout.MultiplierNames;

    /// <summary>The mean of the frozen fast run.</summary>
    public Vector<double> Mean { get; }

    /// <summary>Σ, the covariance of the frozen fast run.</summary>
    public Matrix<double> Covariance => _covariance.Value;

    /// <summary>S, the symmetric square root of <see cref="Covariance"/>.</summary>
    public Matrix<double> CovarianceRoot => _root.Value;

    /// <summary>The numerical rank of <see cref="Covariance"/>.</summary>
    public int Rank { get; }

    /// <inheritdoc cref="Operators.ForcingToMean"/>
    public Matrix<double> ForcingToMean => _values.ForcingToMean;

    /// <inheritdoc cref="Operators.MultiplierToMean"/>
    public Matrix<double> MultiplierToMean => _values.MultiplierToMean;

    /// <inheritdoc cref="Operators.ForcingToVariance"/>
    public Matrix<double> ForcingToVariance => _values.ForcingToVariance;

    /// <inheritdoc cref="Operators.MultiplierToVariance"/>
    public Matrix<double> MultiplierToVariance => _values.MultiplierToVariance;

    /// <summary>
    /// The standard error of every entry of the four operators. It measures sampling, not the bias of the method.
    /// </summary>
    public Operators StandardError { get; }

    /// <summary>Warnings about the operators, each with its remedy.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The version of ClosureCore that made the operators.</summary>
    public string Version { get; internal init; } = Product.Version;

    internal OperatorLayout Layout { get; }

    internal InvariantMatrix LimitingCovariance { get; }

    /// <summary>All rows and columns of <see cref="Layout"/>.</summary>
    internal Estimate Estimate { get; }

    /// <summary>Null for bare data.</summary>
    internal BasePoint? BasePoint { get; init; }

    /// <summary>Null unless the operators came from a full run.</summary>
    internal ReferenceClimate? Reference { get; init; }

    /// <summary>The full run itself, which fitted closures need. It is not saved with the operators.</summary>
    internal Simulation.ModelRun? Run { get; init; }

    /// <summary>
    /// The slow state at which the fast variables were frozen; null when a full run gave the base point.
    /// </summary>
    internal double[]? SlowState { get; init; }

    /// <inheritdoc/>
    public override string ToString() => Message.Of($"Response of {Name}: {Settings}");
}
