using ClosureCore.Foundation;

namespace ClosureCore.Simulation;

/// <summary>One axis of a grid.</summary>
public sealed class Coordinate
{
    /// <summary>Makes an axis.</summary>
    /// <param name="name">Its name, such as latitude.</param>
    /// <param name="values">The position of each point along it.</param>
    /// <param name="unit">Their unit; empty if it is not known.</param>
    public Coordinate(string name, double[] values, string unit = "")
    {
        if (string.IsNullOrEmpty(name) || values is [] || !Array.TrueForAll(values, double.IsFinite))
        {
            throw Failure.Argument(
                "InvalidGrid",
                $"Give the coordinate '{name}' a name and one or more finite values."
            );
        }

        (Name, Values, Unit) = (name, Array.AsReadOnly([.. values]), unit);
    }

    /// <summary>Its name.</summary>
    public string Name { get; }

    /// <summary>The position of each point along it.</summary>
    public IReadOnlyList<double> Values { get; }

    /// <summary>The unit of the positions; empty if it is not known.</summary>
    public string Unit { get; }

    /// <inheritdoc/>
    public override string ToString() => Message.Of($"{Name} ({Values.Count})");
}
