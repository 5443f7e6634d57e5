using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;

namespace ClosureCore.Systems;

/// <summary>A model that can be run: a two-scale system, or a reduced model of one.</summary>
public abstract class DynamicalModel
{
    private protected DynamicalModel() { }

    /// <summary>The name that labels the model's results.</summary>
    public abstract string Name { get; }

    /// <summary>The full system: this model itself, or the one that it reduces.</summary>
    internal abstract TwoScaleSystem FullSystem { get; }

    internal abstract VectorField Dynamics { get; }

    /// <summary>What a state of this model holds, for error messages.</summary>
    internal string StateLayout =>
        Dynamics.Count > FullSystem.SlowCount
            ? Message.Of($"the {FullSystem.SlowCount} slow variables, then the {FullSystem.FastCount} fast ones")
            : "one for each slow variable";

    /// <summary>The time derivative at a state, without noise.</summary>
    /// <param name="state">The slow variables, then the fast ones if the model has any.</param>
    public double[] GetTendency(IReadOnlyList<double> state)
    {
        Require.State(state, Dynamics.Count, "State", StateLayout);
        double[] tendency = Dynamics.Evaluate([.. state])[0];
        int broken = Array.FindIndex(tendency, value => !double.IsFinite(value));
        return broken < 0
            ? tendency
            : throw Failure.Result(
                "TendencyNotFinite",
                $"The tendency of {Dynamics.Names[broken]} is {tendency[broken]} at this state. Give a state where the equations are defined."
            );
    }

    /// <inheritdoc/>
    public override string ToString() => Name;

    /// <summary>Where one member starts when the user gives no state.</summary>
    internal abstract double[] DrawStart(int member, RandomStream random);
}
