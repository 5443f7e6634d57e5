namespace ClosureCore.Reports.Measures;

/// <summary>Equal parts of a range.</summary>
internal sealed record Bins(double Least, double Most, int Count)
{
    public double Width => (Most - Least) / Count;

    public double[] Centres => [.. Enumerable.Range(0, Count).Select(bin => Least + ((bin + 0.5) * Width))];

    /// <summary>Twice the cube root of the samples, which is Rice's rule.</summary>
    public static int CountFor(double samples, int most) => (int)Math.Clamp(2 * Math.Cbrt(samples), 4, most);

    /// <summary>Bins from the least value to the largest; around a constant, as wide as that is large.</summary>
    public static Bins Over(IEnumerable<double[]> values, int count)
    {
        (double least, double most) = values.Aggregate(
            (Least: double.PositiveInfinity, Most: double.NegativeInfinity),
            (range, some) => (Math.Min(range.Least, some.Min()), Math.Max(range.Most, some.Max()))
        );
        double size = Math.Max(Math.Abs(least), Math.Abs(most)),
            margin = size < 1e-100 ? 1
            : most - least < 1e-9 * size ? size / 2
            : 0;
        return new Bins(least - margin, most + margin, count);
    }

    public int Of(double value) => Math.Clamp((int)((value - Least) / Width), 0, Count - 1);
}
