using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;

namespace ClosureCore.Statistics;

/// <summary>Measures the mean and the variance by phase, with jackknife errors over members or stretches of time.</summary>
internal static class SeasonMeter
{
    // A replicate spans two cycles, so that neighbours share little.
    private const int CyclesInReplicate = 2;
    private const int MostReplicates = 16;

    public static SeasonalStatistics[] Measure(Subject subject, double period, bool pool, WorkMonitor monitor)
    {
        Require.Positive(period, "Period");
        List<string> warnings = [];
        Trajectory series = RecordClock.Started(subject.Series, warnings);
        period = RecordClock.Period(series, period, monitor);
        warnings.AddRange(RecordClock.Drift(series, period));
        int[] members = CurveMeter.DistinctMembers(series);
        double samples = period / series.SampleInterval,
            cycles = members.Length * Math.Floor((series.SampleCount / samples) + 1e-3);
        if (samples < 2 - 1e-6 || cycles < CyclesInReplicate * CurveMeter.LeastReplicates)
        {
            throw Failure.Argument(
                "InvalidSetting",
                $"{series.Name} has {cycles} whole cycles of {period}, with {samples:G3} samples in each. Statistics by phase need {CyclesInReplicate * CurveMeter.LeastReplicates} cycles of two samples or more. Give a longer run, or the period in the unit of its interval, {series.SampleInterval}."
            );
        }

        // A year of 365.25 days is twelve mean months.
        Cycle cycle = Cycle.Of(samples, 1e-3);
        (samples, int phases) = cycle;

        Func<int, double> count = cycle.Counter(series, period);
        int PhaseOf(int sample) => cycle.PhaseOf(count(sample));
        double[] times =
        [
            .. from sample in Enumerable.Range(0, series.SampleCount)
            group cycle.Place(count(sample)) by PhaseOf(sample) into phase
            orderby phase.Key
            select Round.Clean(Math.Round(phase.Average(), 5) * series.SampleInterval),
        ];
        Stretch[][] replicates = Stretch.Deal(
            members,
            series.SampleCount,
            (int)Math.Min(MostReplicates, cycles / CyclesInReplicate),
            MostReplicates
        );
        Dictionary<string, int> places = subject.Places();
        VariableGroup[] groups = subject.Groups(pool);
        int[][] variables = Array.ConvertAll(groups, group => Array.ConvertAll(group.Variables, name => places[name]));
        double[] centres = Array.ConvertAll(variables, some => some.Average(i => subject.Moments.Mean[i]));
        monitor.Begin($"Measuring {series.Name}", 1);
        double[][][] sums = WindowSums.Of(series, replicates, [.. variables.Zip(centres)], (phases, PhaseOf), monitor);
        monitor.Advance(1);
        return
        [
            .. groups.Select(
                (group, g) =>
                {
                    double[] Curves(double[] all) =>
                        [
                            .. all.Chunk(3).Select(sum => centres[g] + (sum[1] / sum[0])),
                            .. all.Chunk(3)
                                .Select(sum => Math.Max(0, sum[2] - (sum[1] * sum[1] / sum[0])) / (sum[0] - 1)),
                        ];
                    double[] both =
                    [
                        .. Curves(Jackknife.Total(sums[g])),
                        .. Jackknife.StandardErrors(Jackknife.Deviations(sums[g], Curves)),
                    ];
                    return new SeasonalStatistics(
                        series.Name,
                        group.Name,
                        period,
                        times,
                        [.. both.Chunk(phases)],
                        replicates.Length,
                        g == 0 ? warnings : []
                    )
                    {
                        Units = UnitPair.Of(series, group.Variables),
                        IsFullModel = subject.Run is { IsData: false } run ? run.Model is Systems.TwoScaleSystem : null,
                    };
                }
            ),
        ];
    }
}
