using ClosureCore.Fitting;
using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Systems;

namespace ClosureCore.Closures;

/// <summary>
/// Finds the forms whose long-term mean is only sampling error, and pushes a slow variable that little or nothing
/// restores. Held as a constant, such a mean would make the variable drift away.
/// </summary>
internal static class IdleMeans
{
    // Chance passes this many standard errors for one mean in a thousand.
    private const double Significant = 3.5;

    /// <summary>For each form, whether to take its mean as zero. Operators that left their run behind cannot tell.</summary>
    public static bool[] Of(Reduction reduction)
    {
        Coupling coupling = reduction.System.Coupling;
        var idle = new bool[coupling.Forms.Length];
        ModelRun? run = reduction.Source is { GivenRun: null, GivenOperators: not null } ? null : reduction.Run();
        if (run?.FastSummary?.Forms is null)
        {
            return idle;
        }

        double[] means = reduction.Means().Forms;
        double[] errors = coupling.FormOrbits.Spread(orbit => MeanError.Of(run, orbit).Size);
        bool CouldBeZero(int form) => Math.Abs(means[form]) < Significant * errors[form];
        double[] squares = [.. means.Select((mean, form) => CouldBeZero(form) ? mean * mean : 0)];
        int[] variables = [.. Enumerable.Range(0, reduction.System.SlowCount)];
        double[][] states = run.Slow.Thin(StateSample.Size);
        double[] pushes = StateSample.Means(
            [.. variables.Select(i => Sensitivity.MeanSquare(coupling, i, squares))],
            states
        );
        double[] dampings = Sensitivity.Dampings(coupling, variables, states);
        foreach (int i in variables)
        {
            if (Math.Sqrt(pushes[i]) > Sensitivity.Notable * dampings[i] * Math.Sqrt(run.SlowMoments.Variance[i]))
            {
                Array.ForEach(coupling.Readings[i], reading => idle[reading.Form] = CouldBeZero(reading.Form));
            }
        }

        return idle;
    }

    /// <summary>The end of a summary, which says how many means were taken as zero.</summary>
    public static string Summary(bool[] idle) =>
        idle.Count(isZero => isZero) is > 0 and var count
            ? Message.Of($"; forms whose mean is zero within sampling error: {count}")
            : "";
}
