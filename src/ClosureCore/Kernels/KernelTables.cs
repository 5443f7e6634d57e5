namespace ClosureCore.Kernels;

/// <summary>What the loops of one kernel read besides their arrays.</summary>
/// <param name="scratchCount">The slots of scratch that the plan itself uses.</param>
internal sealed class KernelTables(int scratchCount)
{
    public List<int> Offsets { get; } = [];

    public List<double> Constants { get; } = [];

    /// <summary>Constants that are kept as whole vectors, in the slots of scratch after the plan's own.</summary>
    public List<double> Spread { get; } = [];

    /// <returns>Its place in <see cref="Constants"/>.</returns>
    public int AddConstant(double value)
    {
        Constants.Add(value);
        return Constants.Count - 1;
    }

    /// <returns>Its slot of scratch.</returns>
    public int AddSpread(double value)
    {
        Spread.Add(value);
        return scratchCount + Spread.Count - 1;
    }
}
