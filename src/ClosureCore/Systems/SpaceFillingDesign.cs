namespace ClosureCore.Systems;

/// <summary>A sequence of points that fills a box of parameters evenly, however soon it is cut off.</summary>
internal static class SpaceFillingDesign
{
    /// <summary>
    /// A fit is least certain on the edge of its box, so the first odd points are the corners. The others follow an additive
    /// recurrence with the powers of a generalised golden ratio (a Kronecker sequence; Niederreiter 1992, Random Number
    /// Generation and Quasi-Monte Carlo Methods), from the centre.
    /// </summary>
    public static double[] Point(IReadOnlyList<ValueRange> ranges, int index)
    {
        double ratio = 2;
        for (int round = 0; round < 64; round++)
        {
            ratio = Math.Pow(1 + ratio, 1.0 / (ranges.Count + 1));
        }

        int corners = 1 << ranges.Count,
            step = index < 2 * corners ? index / 2 : index - corners;
        return
        [
            .. ranges.Select(
                (range, k) =>
                    range.At(
                        index % 2 == 1 && index < 2 * corners
                            ? (step >> k) & 1
                            : (0.5 + (step * Math.Pow(ratio, -1 - k))) % 1
                    )
            ),
        ];
    }
}
