using ClosureCore.Foundation;

namespace ClosureCore.Statistics;

/// <summary>How long a model and its reference wait in one metastable state before they pass to the next.</summary>
public sealed class RateComparison
{
    internal RateComparison() { }

    /// <summary>The value of the variable at the centre of the state that is left.</summary>
    public double From { get; internal init; }

    /// <summary>The same for the state that is reached.</summary>
    public double To { get; internal init; }

    /// <summary>The number of the model's passages.</summary>
    public int ModelCount => Model.Count;

    /// <summary>The number of the reference's.</summary>
    public int ReferenceCount => Reference.Count;

    /// <summary>The model's mean waiting time; null if it made no passage.</summary>
    public double? ModelTime => Model.MeanTime;

    /// <summary>The reference's.</summary>
    public double? ReferenceTime => Reference.MeanTime;

    /// <summary>The chance that the rates of a perfect model and of the reference differ at least this much.</summary>
    public double PValue { get; internal init; }

    /// <summary>
    /// By what share the higher true rate could exceed the lower, with 95 % confidence; null if a side was never in the state.
    /// </summary>
    public double? ErrorBound { get; internal init; }

    internal PassageTally Model { get; init; } = new(0, 0, 1);

    internal PassageTally Reference { get; init; } = new(0, 0, 1);

    /// <summary>The size of the logarithm of the ratio of the rates, with half a passage added to each side.</summary>
    internal double Error =>
        ErrorBound is null
            ? 0
            : Math.Abs(Math.Log((ModelCount + 0.5) / Model.Time / ((ReferenceCount + 0.5) / Reference.Time)));

    /// <summary>What that would be for a perfect model.</summary>
    internal double NoiseFloor =>
        ErrorBound is null
            ? 0
            : Math.Sqrt(Reference.Dispersion * (1 + (Reference.Time / Model.Time)) / (ReferenceCount + 0.5));

    /// <inheritdoc/>
    public override string ToString() =>
        Message.Of($"{From:G3} to {To:G3}: {ModelCount} passages against {ReferenceCount}");
}
