using System.Diagnostics.CodeAnalysis;

namespace ClosureCore.Simulation;

/// <summary>The arithmetic of a run's steps. Samples, moments and all sums are in double precision either way.</summary>
[SuppressMessage("Naming", "CA1720", Justification = "These are the names of the precisions.")]
public enum Precision
{
    /// <summary>Sixteen digits.</summary>
    Double,

    /// <summary>Seven digits, and twice the members in a vector. A run is refused if its steps need more.</summary>
    Single,
}
