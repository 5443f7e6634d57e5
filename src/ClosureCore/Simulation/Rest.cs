using ClosureCore.Numerics;

namespace ClosureCore.Simulation;

/// <summary>Recognises a run that has come to a steady state.</summary>
internal static class Rest
{
    // A change that is this small a share of a variable's scale is only rounding.
    private const double Stillness = 1e-9;

    /// <summary>Whether no member moves at the end, beside the spread of the whole run.</summary>
    public static bool IsReached(ModelRun run) => IsReached(run.Slow, run.SlowMoments);

    /// <summary>The same, beside the spread of some climate.</summary>
    public static bool IsReached(Trajectory slow, Moments climate) =>
        slow.SampleCount > 1
        && Enumerable
            .Range(0, slow.Members)
            .All(member =>
                slow.GetState(slow.SampleCount - 1, member)
                    .Zip(slow.GetState(slow.SampleCount - 2, member), (last, before) => Math.Abs(last - before))
                    .Index()
                    .All(change =>
                        climate.IsConstant(change.Index)
                        || change.Item <= Stillness * Math.Sqrt(climate.Variance[change.Index])
                    )
            );

    /// <summary>Whether a run was at rest from its first sample, so that all its variation is rounding residue beside its start.</summary>
    public static bool IsThroughout(ModelRun run)
    {
        double[] start = run.Settings.InitialState?[0] ?? run.Model.DrawStart(0, RandomStream.For(0, "rest"));
        Moments moments = run.SlowMoments;
        return IsReached(run)
            && Enumerable
                .Range(0, moments.Count)
                .All(i =>
                    moments.IsConstant(i) || moments.Most[i] - moments.Least[i] <= Stillness * Math.Abs(start[i])
                );
    }
}
