namespace ClosureCore.Equations;

/// <summary>
/// A two-scale system written in .NET code. Its variables are named <c>x[1]</c>, <c>y[1]</c> and so on.
/// </summary>
public interface ISystemDefinition
{
    /// <summary>The name that labels results.</summary>
    string Name { get; }

    /// <summary>The number of slow variables.</summary>
    int SlowCount { get; }

    /// <summary>The number of fast variables.</summary>
    int FastCount { get; }

    /// <summary>ε, the unit of fast time.</summary>
    double Separation => 1;

    /// <summary>The factor of <c>dW</c> in each equation, slow ones first; null for no noise.</summary>
    IReadOnlyList<double>? Noise => null;

    /// <summary>The state near which runs start, slow variables first; null to start near zero.</summary>
    IReadOnlyList<double>? Start => null;

    /// <summary>States the time derivatives. This is called once, with symbols; the result is compiled.</summary>
    /// <param name="x">The slow variables.</param>
    /// <param name="y">The fast variables.</param>
    /// <returns>The derivative of each slow variable, then of each fast one.</returns>
    IEnumerable<Term> Tendency(IReadOnlyList<Term> x, IReadOnlyList<Term> y);
}
