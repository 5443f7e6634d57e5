namespace ClosureCore.Simulation;

/// <summary>Short passages of a record, by which it or a part of it is known again.</summary>
/// <param name="Rows">The leading values of a few samples in a row, one after another.</param>
internal sealed record Excerpts(double[][] Rows)
{
    // A part of over a sixteenth of the record holds one.
    private const int Count = 32;

    // So many values do not recur by chance, even if they are rounded to two digits.
    public const int Length = 8;

    public static Excerpts Of(Trajectory record) =>
        new([
            .. record
                .Spread(Count)
                .Select(at => At(record, at.Member, at.Sample))
                .Where(row => row.Distinct().Count() > Length / 2),
        ]);

    /// <summary>Whether other data, with the same variables in order, hold any of them; null if there are none.</summary>
    public bool? AreIn(Trajectory data)
    {
        // The last 16 bits are dropped, since the same conversion of the same data may round them in another way.
        static long Key(double value) => BitConverter.DoubleToInt64Bits(value + 0.0) >> 16;
        ILookup<long, long[]> byFirst = Rows.ToLookup(row => Key(row[0]), row => Array.ConvertAll(row, Key));
        return Rows is []
            ? null
            : Enumerable
                .Range(0, data.Members)
                .Any(member =>
                    data.Blocks(member)
                        .Any(block =>
                            Enumerable
                                .Range(0, block.Count)
                                .Any(k =>
                                    Key(block.Values[k * data.VariableCount]) is var first
                                    && byFirst.Contains(first)
                                    && byFirst[first].Any(At(data, member, block.Start + k).Select(Key).SequenceEqual)
                                )
                        )
                );
    }

    /// <summary>Empty too near the end.</summary>
    private static double[] At(Trajectory data, int member, int sample)
    {
        int samples = (Length + data.VariableCount - 1) / data.VariableCount;
        if (sample + samples > data.SampleCounts[member])
        {
            return [];
        }

        var values = new double[samples * data.VariableCount];
        data.Read(member, sample, values);
        return values[..Length];
    }
}
