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

    /// <summary>The stretch in pieces of at most the given length.</summary>
    public IEnumerable<Stretch> Pieces(int length)
    {
        for (int done = 0; done < Count; done += length)
        {
            yield return new Stretch(Member, Start + done, Math.Min(length, Count - done));
        }
    }
}
