namespace ClosureCore.Simulation;

/// <summary>One segment of a record, for <see cref="Trajectory.FromSegments"/>.</summary>
/// <param name="times">The time of each sample, in rising order.</param>
/// <param name="values">The samples one after another, each with a value for every variable. Null or NaN is a gap.</param>
public sealed class TrajectorySegment(double[] times, double?[] values)
{
    internal double[] Times => times;

    internal double?[] Values => values;
}
