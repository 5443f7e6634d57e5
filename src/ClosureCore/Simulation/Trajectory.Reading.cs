using ClosureCore.Foundation;
using ClosureCore.Numerics;

namespace ClosureCore.Simulation;

// Values leave a trajectory in two ways: through Read, which refuses uneven times and gaps, and through the members named
// WithGaps, whose callers must mind the times and the gaps themselves.
public sealed partial class Trajectory
{
    private const int BlockValues = 1 << 17;

    /// <summary>The series of one variable of a trajectory with even times and no gaps.</summary>
    /// <param name="name">One of <see cref="Names"/>.</param>
    /// <param name="member">The member, counted from 0.</param>
    public double[] GetSeries(string name, int member = 0) => GetSeries(IndexOf(name), Checked(member));

    /// <summary>Every variable of such a trajectory at one time.</summary>
    /// <param name="sample">The sample, counted from 0.</param>
    /// <param name="member">The member, counted from 0.</param>
    public double[] GetState(int sample, int member = 0)
    {
        Require.Between(sample, 0, RequireEven().Times.CountOf(Checked(member)) - 1, "The sample");
        var state = new double[VariableCount];
        Read(member, sample, state);
        return state;
    }

    /// <summary>The times of a member's samples. Where they are not known, the first is put one interval after zero.</summary>
    /// <param name="member">The member, counted from 0.</param>
    public double[] GetTimes(int member = 0) => [.. TimesOf(Checked(member))];

    /// <summary>The values of one variable of any trajectory at <see cref="GetTimes"/>, with null in each gap.</summary>
    /// <param name="name">One of <see cref="Names"/>.</param>
    /// <param name="member">The member, counted from 0.</param>
    public double?[] GetValues(string name, int member = 0) =>
        Array.ConvertAll(SeriesWithGaps(IndexOf(name), Checked(member)), value =>
            double.IsNaN(value) ? (double?)null : value
        );

    /// <summary>This trajectory, unless it is irregular. All that takes samples to be even and complete passes here.</summary>
    internal Trajectory RequireRegular() => IsRegular ? this : throw Irregularity.Of(this);

    /// <summary>Likewise, for what reads each member to its own end, and so takes members of any lengths.</summary>
    internal Trajectory RequireEven() =>
        GapCount == 0 && Times.Interval is not null ? this : throw Irregularity.Of(this);

    /// <summary>Like <see cref="Read"/> for any trajectory, with NaN in each gap.</summary>
    internal void ReadWithGaps(int member, int start, Span<double> destination) =>
        _source.Read(member, start, destination);

    /// <summary>Reads even samples, as <see cref="ISampleSource.Read"/> describes. Every value is finite.</summary>
    internal void Read(int member, int start, Span<double> destination) =>
        RequireEven()._source.Read(member, start, destination);

    internal double[] GetSeries(int variable, int member) => RequireEven().SeriesWithGaps(variable, member);

    /// <summary>
    /// Walks one member in pieces of about a megabyte, laid out <c>[sample][variable]</c> in a reused array.
    /// </summary>
    internal IEnumerable<(int Start, int Count, double[] Values)> Blocks(int member) =>
        RequireEven().BlocksWithGaps(member);

    /// <summary>Like <see cref="Blocks"/> for any trajectory, with NaN in each gap.</summary>
    internal IEnumerable<(int Start, int Count, double[] Values)> BlocksWithGaps(int member)
    {
        int length = Times.CountOf(member),
            most = Math.Clamp(BlockValues / VariableCount, 1, length);
        var values = new double[most * VariableCount];
        for (int start = 0; start < length; start += most)
        {
            int count = Math.Min(most, length - start);
            _source.Read(member, start, values.AsSpan(0, count * VariableCount));
            yield return (start, count, values);
        }
    }

    /// <inheritdoc cref="GetTimes"/>
    internal IEnumerable<double> TimesOf(int member) =>
        Times.Listed?[member]
        ?? Enumerable
            .Range(0, Times.CountOf(member))
            .Select(sample => Round.Clean((Start ?? SampleInterval) + (sample * SampleInterval)));

    /// <summary>Reads samples into the columns of a matrix that has a row for each variable.</summary>
    [System.Runtime.CompilerServices.MethodImpl(Lanes.Hot)]
    internal unsafe void ReadColumns(int member, int start, MatrixView rows)
    {
        int width = VariableCount,
            most = Math.Max(8, 4096 / width);
        double[] values = System.Buffers.ArrayPool<double>.Shared.Rent(most * width);
        for (int done = 0; done < rows.Columns; done += most)
        {
            int count = Math.Min(most, rows.Columns - done);
            Read(member, start + done, values.AsSpan(0, count * width));
            for (int variable = 0; variable < width; variable++)
            {
                double* row = rows[variable] + done;
                for (int sample = 0; sample < count; sample++)
                {
                    row[sample] = values[(sample * width) + variable];
                }
            }
        }

        System.Buffers.ArrayPool<double>.Shared.Return(values);
    }

    /// <summary>The time of a sample, for equations that depend on it.</summary>
    internal double TimeOf(int sample) =>
        Start + (sample * SampleInterval)
        ?? throw Failure.Data(
            "TimesUnknown",
            $"The equations depend on time, but {Name} does not say when its samples were taken. Import it with a column of times in the model's unit, the same for every member."
        );

    /// <summary>About <paramref name="count"/> samples, spread evenly over members and time.</summary>
    internal IEnumerable<(int Sample, int Member)> Spread(int count)
    {
        long total = SampleCounts.Sum(one => (long)one),
            taken = Math.Min(count, total),
            before = 0;
        for (int i = 0, member = 0; i < taken; i++)
        {
            for (; i * total / taken >= before + Times.CountOf(member); member++)
            {
                before += Times.CountOf(member);
            }

            yield return ((int)((i * total / taken) - before), member);
        }
    }

    /// <summary>The states at <see cref="Spread"/>.</summary>
    internal double[][] Thin(int count) => [.. Spread(count).Select(at => GetState(at.Sample, at.Member))];

    /// <summary>Like <see cref="TimeOf"/> for the first member, whose times may be uneven.</summary>
    internal double AnyTimeOf(int sample) => Times.Interval is null ? Times.Listed![0][sample] : TimeOf(sample);

    /// <summary>The day of a sample of any trajectory that has dates.</summary>
    internal double DayOf(int sample, int member = 0) =>
        Dates?.DayOf(sample) ?? Metadata.ListedDates!.DayOf(Times.Listed![member][sample]);

    /// <summary>The same as ISO 8601 writes it; null without dates.</summary>
    internal string? DateOf(int sample, int member = 0) => AnyDates?.Calendar.Format(DayOf(sample, member));

    /// <summary>One variable of any trajectory, with NaN in each gap.</summary>
    internal double[] SeriesWithGaps(int variable, int member)
    {
        var series = new double[Times.CountOf(member)];
        foreach ((int start, int count, double[] values) in BlocksWithGaps(member))
        {
            for (int sample = 0; sample < count; sample++)
            {
                series[start + sample] = values[(sample * VariableCount) + variable];
            }
        }

        return series;
    }

    private long CountGaps() =>
        Enumerable
            .Range(0, Members)
            .SelectMany(BlocksWithGaps)
            .Sum(block => (long)block.Values.AsSpan(0, block.Count * VariableCount).Count(double.NaN));

    private int IndexOf(string name)
    {
        // A lone variable is also the first element of itself, as a vector from MATLAB may be called.
        int variable = Math.Max(
            Names.ToList().IndexOf(name),
            Names.Contains(name) ? -1 : Names.ToList().FindIndex(own => $"{own}[1]" == name)
        );
        if (variable < 0)
        {
            throw Failure.Argument(
                "UnknownVariable",
                $"The trajectory has no variable '{name}'. {Spelling.Suggest(name, Names)}"
            );
        }

        return variable;
    }

    private int Checked(int member)
    {
        Require.Between(member, 0, Members - 1, "The member");
        return member;
    }
}
