using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;

namespace ClosureCore.Statistics;

/// <summary>Measures the mean and the variance by phase, with jackknife errors over members or stretches of time.</summary>
internal static class SeasonMeter
{
    // A cycle of up to this many whole samples has a phase for each. Any other is cut into twelfths, or into its samples.
    private const int MostPhases = 24;
    private const int Twelfths = 12;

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
        bool isWhole = samples < MostPhases + 0.5 && Math.Abs(samples - Math.Round(samples)) <= 1e-3 * samples;
        samples = isWhole ? Math.Round(samples) : samples;
        int phases = (int)(isWhole ? samples : Math.Min(Twelfths, samples));

        // Dates are the same in every file, and a year follows the calendar.
        bool isYear = RecordClock.IsYear(series, period);
        double Count(int sample) =>
            series.Dates is not { Step: > 0 } dates ? (series.Start!.Value / series.SampleInterval) + sample
            : isYear ? dates.MonthOf(sample) * samples / 12
            : ((dates.IsMonthly ? dates.MonthOf(0) : dates.FirstDay) / dates.Step) + sample;
        double Place(int sample) => ((((Count(sample) + 1e-6) % samples) + samples) % samples) - 1e-6;
        int PhaseOf(int sample) => Math.Min(phases - 1, (int)((Place(sample) + 1e-6) * phases / samples));
        double[] times =
        [
            .. from sample in Enumerable.Range(0, series.SampleCount)
            group Place(sample) by PhaseOf(sample) into phase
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
        double[][][] sums = Array.ConvertAll(groups, _ => Array.ConvertAll(replicates, _ => new double[3 * phases]));
        monitor.Begin($"Measuring {series.Name}", (long)members.Length * series.SampleCount);
        int length = Math.Max(1, (1 << 16) / series.VariableCount);
        var values = new double[length * series.VariableCount];
        foreach ((int replicate, Stretch[] stretches) in replicates.Index())
        {
            foreach ((int member, int start, int count) in stretches.SelectMany(stretch => stretch.Pieces(length)))
            {
                series.Read(member, start, values.AsSpan(0, count * series.VariableCount));
                for (int k = 0; k < count; k++)
                {
                    int at = 3 * PhaseOf(start + k);
                    for (int g = 0; g < groups.Length; g++)
                    {
                        Span<double> sum = sums[g][replicate].AsSpan(at, 3);
                        foreach (int variable in variables[g])
                        {
                            double anomaly = values[(k * series.VariableCount) + variable] - centres[g];
                            (sum[0], sum[1], sum[2]) = (sum[0] + 1, sum[1] + anomaly, sum[2] + (anomaly * anomaly));
                        }
                    }
                }

                monitor.Advance(count);
            }
        }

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
