namespace ClosureCore.Foundation;

/// <summary>Suggests the known name that a mistyped one was meant to be.</summary>
internal static class Spelling
{
    private const int LongestCompared = 64;
    private const int MostListed = 20;

    /// <summary>A sentence that offers the nearest name, or else lists the names.</summary>
    public static string Suggest(string given, IEnumerable<string> known)
    {
        string[] names = [.. known];
        if (names.Length == 0)
        {
            return "There are none.";
        }

        string nearest = names.MinBy(name => Distance(given, name))!;
        return Distance(given, nearest) <= Math.Min(Math.Max(1, given.Length / 2.5) + 0.5, given.Length - 0.5)
            ? $"Did you mean '{nearest}'?"
            : $"Known names: {string.Join(", ", names.Take(MostListed))}{(names.Length > MostListed ? ", ..." : ".")}";
    }

    /// <summary>
    /// Edit distance in which a swap of neighbours is one edit and a change of case a small part of one.
    /// </summary>
    private static double Distance(string a, string b)
    {
        int rows = Math.Min(a.Length, LongestCompared),
            columns = Math.Min(b.Length, LongestCompared);
        var cost = new double[rows + 1, columns + 1];
        for (int i = 0; i <= rows; i++)
        {
            for (int j = 0; j <= columns; j++)
            {
                if (i == 0 || j == 0)
                {
                    cost[i, j] = i + j;
                    continue;
                }

                double change =
                    a[i - 1] == b[j - 1] ? 0
                    : char.ToUpperInvariant(a[i - 1]) == char.ToUpperInvariant(b[j - 1]) ? 0.1
                    : 1;
                cost[i, j] = Math.Min(cost[i - 1, j - 1] + change, Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1);
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
                }
            }
        }

        return cost[rows, columns];
    }
}
