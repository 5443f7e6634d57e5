using ClosureCore.Foundation;
using ClosureCore.Numerics;

namespace ClosureCore.Simulation;

// Trajectories that are made from this one. Each passes on the whole metadata, and names only what it changes.
public sealed partial class Trajectory
{
    /// <summary>The same samples with other metadata.</summary>
    internal Trajectory With(TrajectoryMetadata metadata, string? name = null) =>
        new(name ?? Name, Names, Times, _source, GapCount > 0) { Metadata = metadata };

    /// <summary>Other values, without gaps, at the even times of this trajectory.</summary>
    internal Trajectory WithValues(IReadOnlyList<string> names, ISampleSource source, TrajectoryMetadata metadata) =>
        new(Name, names, RequireEven().Times, source, mayHaveGaps: false) { Metadata = metadata };

    /// <summary>A view in which each sample, of any even and complete trajectory, is a function of this one's.</summary>
    internal Trajectory Mapped(IReadOnlyList<string> names, TrajectoryMetadata metadata, SampleMap map) =>
        WithValues(names, new MappedSamples(this, names.Count, map), metadata);

    /// <summary>The same samples from a given time, with the units, the calendar and the grids of other data.</summary>
    /// <param name="start">The time of the first sample.</param>
    /// <param name="like">The other data.</param>
    /// <param name="itsStart">The time of their first sample; by default their own start.</param>
    internal Trajectory At(double start, Trajectory like, double? itsStart = null) =>
        new(Name, Names, SampleTimes.Even([.. SampleCounts], SampleInterval), _source, GapCount > 0)
        {
            Metadata = like.Metadata with
            {
                Start = start,
                Skipped = 0,
                ListedDates = null,
                Dates = like.Dates is { Step: > 0 } dates
                    ? dates.From(
                        Round.Clean((start - (itsStart ?? like.Start ?? like.Skipped)) / like.SampleInterval),
                        SampleInterval / like.SampleInterval
                    )
                    : null,
                Parameters = Parameters,

                // On another clock the inputs would be matched to the wrong samples.
                Inputs = start == Start ? Inputs : null,
            },
        };

    /// <summary>A view of some variables under new names; nothing is copied.</summary>
    internal Trajectory Select(int[] variables, IReadOnlyList<string> names) =>
        new(Name, names, Times, new Selection(this, variables), GapCount > 0)
        {
            Metadata = Metadata.Select(variables, Names, names),
        };

    /// <summary>A view of some members, counted from 0, and of some of their samples; nothing is copied.</summary>
    /// <param name="members">The members.</param>
    /// <param name="skip">The samples to pass over, fewer than any of those members has.</param>
    /// <param name="every">One sample in this many is kept.</param>
    /// <param name="most">The most samples that a member keeps.</param>
    internal Trajectory Slice(int[] members, int skip, int every, int most)
    {
        SampleTimes times = Times.Slice(members, skip, every, most);
        TrajectoryMetadata metadata = Times.Listed is null ? Metadata.Slice(skip, every, SampleInterval) : Metadata;
        if (metadata.ListedDates is not null && times.Interval is { } interval)
        {
            // An even part of a dated record is like any other even record, so that seasons and forecasts have its dates.
            (times, metadata) = times.CommonStart is { } start
                ? (
                    SampleTimes.Even([.. members.Select((_, m) => times.CountOf(m))], interval),
                    EvenMetadata(start, interval)
                )
                : (times, metadata with { ListedDates = null });
        }

        return new(Name, Names, times, new Thinned(this, members, skip, every), GapCount > 0) { Metadata = metadata };
    }

    /// <summary>The metadata for other, even times on its clock, which counts from <see cref="Skipped"/> if it has no start.</summary>
    internal TrajectoryMetadata EvenMetadata(double start, double interval)
    {
        DatedTimes? dated = Dates is { Step: > 0 } dates
            ? new(dates, Start ?? Skipped, SampleInterval, Start is not null)
            : Metadata.ListedDates;
        bool hasOrigin = dated?.HasOrigin ?? Start is not null;
        return Metadata with
        {
            Start = hasOrigin ? start : null,
            Skipped = hasOrigin ? 0 : start,
            Dates = dated?.Even(start, interval),
            ListedDates = null,
        };
    }

    /// <summary>The longest members, cut to the one length that keeps the most samples; this itself if they have one.</summary>
    internal Trajectory OfOneLength()
    {
        int length = SampleCounts.OrderDescending().Index().MaxBy(entry => (entry.Index + 1L) * entry.Item).Item;
        return Times.Count is null
            ? Slice([.. Enumerable.Range(0, Members).Where(member => SampleCounts[member] >= length)], 0, 1, length)
            : this;
    }

    /// <summary>A copy that depends on no file, and keeps no larger trajectory alive.</summary>
    internal Trajectory InMemory(WorkMonitor? monitor = null)
    {
        Require.Memory(
            SampleCounts.Max() > Array.MaxLength / VariableCount
                ? double.PositiveInfinity
                : sizeof(double) * SampleCounts.Sum(count => (double)count * VariableCount),
            $"Copying {Name}",
            "Take a part of it with Select-Trajectory."
        );
        double[][] values = [.. SampleCounts.Select(count => new double[count * VariableCount])];
        for (int member = 0; member < Members; member++)
        {
            foreach (
                Stretch piece in new Stretch(member, 0, SampleCounts[member]).Pieces(
                    1 + (8 * BlockValues / VariableCount)
                )
            )
            {
                monitor?.Advance(0);
                _source.Read(
                    member,
                    piece.Start,
                    values[member].AsSpan(piece.Start * VariableCount, piece.Count * VariableCount)
                );
            }
        }

        return new(Name, Names, Times, new MemorySamples(values, VariableCount), GapCount > 0) { Metadata = Metadata };
    }

    private sealed class Selection(Trajectory whole, int[] variables) : ISampleSource
    {
        public void Read(int member, int start, Span<double> destination)
        {
            int width = whole.VariableCount,
                count = destination.Length / variables.Length;
            int most = Math.Clamp(BlockValues / width, 1, Math.Max(1, count));
            double[] values = System.Buffers.ArrayPool<double>.Shared.Rent(most * width);
            for (int done = 0, next = 0; done < count; done += most)
            {
                int taken = Math.Min(most, count - done);
                whole._source.Read(member, start + done, values.AsSpan(0, taken * width));
                for (int sample = 0; sample < taken; sample++)
                {
                    foreach (int variable in variables)
                    {
                        destination[next++] = values[(sample * width) + variable];
                    }
                }
            }

            System.Buffers.ArrayPool<double>.Shared.Return(values);
        }
    }

    private sealed class Thinned(Trajectory whole, int[] members, int skip, int every) : ISampleSource
    {
        public void Read(int member, int start, Span<double> destination)
        {
            // The samples between those that are kept are read too, in blocks, because a file is slow to open for each.
            int width = whole.VariableCount,
                count = destination.Length / width,
                most = every == 1 ? count : (int)Math.Clamp((long)BlockValues / width / every, 1, Math.Max(1, count));
            double[] block = every == 1 ? [] : new double[(((most - 1) * every) + 1) * width];
            for (int done = 0; done < count; done += most)
            {
                int taken = Math.Min(most, count - done);
                whole._source.Read(
                    members[member],
                    skip + ((start + done) * every),
                    every == 1 ? destination : block.AsSpan(0, (((taken - 1) * every) + 1) * width)
                );
                for (int sample = 0; every > 1 && sample < taken; sample++)
                {
                    block.AsSpan(sample * every * width, width).CopyTo(destination[((done + sample) * width)..]);
                }
            }
        }
    }
}
