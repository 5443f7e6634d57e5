using ClosureCore.Foundation;
using ClosureCore.Numerics;

namespace ClosureCore.Simulation;

/// <summary>Notices members that do not sample one climate.</summary>
internal static class MemberCheck
{
    private const int LeastSamples = 200;

    // Chance alone passes these only when a member lasts fewer than about ten correlation times.
    private const double LargestShareOfVariance = 0.2;
    private const double LargestSpreadOfDeviation = 0.3;

    /// <summary>A warning when members differ in mean or spread by a large part of the whole spread.</summary>
    public static IEnumerable<string> Disagreement(string name, IReadOnlyList<string> names, long samples, IReadOnlyList<Moments> members, Orbits orbits)
    {
        if (members.Count < 2 || samples < LeastSamples)
        {
            return [];
        }

        Moments[] pooled = [.. members.Select(member => member.Slice(0, orbits.Count).Pooled(orbits))];
        Moments all = Moments.Merge(pooled);
        return orbits.Members.Select(orbit => orbit[0]).Where(i => !all.IsConstant(i)).Where(i =>
        {
            double deviation = pooled.Average(member => Math.Sqrt(member.Variance[i]));
            return pooled.Average(member => Math.Pow(member.Mean[i] - all.Mean[i], 2)) > LargestShareOfVariance * all.Variance[i]
                || Math.Sqrt(pooled.Average(member => Math.Pow(Math.Sqrt(member.Variance[i]) - deviation, 2))) > LargestSpreadOfDeviation * deviation;
        }).Take(1).Select(i => Message.Of(
            $"The members of {name} disagree about {names[i]}: their means run from {pooled.Min(m => m.Mean[i]):G3} to {pooled.Max(m => m.Mean[i]):G3} and their variances from {pooled.Min(m => m.Variance[i]):G3} to {pooled.Max(m => m.Variance[i]):G3}. Raise -SpinUp and -Duration; if that does not help, there are several attractors, and -InitialState chooses one."));
    }
}
