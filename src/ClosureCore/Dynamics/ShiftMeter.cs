using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Statistics;

namespace ClosureCore.Dynamics;

/// <summary>Measures the shift between two runs, on grids that the full model's pair chooses.</summary>
internal sealed class ShiftMeter
{
    private readonly VariableGroup[] _groups;
    private readonly Grid[] _grids;
    private readonly int? _threads;

    public ShiftMeter(ModelRun before, ModelRun after, StatisticsSettings settings, WorkMonitor monitor)
    {
        _threads = settings.ThreadCount;
        Subject first = new(before, _threads, monitor),
            second = new(after, _threads, monitor);

        // A change may break the symmetry, and then its variables respond each in their own way.
        _groups = (after.Model.SlowOrbits.Order < before.Model.SlowOrbits.Order ? second : first).Groups(settings.Pool);
        double interval = before.Slow.SampleInterval;
        _grids =
        [
            .. first
                .Grids(_groups, settings, interval)
                .Zip(second.Grids(_groups, settings, interval), (a, b) =>
                    a with
                    {
                        Least = Math.Min(a.Least, b.Least),
                        Most = Math.Max(a.Most, b.Most),
                    }
                ),
        ];
    }

    public ClimateShift[] Measure(ModelRun before, ModelRun after, WorkMonitor monitor)
    {
        (SlowStatistics Statistics, double[][] Deviations)[] Of(ModelRun run)
        {
            var subject = new Subject(run, _threads, monitor);
            return
            [
                .. CurveMeter
                    .Measure(subject, _groups, _grids, _threads, monitor)
                    .Zip(MomentDeviations(subject, monitor)),
            ];
        }

        return
        [
            .. Of(before)
                .Zip(Of(after), (a, b) =>
                    new ClimateShift(a.Statistics, b.Statistics, ClimateShift.Pair(a.Deviations, b.Deviations))
                ),
        ];
    }

    /// <summary>For each group and each replicate, the jackknife deviations of the mean and the variance.</summary>
    private double[][][] MomentDeviations(Subject subject, WorkMonitor monitor)
    {
        Trajectory series = subject.Series;
        Dictionary<string, int> places = subject.Places();
        int[][] variables = Array.ConvertAll(_groups, group => Array.ConvertAll(group.Variables, name => places[name]));
        double[] centres = Array.ConvertAll(variables, group => group.Average(i => subject.Moments.Mean[i]));

        // As many replicates as the curves have, because a shift gives one number of them for all its intervals.
        Stretch[][] replicates = CurveMeter.Replicates(series, CurveMeter.DistinctMembers(series), _grids);
        var sums = new double[replicates.Length][][];
        monitor.Begin($"Measuring {series.Name}", replicates.Length);
        Workers.For(replicates.Length, _threads, monitor, (replicate, _) =>
        {
            sums[replicate] = Array.ConvertAll(variables, _ => new double[3]);
            var state = new double[series.VariableCount];
            foreach ((int member, int start, int count) in replicates[replicate])
            {
                for (int sample = start; sample < start + count; sample++)
                {
                    series.Read(member, sample, state);
                    for (int group = 0; group < variables.Length; group++)
                    {
                        double[] sum = sums[replicate][group];
                        foreach (int variable in variables[group])
                        {
                            double anomaly = state[variable] - centres[group];
                            (sum[0], sum[1], sum[2]) = (sum[0] + 1, sum[1] + anomaly, sum[2] + (anomaly * anomaly));
                        }
                    }
                }
            }

            monitor.Advance(1);
        });
        return
        [
            .. variables.Select(
                (_, group) =>
                    Jackknife.Deviations(Array.ConvertAll(sums, replicate => replicate[group]), sum =>
                        [sum[1] / sum[0], (sum[2] / sum[0]) - Math.Pow(sum[1] / sum[0], 2)]
                    )
            ),
        ];
    }
}
