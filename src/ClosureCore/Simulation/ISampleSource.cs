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

/// <summary>Fills one sample of a view from the values that another trajectory has at that sample.</summary>
internal delegate void SampleMap(int sample, ReadOnlySpan<double> values, Span<double> result);

/// <summary>Samples that are computed from those of another trajectory when they are read.</summary>
internal sealed class MappedSamples(Trajectory source, int width, SampleMap map) : ISampleSource
{
    public void Read(int member, int start, Span<double> destination)
    {
        int own = source.VariableCount;
        var whole = new Stretch(member, start, destination.Length / width);
        int most = Math.Clamp((1 << 17) / own, 1, Math.Max(1, whole.Count));
        double[] values = System.Buffers.ArrayPool<double>.Shared.Rent(most * own);
        foreach (Stretch piece in whole.Pieces(most))
        {
            source.Read(member, piece.Start, values.AsSpan(0, piece.Count * own));
            for (int k = 0; k < piece.Count; k++)
            {
                map(
                    piece.Start + k,
                    values.AsSpan(k * own, own),
                    destination.Slice((piece.Start + k - start) * width, width)
                );
            }
        }

        System.Buffers.ArrayPool<double>.Shared.Return(values);
    }
}
