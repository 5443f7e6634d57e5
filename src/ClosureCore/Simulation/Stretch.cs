namespace ClosureCore.Simulation;

/// <summary>Consecutive samples of one member.</summary>
internal readonly record struct Stretch(int Member, int Start, int Count)
{
    /// <summary>
    /// Deals members into nearly equal, independent groups. With too few members, each is cut up in time.
    /// </summary>
    /// <param name="members">The members to use.</param>
    /// <param name="samples">The samples in each.</param>
    /// <param name="least">The fewest groups wanted.</param>
    /// <param name="most">The most groups wanted.</param>
    public static Stretch[][] Deal(IReadOnlyList<int> members, int samples, int least, int most)
    {
        int cuts = Math.Min(samples, (least + members.Count - 1) / members.Count);
        Stretch[] all =
        [
            .. from member in members
            from cut in Enumerable.Range(0, cuts)
            let start = (int)((long)cut * samples / cuts)
            select new Stretch(member, start, (int)((cut + 1L) * samples / cuts) - start),
        ];
        int groups = Math.Min(most, all.Length);
        return
        [
            .. all.Index()
                .GroupBy(entry => (long)entry.Index * groups / all.Length, entry => entry.Item)
                .Select(group => group.ToArray()),
        ];
    }

    /// <summary>Deals some members of a trajectory. If they differ in length, they are laid end to end and cut into equal groups.</summary>
    public static Stretch[][] Deal(Trajectory data, IReadOnlyList<int> members, int least, int most)
    {
        if (data.Times.Count is { } samples)
        {
            return Deal(members, samples, least, most);
        }

        long total = members.Sum(member => (long)data.SampleCounts[member]),
            groups = Math.Min(total, least),
            passed = 0;
        List<(long Group, Stretch Part)> parts = [];
        foreach (int member in members)
        {
            for (int start = 0, count; start < data.SampleCounts[member]; start += count, passed += count)
            {
                long group = passed * groups / total,
                    end = (((group + 1) * total) + groups - 1) / groups;
                count = (int)Math.Min(data.SampleCounts[member] - start, end - passed);
                parts.Add((group, new(member, start, count)));
            }
        }

        return [.. parts.GroupBy(entry => entry.Group, entry => entry.Part).Select(group => group.ToArray())];
    }

    /// <summary>The stretch in pieces of at most the given length.</summary>
    public IEnumerable<Stretch> Pieces(int length)
    {
        for (int done = 0; done < Count; done += length)
        {
            yield return new Stretch(Member, Start + done, Math.Min(length, Count - done));
        }
    }
}
