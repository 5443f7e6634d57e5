namespace ClosureCore.Closures;

/// <summary>One fitted number of a model.</summary>
/// <param name="Variable">The variable whose equation has the term, or whose mean responds.</param>
/// <param name="Term">What the number multiplies; for a weight, its name; for a response, the variable whose tendency is forced.</param>
/// <param name="Value">The estimate.</param>
/// <param name="StandardError">Its standard error, given the model's terms.</param>
/// <param name="Lower">The lower end of its 95 % interval.</param>
/// <param name="Upper">The upper end.</param>
public sealed record FittedValue(
    string Variable,
    string Term,
    double Value,
    double StandardError,
    double Lower,
    double Upper
)
{
    /// <summary>For a weight, what it multiplies inside the training range; otherwise empty.</summary>
    public string Feature { get; init; } = "";
}
