using ClosureCore.Foundation;

namespace ClosureCore.Simulation;

public sealed partial class Trajectory
{
    /// <summary>Makes a trajectory from values in memory.</summary>
    /// <param name="names">The variables.</param>
    /// <param name="sampleInterval">The time between samples.</param>
    /// <param name="members">
    /// For each member, its samples one after another, each with a value for every variable.
    /// </param>
    public static Trajectory FromSamples(IReadOnlyList<string> names, double sampleInterval, params double[][] members)
    {
        Require.Positive(sampleInterval, "SampleInterval");
        if (names.Count == 0 || members.Length == 0 || members[0].Length == 0 || members[0].Length % names.Count != 0)
        {
            throw Failure.Argument(
                "InvalidTrajectory",
                $"Give at least one name, and at least one member made of whole samples of {names.Count} values."
            );
        }

        for (int member = 0; member < members.Length; member++)
        {
            Require.State(
                members[member],
                members[0].Length,
                Message.Of($"member {member + 1}"),
                "as many as the first member has"
            );
        }

        double[][] copies = [.. members.Select(values => values.ToArray())];
        return new Trajectory(
            "Data",
            names,
            members.Length,
            members[0].Length / names.Count,
            sampleInterval,
            new MemorySamples(copies, names.Count)
        );
    }

    /// <summary>Makes a trajectory from segments of any length, each with its own times and perhaps with gaps.</summary>
    /// <param name="names">The variables.</param>
    /// <param name="segments">The segments, which become the members.</param>
    public static Trajectory FromSegments(string[] names, params TrajectorySegment[] segments)
    {
        if (names is [] || segments is [] || names.Distinct().Count() < names.Length || names.Any(string.IsNullOrEmpty))
        {
            throw Failure.Argument("InvalidTrajectory", $"Give at least one segment and one name, and each name once.");
        }

        Require.Memory(
            sizeof(double) * segments.Sum(segment => (double)segment.Times.Length + segment.Values.Length),
            "This trajectory",
            "Give fewer samples."
        );
        double[][] times = Array.ConvertAll(segments, segment => segment.Times.ToArray());
        double[][] values = Array.ConvertAll(segments, segment =>
            Array.ConvertAll(segment.Values, value => value is { } given && !double.IsNaN(given) ? given : double.NaN)
        );
        for (int i = 0; i < segments.Length; i++)
        {
            string? fault =
                !SampleTimes.Rise(times[i]) ? "needs one or more finite times, each later than the one before"
                : values[i].Length != (long)times[i].Length * names.Length
                    ? Message.Of(
                        $"has {values[i].Length} values for {times[i].Length} times. Give {names.Length} for each time, with null for a gap"
                    )
                : Array.Exists(values[i], double.IsInfinity) ? "has an infinite value. Give null for a gap"
                : null;
            if (fault is not null)
            {
                throw Failure.Argument("InvalidTrajectory", $"Segment {i + 1} {fault}.");
            }
        }

        return new("Data", names, SampleTimes.Of(times), new MemorySamples(values, names.Length), mayHaveGaps: true);
    }
}
