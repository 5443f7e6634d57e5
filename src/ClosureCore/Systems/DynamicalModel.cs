using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;

namespace ClosureCore.Systems;

/// <summary>A model that can be run: a two-scale system, or a reduced model.</summary>
public abstract class DynamicalModel
{
    private readonly Lazy<VectorField> _drift;

    // The integrator's drift holds the Itô correction, which is no part of the equations as they were written.
    private protected DynamicalModel() =>
        _drift = new(() => Expanded.Noise.NeedsItoCorrection ? Expanded.FieldOf(Expanded.Tendency) : Dynamics);

    /// <summary>The name that labels the model's results.</summary>
    public abstract string Name { get; }

    /// <summary>What its equations read from -Forcing: their inputs, and any parameters that a forcing drives.</summary>
    public IReadOnlyList<string> InputNames =>
        field ??= Array.AsReadOnly([.. Expanded.Inputs.Select(input => input.Input!)]);

    /// <summary>The series that drive it; null if none were given.</summary>
    internal abstract IForcing? Forcing { get; }

    /// <summary>The full system: this model itself, or the one that it reduces if there is one.</summary>
    internal abstract TwoScaleSystem? FullSystem { get; }

    /// <summary>The model's own equations, one for each variable of its state.</summary>
    internal abstract SystemEquations Expanded { get; }

    /// <summary>The symmetry of those equations.</summary>
    internal abstract Symmetry Symmetry { get; }

    internal abstract SystemDefaults Defaults { get; }

    internal abstract VectorField Dynamics { get; }

    /// <summary>Whether <see cref="DrawStart"/> may lie far from the attractor.</summary>
    internal abstract bool GuessesStarts { get; }

    /// <summary>The slow variables whose statistics are pooled: the same for a system and all its reductions.</summary>
    internal Orbits SlowOrbits => (FullSystem ?? this).Symmetry.Slow;

    /// <summary>The time derivative at a state, without noise, at time zero.</summary>
    /// <inheritdoc cref="GetTendency(IReadOnlyList{double}, double)"/>
    public double[] GetTendency(IReadOnlyList<double> state) => GetTendency(state, 0);

    /// <summary>The time derivative of each variable of a state, without noise.</summary>
    /// <param name="state">
    /// The slow variables, then the fast or hidden ones. Hidden ones that are left out take their starting values.
    /// </param>
    /// <param name="time">The time, for equations that depend on it.</param>
    public double[] GetTendency(IReadOnlyList<double> state, double time) => Evaluate(_drift.Value, state, time);

    /// <inheritdoc/>
    public override string ToString() => Name;

    /// <summary>Where one member starts when the user gives no state.</summary>
    internal abstract double[] DrawStart(int member, RandomStream random);

    /// <summary>Checks a state that the user gave under some name, and adds what may be left out of it.</summary>
    internal abstract double[] Complete(IReadOnlyList<double> state, string name);

    private protected double[] Evaluate(VectorField field, IReadOnlyList<double> state, double time)
    {
        if (!double.IsFinite(time))
        {
            throw Failure.Argument("InvalidSetting", $"Time is {time}. Give a finite number.");
        }

        double[] whole = Complete(state, "State"),
            tendency = field.Evaluate([whole], [time])[0][..state.Count];
        int broken = Array.FindIndex(tendency, value => !double.IsFinite(value));
        return broken < 0
            ? tendency
            : throw Failure.Result(
                "TendencyNotFinite",
                $"The tendency of {field.Names[broken]} is {tendency[broken]} at this state{field.Undefined(whole, time)}. Give a state where the equations are defined."
            );
    }
}
