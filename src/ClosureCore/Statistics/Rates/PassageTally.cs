using MathNet.Numerics.Distributions;

namespace ClosureCore.Statistics;

/// <summary>
/// The passages out of a set, and the time spent waiting for them. Spells that a record cuts off count in the time, so the
/// ratio is the maximum-likelihood mean of censored exponential times (Lawless 2003, Statistical Models and Methods for
/// Lifetime Data). By the renewal-reward theorem it converges to the mean spell for any other law too.
/// </summary>
/// <param name="Time">The length of all spells.</param>
/// <param name="Count">The number that ended in a passage.</param>
/// <param name="Dispersion">The variance of that number over a Poisson count's: less for regular spells, more for bursts.</param>
internal sealed record PassageTally(double Time, int Count, double Dispersion)
{
    // Successive spells are grouped, so that the dispersion sees any correlation between them.
    private const int MostGroups = 64;

    // Few groups say little of the dispersion, so that of a Poisson count weighs as this many more.
    private const double PriorGroups = 10;

    public double? MeanTime => Count > 0 ? Time / Count : null;

    public double? StandardError => MeanTime * Math.Sqrt(Dispersion / Count);

    /// <summary>The lower end of the mean's 95 % interval. With no passage it is exact (Garwood 1936, Biometrika 28).</summary>
    public double Lower => Count == 0 ? Time / -Math.Log(0.025) : Bound(0.975);

    public double? Upper => Count == 0 ? null : Bound(0.025);

    public static PassageTally Of(IReadOnlyList<Spell> spells)
    {
        (double time, int count) = (spells.Sum(spell => spell.Duration), spells.Count(spell => spell.IsPassage));
        if (count == 0 || time == 0)
        {
            return new(time, count, 1);
        }

        // The residuals of the counts against the rate give the sandwich estimate of their variance.
        double Scatter(IEnumerable<IEnumerable<Spell>> groups) =>
            groups.Sum(group =>
                Math.Pow(group.Sum(spell => (spell.IsPassage ? 1 : 0) - (spell.Duration * count / time)), 2)
            ) / count;
        double known = Math.Min(count, MostGroups) - 1,
            inTime =
                ((known * Scatter(spells.Chunk(1 + ((spells.Count - 1) / MostGroups)))) + PriorGroups)
                / (known + PriorGroups);

        // Members that do not sample one climate differ by more than their spells do.
        IGrouping<int, Spell>[] members = [.. spells.GroupBy(spell => spell.Member)];
        return new(
            time,
            count,
            members.Length < CurveMeter.LeastReplicates
                ? inTime
                : Math.Max(inTime, Scatter(members) * members.Length / (members.Length - 1))
        );
    }

    /// <summary>From Jeffreys's interval for a Poisson mean, which comes nearer to its stated coverage than the exact one.</summary>
    private double Bound(double share) => Time / Dispersion / Gamma.InvCDF((Count / Dispersion) + 0.5, 1, share);
}
