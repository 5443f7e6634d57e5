using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Statistics;
using ClosureCore.Systems;

namespace ClosureCore.Dynamics;

/// <summary>What forecasts are verified against: the model's variables, or others that are derived from them or from their field.</summary>
internal sealed class Verification
{
    private readonly ConvertedReference? _converted;
    private readonly Derivation? _derivation;
    private readonly EnsembleScorer _scorer;
    private readonly int _width;

    public Verification(
        DynamicalModel model,
        ModelRun reference,
        ConvertedReference? converted,
        ForecastSettings settings,
        ForecastPlan plan,
        List<string> warnings,
        WorkMonitor monitor
    )
    {
        (_converted, _width) = (converted, reference.Slow.VariableCount);
        (Trajectory truth, Moments moments, int[][] groups) = (
            reference.Slow,
            reference.SlowMoments,
            model.SlowOrbits.Members
        );
        if (settings.Derive is { } definitions)
        {
            Trajectory field = converted?.Anomalies ?? reference.Slow;
            _derivation = new(field, definitions, monitor);
            truth = !_derivation.HasRunningMean
                ? _derivation.Of(field)
                : throw Failure.Argument(
                    "InvalidSetting",
                    $"Forecasts are not scored as running means. Give -KeepForecasts and average those, or fit a model to the running mean."
                );
            (moments, groups) = (MomentsOf(truth, monitor), [.. truth.Names.Select((_, i) => (int[])[i])]);
        }

        groups = settings.Pool
            ?
            [
                [.. Enumerable.Range(0, truth.VariableCount)],
            ]
            : groups;
        Moments = moments;
        Names = Array.ConvertAll(groups, group =>
            settings.Pool ? "All" : _derivation?.Names[group[0]] ?? model.Expanded.NameOf(group)
        );
        double each = (plan.Leads + 1.0) * plan.Schedule.Members * truth.VariableCount;
        Require.Memory(
            !settings.KeepForecasts ? 0
                : each > Array.MaxLength ? double.PositiveInfinity
                : 16 * each * plan.StartCount,
            "Keeping these forecasts",
            "Lower -Starts, -Members or -MaxLead, or choose some variables with -Derive."
        );
        _scorer = new(truth, moments.Mean, groups, plan)
        {
            Phases = settings.Period is { } period ? PhasesOf(reference.Slow, period, warnings, monitor) : null,
            Kept = settings.KeepForecasts ? new() : null,
        };
    }

    public Trajectory Truth => _scorer.Truth;

    public Moments Moments { get; }

    public int[][] Groups => _scorer.Groups;

    /// <summary>The name of each group.</summary>
    public string[] Names { get; }

    public static Moments MomentsOf(Trajectory data, WorkMonitor monitor)
    {
        Moments? all = null;
        double seen = 0;
        foreach ((int _, int count, double[] values) in Enumerable.Range(0, data.Members).SelectMany(data.Blocks))
        {
            monitor.Advance(0);
            Moments block = Moments.Of(values.Chunk(data.VariableCount).Take(count));
            seen += count;
            all = all?.Mixed(block, count / seen) ?? block;
        }

        return all!;
    }

    /// <summary>The scorer for the model itself, or for that of a fold which has converted the reference in its own way.</summary>
    public IForecastScorer Scorer(StateMap? fold)
    {
        if (_derivation is not { } derivation)
        {
            return fold is null ? _scorer : _scorer with { Read = _converted!.ToVariables(fold).At };
        }

        double[] Inputs(double[] state) => derivation.Inputs(state);
        StateMap map = (fold ?? _converted?.Map)?.Then(Inputs) ?? StateMap.Of(_width, Inputs);
        return _scorer with
        {
            Read = (sample, states) =>
                derivation.Evaluate(map.At(sample, states)) is var values
                && values.All(member => member.All(double.IsFinite))
                    ? values
                    : throw Failure.Data(
                        "NotFinite",
                        $"An expression of -Derive is not a finite number in a forecast. Guard it against the states that a member may reach, as in sqrt(max(0, x))."
                    ),
        };
    }

    /// <summary>The scores of a group by the phase of the start; empty without a period.</summary>
    public PhaseSkill[] Phases(int group, double[][][] sums)
    {
        PhaseSkill Of(int phase)
        {
            double[][] own =
            [
                .. sums.Select(all =>
                        all[(Groups.Length * (1 + phase)) + group][..((_scorer.Plan.Leads + 1) * ScoreSums.PerLead)]
                    )
                    .Where(some => ScoreSums.CountIn(some) > 0),
            ];
            // An error bar from fewer parts is wrong by a factor of two more often than once in seven.
            const int LeastReplicates = 4;
            if (own.Length < LeastReplicates)
            {
                throw Failure.Argument(
                    "InvalidSetting",
                    $"Forecasts start in phase {phase + 1} in only {own.Length} parts of {Truth.Name}, and its error bars need {LeastReplicates}. Raise -Starts, or give a reference of more cycles."
                );
            }

            (ForecastScores scores, ForecastScores errors, _) = ScoreSums.Summarise(own, 1);
            return new(phase + 1, (int)own.Sum(ScoreSums.CountIn) / Groups[group].Length, scores, errors);
        }

        return [.. Enumerable.Range(0, _scorer.Phases?.Count ?? 0).Select(Of)];
    }

    /// <summary>The forecasts of a group; null unless they were kept.</summary>
    public Hindcasts? Forecasts(int group)
    {
        if (_scorer is not { Kept: { } kept, Plan: var plan })
        {
            return null;
        }

        (int Member, int Sample)[] starts = [.. kept.Keys.Order()];
        int[] leads = [.. Enumerable.Range(0, plan.Leads + 1)],
            variables = Groups[group];
        double[] Own(double[] all) =>
            [
                .. Enumerable
                    .Range(0, all.Length / Truth.VariableCount * variables.Length)
                    .Select(k => all[(k / variables.Length * Truth.VariableCount) + variables[k % variables.Length]]),
            ];
        return new(
            Array.ConvertAll(variables, i => Truth.Names[i]),
            Array.ConvertAll(leads, lead => Round.Clean(lead * plan.Schedule.SampleInterval)),
            plan.Schedule.Members,
            Array.ConvertAll(starts, start => Own(kept[start])),
            Array.ConvertAll(starts, start =>
                Own([.. leads.SelectMany(lead => Truth.GetState(start.Sample + (lead * plan.Stride), start.Member))])
            )
        )
        {
            StartSamples = Array.ConvertAll(starts, start => start.Sample),
            StartMembers = Array.ConvertAll(starts, start => start.Member),
            StartDates = Array.AsReadOnly([
                .. starts.Select(start => Truth.DateOf(start.Sample, start.Member)).OfType<string>(),
            ]),
        };
    }

    private static (int, Func<int, int>) PhasesOf(
        Trajectory data,
        double period,
        List<string> warnings,
        WorkMonitor monitor
    )
    {
        data = RecordClock.Started(data, warnings);
        period = RecordClock.Period(data, period, monitor);
        warnings.AddRange(RecordClock.Drift(data, period).Except(warnings).ToArray());
        if (period / data.SampleInterval < 2 - 1e-6)
        {
            throw Failure.Argument(
                "InvalidSetting",
                $"A period of {period} spans fewer than two samples of {data.Name}, which are {data.SampleInterval} apart. Give it in that unit."
            );
        }

        Cycle cycle = Cycle.Of(period / data.SampleInterval, 1e-3);
        Func<int, double> count = cycle.Counter(data, period);
        return (cycle.Phases, sample => cycle.PhaseOf(count(sample)));
    }
}
