using ClosureCore.Symbolic;

namespace ClosureCore.Dynamics;

/// <summary>
/// Limits what each observation corrects, so that a small ensemble can follow a large model (Houtekamer and Mitchell 1998, Mon.
/// Weather Rev. 126). The equations, and not a distance, say what is near. Column k must observe slow variable k.
/// </summary>
internal static class Localisation
{
    // The slow variables that may correct one hidden variable. Each adds its sampling error.
    private const int MostObservations = 12;

    /// <summary>For each column, the hidden variables that it tells of, and the slow ones that tell of those too.</summary>
    public static int[][] Of(StateSpace space)
    {
        (int slow, ILookup<int, int> readers) = (space.Equations.SlowCount, space.Readers());

        List<int> Reached(int first, Func<int, IEnumerable<int>> next)
        {
            (List<int> found, HashSet<int> seen) = ([first], [first]);
            for (int at = 0; at < found.Count; at++)
            {
                found.AddRange(found[at] < slow ? [] : next(found[at]).Where(seen.Add).ToArray());
            }

            return found;
        }

        // A hidden variable is told of by the slow ones that it pushes if a noise reaches it, and otherwise by those that it follows.
        HashSet<int>[] reach = [.. Enumerable.Range(0, slow).Select(own => new HashSet<int> { own })];
        for (int place = slow; place < space.Count; place++)
        {
            List<int> sources = Reached(place, at => space.Reads[at]);
            bool isNoisy = sources.Exists(at => at >= slow && space.Tendency[at].Uses.HasFlag(Spaces.Input));
            int[] columns =
            [
                .. (isNoisy ? Reached(place, at => readers[at]) : sources)
                    .Where(at => at < slow)
                    .Take(MostObservations),
            ];
            Array.ForEach(columns, column => reach[column].UnionWith([place, .. columns]));
        }

        return Array.ConvertAll(reach, places => places.Order().ToArray());
    }
}
