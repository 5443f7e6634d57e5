using MathNet.Numerics.Distributions;

namespace ClosureCore.Numerics;

/// <summary>Confidence intervals from independent replicates.</summary>
internal static class Intervals
{
    /// <summary>How many standard errors a 95 % interval reaches to either side.</summary>
    public static double Factor(int replicates) => StudentT.InvCDF(0, 1, replicates - 1, 0.975);
}
