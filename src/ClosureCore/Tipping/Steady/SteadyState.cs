using System.Numerics;
using ClosureCore.Foundation;
using ClosureCore.Systems;

namespace ClosureCore.Tipping;

/// <summary>What happens to the stability at a steady state.</summary>
public enum SteadyStateKind
{
    /// <summary>Nothing.</summary>
    Regular,

    /// <summary>A real eigenvalue passes through zero and the branch turns back: two states meet and vanish.</summary>
    Fold,

    /// <summary>A complex pair crosses the imaginary axis, and an oscillation is born or lost.</summary>
    Hopf,

    /// <summary>A real eigenvalue passes through zero where another branch crosses, as at a pitchfork.</summary>
    BranchPoint,
}

/// <summary>A state at which the drift of a model vanishes.</summary>
public sealed class SteadyState
{
    internal SteadyState() { }

    /// <summary>The name of the system or of the reduced model.</summary>
    public string Model { get; internal init; } = "";

    /// <summary>The two-scale system, or the one behind the reduced model; null if there is none.</summary>
    public TwoScaleSystem? System { get; internal init; }

    /// <summary>The variables of <see cref="State"/>: the slow ones, then the fast or hidden ones.</summary>
    public IReadOnlyList<string> Names { get; internal init; } = [];

    /// <summary>How many of them are slow.</summary>
    public int SlowCount { get; internal init; }

    /// <summary>The value of each variable. It serves as -InitialState.</summary>
    public double[] State { get; internal init; } = [];

    /// <summary>The eigenvalues of the drift's Jacobian, the one with the largest real part first.</summary>
    public Complex[] Eigenvalues { get; internal init; } = [];

    /// <summary>That largest real part: the rate at which a small displacement grows.</summary>
    public double GrowthRate => Eigenvalues[0].Real;

    /// <summary>Whether every eigenvalue has a negative real part. At a bifurcation one has not.</summary>
    public bool Stable { get; internal init; }

    /// <summary>Whether it is a bifurcation, and which.</summary>
    public SteadyStateKind Kind { get; internal init; }

    /// <summary>The parameter that was varied; null if none was.</summary>
    public string? Parameter { get; internal init; }

    /// <summary>Its value at this state.</summary>
    public double? Value { get; internal init; }

    /// <summary>The number of its branch, from 1. The states of a branch come in their order along it.</summary>
    public int Branch { get; internal init; }

    /// <summary>Whether the state or the parameter lies outside what the model's closure was made for.</summary>
    public bool BeyondData { get; internal init; }

    /// <summary>Warnings about the whole search, each with its remedy.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>The version of ClosureCore that found it.</summary>
    public string Version { get; internal init; } = Product.Version;

    internal bool IsOfFullModel { get; init; }

    /// <summary>Its place among the results of its search, which tells a figure whether two states are neighbours.</summary>
    internal int Index { get; init; }

    /// <summary>The first slow variables with their values.</summary>
    public override string ToString()
    {
        const int Shown = 4;
        return string.Join(
                ", ",
                Names.Take(Math.Min(SlowCount, Shown)).Zip(State, (name, value) => Message.Of($"{name} = {value}"))
            ) + (SlowCount > Shown ? ", ..." : "");
    }
}
