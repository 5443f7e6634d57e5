using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Statistics;
using MathNet.Numerics.Statistics;

namespace ClosureCore.Experiments;

/// <summary>Finds the members of two like runs that have gone to another attractor than most.</summary>
internal static class StrayMembers
{
    // In standard deviations between members, as their median absolute deviation gives it. Chance does not reach this.
    private const double Far = 6;
    private const double DeviationsInMad = 1.4826;

    /// <summary>
    /// Both runs without such members; null if there are none, or if one run has so many more that chance is no explanation.
    /// </summary>
    public static (ModelRun First, ModelRun Second)? Without(ModelRun first, ModelRun second, WorkMonitor monitor)
    {
        int count = first.Slow.Members;
        double[][] features =
        [
            .. new[] { first, second }.SelectMany(run =>
                Enumerable.Range(1, count).Select(member => Features(run, member, monitor))
            ),
        ];
        var isStray = new bool[features.Length];
        for (int k = 0; k < features[0].Length; k++)
        {
            double[] values = Array.ConvertAll(features, member => member[k]);
            double centre = values.Median(),
                scatter = DeviationsInMad * values.Select(value => Math.Abs(value - centre)).Median(),
                // Members of a periodic orbit agree to many digits, so a stray must also be off by a notable share of the spread.
                notable = Judgement.DefaultTolerance * features.Select(member => member[k | 1]).Median();
            for (int member = 0; member < values.Length; member++)
            {
                isStray[member] |=
                    Math.Abs(values[member] - centre) > Math.Max(Far * scatter, notable + (1e-9 * Math.Abs(centre)));
            }
        }

        int[][] kept =
        [
            .. isStray
                .Chunk(count)
                .Select(run => Enumerable.Range(1, count).Where(member => !run[member - 1]).ToArray()),
        ];
        (int fewer, int more) = (count - kept.Max(run => run.Length), count - kept.Min(run => run.Length));
        return
            more == 0
            || more == count
            || 2 * Metastability.ChanceOfRise(fewer, count, more, count) < Judgement.Significance
            ? null
            : (Part(first, kept[0], monitor), Part(second, kept[1], monitor));
    }

    /// <summary>The mean and the standard deviation of each set of interchangeable slow variables in one member.</summary>
    private static double[] Features(ModelRun run, int member, WorkMonitor monitor) =>
        Part(run, [member], monitor).SlowMoments is var moments
            ?
            [
                .. run.Model.SlowOrbits.Members.SelectMany(orbit =>
                    new[] { moments.Mean[orbit[0]], Math.Sqrt(moments.Variance[orbit[0]]) }
                ),
            ]
            : [];

    private static ModelRun Part(ModelRun run, int[] members, WorkMonitor monitor)
    {
        Trajectory slow = new TrajectoryPart { Members = members }.Of(run.Slow);
        return new(
            run.Model,
            run.Settings with
            {
                Members = members.Length,
                Duration = Round.Clean(slow.Duration),
            },
            slow,
            null,
            new Subject(slow, null, 1, monitor).Moments.Pooled(run.Model.SlowOrbits),
            null,
            run.End with
            {
                Values = Array.ConvertAll(members, member => run.End.Values[member - 1]),
            },
            []
        );
    }
}
