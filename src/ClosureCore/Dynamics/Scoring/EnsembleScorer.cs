using System.Collections.Concurrent;
using ClosureCore.Simulation;

namespace ClosureCore.Dynamics;

/// <summary>
/// Scores each group of variables. Its array holds the sums behind the scores, then those of persistence, and then the counts of
/// ranks. With phases, the arrays of all starts are followed by those of each phase.
/// </summary>
/// <param name="Truth">The variables that are verified.</param>
/// <param name="Mean">Their means.</param>
/// <param name="Groups">The places of those that are scored together.</param>
/// <param name="Plan">The leads and the members.</param>
internal sealed record EnsembleScorer(Trajectory Truth, double[] Mean, int[][] Groups, ForecastPlan Plan)
    : IForecastScorer
{
    /// <summary>Gives the verified variables of each member from its state at a sample; null if they are that state.</summary>
    public Func<int, double[][], double[][]>? Read { get; init; }

    /// <summary>The number of phases of a cycle, and the phase of a start.</summary>
    public (int Count, Func<int, int> Of)? Phases { get; init; }

    /// <summary>Receives each forecast, laid out <c>[lead][member][variable]</c>.</summary>
    public ConcurrentDictionary<(int Member, int Sample), double[]>? Kept { get; init; }

    public (int Count, double Length) Shape =>
        (
            Groups.Length * (1 + (Phases?.Count ?? 0)),
            (2.0 * (Plan.Leads + 1) * ScoreSums.PerLead) + Plan.Schedule.Members + 1
        );

    public void Add((int Member, int Sample) start, Func<int, double[][]> states, double[][] sums)
    {
        (int members, int width) = (Plan.Schedule.Members, Truth.VariableCount);
        double[] truth = new double[width],
            errors = new double[members],
            origin = Truth.GetState(start.Sample, start.Member);
        double[]? kept = Kept?.GetOrAdd(start, new double[(Plan.Leads + 1) * members * width]);
        int[] firsts = Phases is var (_, phaseOf) ? [0, Groups.Length * (1 + phaseOf(start.Sample))] : [0];
        for (int lead = 0; lead <= Plan.Leads; lead++)
        {
            int sample = start.Sample + (lead * Plan.Stride);
            Truth.Read(start.Member, sample, truth);
            double[][] values = Read is null ? states(lead) : Read(sample, states(lead));
            for (int member = 0; kept is not null && member < members; member++)
            {
                values[member].CopyTo(kept, ((lead * members) + member) * width);
            }

            for (int group = 0; group < Groups.Length; group++)
            {
                foreach (int variable in Groups[group])
                {
                    for (int member = 0; member < members; member++)
                    {
                        errors[member] = values[member][variable] - truth[variable];
                    }

                    foreach (int first in firsts)
                    {
                        Add(
                            sums[first + group],
                            lead,
                            errors,
                            origin[variable] - truth[variable],
                            truth[variable] - Mean[variable]
                        );
                    }
                }
            }
        }
    }

    private void Add(double[] sums, int lead, double[] errors, double errorOfPersistence, double anomaly)
    {
        ScoreSums.Add(sums.AsSpan(lead * ScoreSums.PerLead, ScoreSums.PerLead), errors, anomaly);
        ScoreSums.Add(
            sums.AsSpan((Plan.Leads + 1 + lead) * ScoreSums.PerLead, ScoreSums.PerLead),
            [errorOfPersistence],
            anomaly
        );
        if (lead > 0)
        {
            ScoreSums.AddRank(sums.AsSpan(^(errors.Length + 1)), errors);
        }
    }
}
