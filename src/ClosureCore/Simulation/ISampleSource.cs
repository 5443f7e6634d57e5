namespace ClosureCore.Simulation;

/// <summary>Where a trajectory's values live: in memory, or in a file that is read piece by piece.</summary>
internal interface ISampleSource
{
    /// <summary>
    /// Fills <paramref name="destination"/> with whole samples from <paramref name="start"/> on, laid out
    /// <c>[sample][variable]</c>. Every value is finite, but for NaN in the gaps of a trajectory that was declared to
    /// have them. Several threads may read at once.
    /// </summary>
    void Read(int member, int start, Span<double> destination);
}

/// <summary>Samples held as one <c>[sample][variable]</c> array per member.</summary>
internal sealed class MemorySamples(ArraySegment<double>[] members, int variableCount) : ISampleSource
{
    public MemorySamples(double[][] members, int variableCount)
        : this(Array.ConvertAll(members, values => new ArraySegment<double>(values)), variableCount) { }

    public void Read(int member, int start, Span<double> destination) =>
        members[member].AsSpan(start * variableCount, destination.Length).CopyTo(destination);
}

/// <summary>The samples of one trajectory, and then those of another.</summary>
internal sealed class JoinedSamples(Trajectory first, Trajectory second) : ISampleSource
{
    public void Read(int member, int start, Span<double> destination)
    {
        int early = (int)Math.Clamp((long)(first.SampleCount - start) * first.VariableCount, 0, destination.Length);
        first.Read(member, Math.Min(start, first.SampleCount), destination[..early]);
        second.Read(member, Math.Max(0, start - first.SampleCount), destination[early..]);
    }
}
