using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Statistics;

namespace ClosureCore.Reports.Measures;

/// <summary>A curve with the standard error of each point, from nearly independent parts of a record.</summary>
internal sealed record MeasuredCurve(double[] X, double[] Y, double[] Errors, int Replicates)
{
    /// <summary>As many as a run has members by default. Fewer members are cut up in time.</summary>
    public const int WantedReplicates = 16;

    /// <summary>The estimate from all the sums, with the jackknife's errors.</summary>
    public static MeasuredCurve Of(double[] x, double[][] sums, Func<double[], double[]> estimate) =>
        new(
            x,
            estimate(Jackknife.Total(sums)),
            Jackknife.StandardErrors(Jackknife.Deviations(sums, estimate)),
            sums.Length
        );

    /// <summary>The parts of a record. Copies of one member count once.</summary>
    public static Stretch[][] Parts(Trajectory data, int wanted = WantedReplicates) =>
        Stretch.Deal(CurveMeter.DistinctMembers(data), data.SampleCount, wanted, WantedReplicates);

    public static void RequireSamples(Trajectory data, int least, string purpose)
    {
        if (data.SampleCount < least)
        {
            throw Failure.Data(
                "RunTooShort",
                $"{data.Name} has {data.SampleCount} samples in each member here, and {purpose} needs {least}. Give a longer run or window."
            );
        }
    }
}
