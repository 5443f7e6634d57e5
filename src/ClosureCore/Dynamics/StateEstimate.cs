using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Systems;

namespace ClosureCore.Dynamics;

/// <summary>The path of a model's variables, hidden and fast ones included, as a record of observations shows it.</summary>
public sealed class StateEstimate
{
    internal StateEstimate() { }

    /// <summary>The name of the model.</summary>
    public string Name => Model.Name;

    /// <summary>The system or the reduced model, under the inputs of the record.</summary>
    public DynamicalModel Model { get; internal init; } = null!;

    /// <summary>The settings that were used.</summary>
    public AssimilationSettings Settings { get; internal init; } = null!;

    /// <summary>The columns of the record that were used.</summary>
    public Trajectory Observations { get; internal init; } = null!;

    /// <summary>The best estimate at each time of the record, from earlier and later observations: the smoother's mean.</summary>
    public Trajectory Mean { get; internal init; } = null!;

    /// <summary>Its standard deviation.</summary>
    public Trajectory Spread { get; internal init; } = null!;

    /// <summary>The estimate from the observations up to each time alone: the filter's analysis.</summary>
    public Trajectory Filtered { get; internal init; } = null!;

    /// <summary>Its standard deviation.</summary>
    public Trajectory FilteredSpread { get; internal init; } = null!;

    /// <summary>The logarithm of the density of the observations under the model.</summary>
    public double LogLikelihood { get; internal init; }

    /// <summary>Whether the model is linear, so that the filter was exact and needed no ensemble.</summary>
    public bool IsExact { get; internal init; }

    /// <summary>Random states from the estimate at the last time of each member in turn, from which a forecast starts.</summary>
    public double[][] FinalState => Array.ConvertAll(End, values => values[..Mean.VariableCount]);

    /// <summary>Warnings about the estimate, each with its remedy.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>The version of ClosureCore that made it.</summary>
    public string Version { get; internal init; } = Product.Version;

    /// <summary>The final states, each followed by its red noises.</summary>
    internal double[][] End { get; init; } = [];

    /// <summary>Runs an ensemble forecast from the end of the record.</summary>
    /// <param name="lead">How long each member runs; by default 24 samples.</param>
    /// <param name="settings">What to change from the defaults.</param>
    /// <param name="monitor">Cancels the work and reports its progress.</param>
    public ModelRun Forecast(double? lead = null, RunSettings? settings = null, WorkMonitor? monitor = null) =>
        Outlook.Run(Model, this, lead, settings ?? new(), monitor ?? new WorkMonitor());

    /// <inheritdoc/>
    public override string ToString() => $"{Name} on {Observations.Name}";
}
