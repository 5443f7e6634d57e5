namespace ClosureCore.Tipping;

/// <summary>The blocks whose maxima are taken, and what a return period means for them.</summary>
/// <param name="Length">Their length, in the unit of the periods.</param>
/// <param name="Counts">
/// Whether a period is the mean time between blocks that pass the level, as it is by convention for years. Otherwise it is the
/// mean time to wait for the level, which does not depend on a length that the user did not choose. The two differ by half a block.
/// </param>
internal sealed record Blocking(double Length, bool Counts)
{
    /// <summary>The chance that one block passes the level of a period.</summary>
    public double ChanceOf(double period) =>
        Counts ? Length / period : -MathNet.Numerics.SpecialFunctions.Expm1(-Length / period);

    public double PeriodOf(double chance) =>
        Counts ? Length / chance : -Length / MathNet.Numerics.SpecialFunctions.Log1p(-chance);

    /// <summary>Some periods in rising order, with so many others from about one block to a longest.</summary>
    public double[] CurveThrough(IEnumerable<double> periods, double longest, int points)
    {
        double shortest = PeriodOf(0.75);
        return
        [
            .. Enumerable
                .Range(0, longest > shortest ? points + 1 : 0)
                .Select(k => k == points ? longest : shortest * Math.Pow(longest / shortest, (double)k / points))
                .Union(periods)
                .Order(),
        ];
    }
}
