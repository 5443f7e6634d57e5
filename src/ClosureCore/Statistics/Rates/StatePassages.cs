using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;

namespace ClosureCore.Statistics;

/// <summary>The passages of one variable between its neighbouring metastable states. The first of a pooled set stands for it.</summary>
/// <param name="States">Their centres, in rising order.</param>
/// <param name="Interval">The time between the samples that were read.</param>
/// <param name="Tallies">For each pair of neighbours, the passages upwards and then those downwards.</param>
internal sealed record StatePassages(double[] States, double Interval, PassageTally[] Tallies)
{
    /// <summary>The statistics of a run or a record, with the passages of each variable that has several states.</summary>
    public static SlowStatistics[] AddTo(SlowStatistics[] measured, Subject subject, WorkMonitor monitor)
    {
        Dictionary<string, int> places = subject.Places();
        double[][] states = Metastability.Find(
            subject.Series,
            Array.ConvertAll(measured, one => places[one.Group.Variables[0]]),
            CurveMeter.DistinctMembers(subject.Series),
            monitor
        );
        return
        [
            .. measured.Zip(states, (one, own) =>
                own is [] || one.IsConstant ? one : one.With(Count(subject, one, own, one.Grid.LagStep))
            ),
        ];
    }

    /// <summary>Counts passages at an interval, which is a whole number of samples.</summary>
    public static StatePassages Count(Subject subject, SlowStatistics of, double[] states, double interval)
    {
        Trajectory series = subject.Series;
        int variable = subject.Places()[of.Group.Variables[0]],
            stride = (int)Math.Round(interval / series.SampleInterval);
        List<Spell>[] spells = [.. Enumerable.Range(0, 2 * (states.Length - 1)).Select(_ => new List<Spell>())];
        foreach (int member in CurveMeter.DistinctMembers(series))
        {
            double[] values = series.GetSeries(variable, member);
            for (int pair = 0; pair + 1 < states.Length; pair++)
            {
                (SpellCounter up, SpellCounter down) = (
                    new(spells[2 * pair], member),
                    new(spells[(2 * pair) + 1], member)
                );
                double time = 0;
                for (int sample = 0; sample < values.Length; sample += stride)
                {
                    (bool isLow, bool isHigh) = (values[sample] <= states[pair], values[sample] >= states[pair + 1]);
                    time = sample * series.SampleInterval;
                    _ = up.See(time, isLow, isHigh);
                    _ = down.See(time, isHigh, isLow);
                }

                up.Cut(time);
                down.Cut(time);
            }
        }

        return new(states, interval, Array.ConvertAll(spells, PassageTally.Of));
    }

    /// <summary>Whether other passages were counted between the same values, at the same interval.</summary>
    public bool IsLike(StatePassages other) =>
        States.SequenceEqual(other.States) && Round.Same(Interval, other.Interval);

    /// <summary>Whether each of its states lies nearer to the same one of another's than a quarter of the way to any neighbour.</summary>
    public bool HasStatesOf(StatePassages other) =>
        States.Length == other.States.Length
        && States.Zip(other.States).Max(pair => Math.Abs(pair.First - pair.Second))
            < States.Zip(States.Skip(1)).Min(pair => pair.Second - pair.First) / 4;
}
