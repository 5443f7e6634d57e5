using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Systems;

namespace ClosureCore.Dynamics;

/// <summary>Runs the forecasts of a plan and scores them, a few starts at a time so that memory stays small.</summary>
/// <param name="model">The model that forecasts.</param>
/// <param name="reference">The truth, with the model's variables in order.</param>
/// <param name="plan">The starts and leads.</param>
/// <param name="perturbation">The uncertainty at the start, in standard deviations.</param>
/// <param name="groups">The places of the slow variables that are scored together.</param>
internal sealed class Forecaster(
    DynamicalModel model,
    ModelRun reference,
    ForecastPlan plan,
    double perturbation,
    int[][] groups
)
{
    private const int ValuesAtOnce = 1 << 19;
    private const double LargestValue = 1e50;
    private readonly int _slow = reference.Slow.VariableCount,
        _members = plan.Schedule.Members;

    /// <summary>For each replicate and each group, the sums behind the scores, then those of persistence, and then the counts of ranks.</summary>
    public double[][][] Run(int? threads, WorkMonitor monitor)
    {
        double perStart = (double)_members * ((plan.Leads * (double)_slow) + (2 * model.Dynamics.Count)),
            sums = (2.0 * groups.Length * (plan.Leads + 1) * ScoreSums.PerLead) + ((double)groups.Length * _members);
        int replicates = plan.Replicates.Length;
        Require.Memory(
            8 * ((perStart * Workers.ThreadsFor(replicates, threads)) + (sums * replicates)),
            "These forecasts",
            "Lower -Members or -MaxLead, raise -SampleInterval, or use -Pool."
        );
        int atOnce = (int)Math.Max(1, ValuesAtOnce / perStart);
        var results = new double[replicates][][];
        monitor.Begin($"Forecasting with {model.Name}", plan.StartCount);
        Workers.For(replicates, threads, monitor, (replicate, cancellation) =>
        {
            results[replicate] = Array.ConvertAll(groups, _ =>
                new double[(2 * (plan.Leads + 1) * ScoreSums.PerLead) + _members + 1]
            );
            foreach ((int Member, int Sample)[] starts in plan.Replicates[replicate].Chunk(atOnce))
            {
                string purpose = Message.Of($"forecast from {starts[0].Member} {starts[0].Sample}");
                double[][] first =
                [
                    .. starts.SelectMany(
                        (start, i) => Perturb(start, RandomStream.For(plan.Schedule.Seed, purpose).Branch(-1 - i))
                    ),
                ];
                var ensemble = new Ensemble(
                    model.Name,
                    model.Dynamics,
                    plan.Schedule with
                    {
                        Members = first.Length,
                    },
                    (member, _) => first[member],
                    1
                )
                {
                    Purpose = purpose,
                    TimeAfterSpinUp = member => reference.Slow.TimeOf(starts[member / _members].Sample),
                    ToleratesBlowUp = true,
                };
                int[] recorded = [.. Enumerable.Range(0, _slow)];
                double[][] paths =
                [
                    .. ensemble
                        .Play("", plan.Leads, new WorkMonitor(cancellation), batch => new Recorder(
                            batch,
                            Lanes.Width,
                            recorded,
                            plan.Leads
                        ))
                        .SelectMany(batch => batch)
                        .Select(path => path.ToArray()),
                ];
                foreach ((int i, (int Member, int Sample) start) in starts.Index())
                {
                    Range own = (i * _members)..((i + 1) * _members);
                    long stride = plan.Schedule.StepsPerSample;
                    Score(start, first[own], paths[own], results[replicate], (member, lead) =>
                        BlowUp(
                            lead,
                            ensemble.FindUndefined((i * _members) + member, lead * stride, stride, cancellation)
                        )
                    );
                    monitor.Advance(1);
                }
            }
        });
        return results;
    }

    /// <summary>
    /// Members scatter about a centre that is itself off by as much, so that at the start the truth is like any one of
    /// them.
    /// </summary>
    private double[][] Perturb((int Member, int Sample) start, RandomStream random)
    {
        double[] Near(double[] state) =>
            [
                .. state.Select(
                    (value, i) =>
                        i < _slow
                            ? value
                                + (perturbation * Math.Sqrt(reference.SlowMoments.Variance[i]) * random.NextNormal())
                            : value
                ),
            ];
        double[] centre = Near([
            .. reference.Slow.GetState(start.Sample, start.Member),
            .. model is TwoScaleSystem ? reference.Fast!.GetState(start.Sample, start.Member) : [],
        ]);
        double[][] members = [.. Enumerable.Range(0, _members).Select(_ => Near(centre))];
        if (plan.History is not { } history)
        {
            return members;
        }

        // Where the samples have errors, the perturbation is added to the filter's state instead.
        double[] sample = reference.Slow.GetState(start.Sample, start.Member);
        return
        [
            .. members.Zip(history.At(start, _members, random.Branch(0)), (slow, state) =>
                (double[])
                    [
                        .. slow.Select((value, i) => history.HasErrors ? value - sample[i] + state[i] : value),
                        .. state[_slow..],
                    ]
            ),
        ];
    }

    private void Score(
        (int Member, int Sample) start,
        double[][] first,
        double[][] paths,
        double[][] sums,
        Func<int, int, ClosureException> blowUp
    )
    {
        double[] truth = new double[_slow],
            errors = new double[_members],
            origin = reference.Slow.GetState(start.Sample, start.Member),
            mean = reference.SlowMoments.Mean;
        for (int lead = 0; lead <= plan.Leads; lead++)
        {
            reference.Slow.Read(start.Member, start.Sample + (lead * plan.Stride), truth);
            (double[][] values, int offset) = lead == 0 ? (first, 0) : (paths, (lead - 1) * _slow);
            for (int group = 0; group < groups.Length; group++)
            {
                foreach (int variable in groups[group])
                {
                    for (int member = 0; member < errors.Length; member++)
                    {
                        double value = values[member][offset + variable];
                        errors[member] =
                            Math.Abs(value) < LargestValue ? value - truth[variable] : throw blowUp(member, lead);
                    }

                    ScoreSums.Add(
                        sums[group].AsSpan(lead * ScoreSums.PerLead, ScoreSums.PerLead),
                        errors,
                        truth[variable] - mean[variable]
                    );
                    ScoreSums.Add(
                        sums[group].AsSpan((plan.Leads + 1 + lead) * ScoreSums.PerLead, ScoreSums.PerLead),
                        [origin[variable] - truth[variable]],
                        truth[variable] - mean[variable]
                    );
                    if (lead > 0)
                    {
                        ScoreSums.AddRank(sums[group].AsSpan(^(_members + 1)), errors);
                    }
                }
            }
        }
    }

    /// <summary>Leaving out the forecasts that fail would flatter the model.</summary>
    private ClosureException BlowUp(int lead, string? undefined) =>
        Failure.Result(
            Ensemble.BlowUpId,
            $"A forecast of {model.Name} {(undefined is null ? "blew up" : "left its domain")} by a lead of {lead * plan.Schedule.SampleInterval}, with a step of {plan.Schedule.TimeStep}{(undefined is null ? "" : ": ")}{undefined}. Try -TimeStep {plan.Schedule.SaferStep}{(perturbation > 0 ? " or a smaller -Perturbation" : "")}. If it recurs, {(undefined is null ? "the model is unstable at states that the reference visits" : Ensemble.UndefinedRemedy)}."
        );
}
