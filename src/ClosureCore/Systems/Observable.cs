using ClosureCore.Symbolic;

namespace ClosureCore.Systems;

/// <summary>What one column of a record measures.</summary>
/// <param name="Name">The column.</param>
/// <param name="Value">A function of the state and the time.</param>
/// <param name="Error">The standard deviation of its error, which is Gaussian and independent between values.</param>
internal sealed record Observable(string Name, Expr Value, Expr Error);
