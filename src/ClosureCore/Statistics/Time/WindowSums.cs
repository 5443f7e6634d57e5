using ClosureCore.Foundation;
using ClosureCore.Simulation;

namespace ClosureCore.Statistics;

/// <summary>Counts the values in each window of time or phase of a cycle, and sums them and their squares.</summary>
internal static class WindowSums
{
    /// <summary>For each group and replicate, those three numbers for each window in turn.</summary>
    /// <param name="series">The samples.</param>
    /// <param name="replicates">The stretches of each replicate.</param>
    /// <param name="groups">The variables of each group, and the value from which they are measured.</param>
    /// <param name="windows">The number of windows, and the one that a sample falls in.</param>
    /// <param name="monitor">Cancels the work.</param>
    public static double[][][] Of(
        Trajectory series,
        Stretch[][] replicates,
        (int[] Variables, double Centre)[] groups,
        (int Count, Func<int, int> Of) windows,
        WorkMonitor monitor
    )
    {
        Require.Memory(
            24.0 * groups.Length * replicates.Length * windows.Count,
            "These statistics",
            "Select fewer variables, or use -Pool."
        );
        double[][][] sums = Array.ConvertAll(groups, _ =>
            Array.ConvertAll(replicates, _ => new double[3 * windows.Count])
        );
        int length = Math.Max(1, (1 << 16) / series.VariableCount);
        var values = new double[length * series.VariableCount];
        foreach ((int replicate, Stretch[] stretches) in replicates.Index())
        {
            foreach ((int member, int start, int count) in stretches.SelectMany(stretch => stretch.Pieces(length)))
            {
                monitor.Cancellation.ThrowIfCancellationRequested();
                series.Read(member, start, values.AsSpan(0, count * series.VariableCount));
                for (int k = 0; k < count; k++)
                {
                    int at = 3 * windows.Of(start + k);
                    for (int g = 0; g < groups.Length; g++)
                    {
                        Span<double> sum = sums[g][replicate].AsSpan(at, 3);
                        foreach (int variable in groups[g].Variables)
                        {
                            double anomaly = values[(k * series.VariableCount) + variable] - groups[g].Centre;
                            (sum[0], sum[1], sum[2]) = (sum[0] + 1, sum[1] + anomaly, sum[2] + (anomaly * anomaly));
                        }
                    }
                }
            }
        }

        return sums;
    }
}
