namespace ClosureCore.Import;

/// <summary>Bridges the short gaps of one member with straight lines, each variable between its own nearest values.</summary>
/// <param name="width">The number of variables. A row's times follow them.</param>
internal sealed class GapFiller(int width)
{
    /// <summary>The most samples in a row that may be filled. A longer straight line is no longer data.</summary>
    public const int Longest = 100;

    /// <summary>The most values that the filled samples of a file may hold, in all their columns: 32 MB.</summary>
    public const int MostValues = 4_000_000;

    private readonly double[] _before = new double[width];
    private readonly List<(long Row, double[] Values)> _open = [];
    private readonly Dictionary<long, double[]> _filled = [];

    /// <summary>The number of samples that were filled.</summary>
    public int Count => _filled.Count;

    /// <summary>The rows that are held.</summary>
    public IEnumerable<double[]> Open => _open.Select(one => one.Values);

    public Gap? First { get; set; }

    /// <summary>Takes a whole sample, which the next gap starts from.</summary>
    public void Pass(ReadOnlySpan<double> sample) => sample.CopyTo(_before);

    /// <summary>Takes a row with NaN in its gaps.</summary>
    public void Hold(long row, double[] values) => _open.Add((row, values));

    /// <summary>Forgets the rows that are held, because their gap is too long.</summary>
    public void Abandon() => _open.Clear();

    /// <summary>Fills the rows that are held, up to a whole sample, and hands them over.</summary>
    /// <param name="after">That sample.</param>
    /// <param name="times">The times of the sample before, of the rows and of that sample, unless they are even.</param>
    public (long Row, double[] Values)[] Close(ReadOnlySpan<double> after, double[]? times)
    {
        double At(int row) => times?[row] ?? row;
        double[][] rows = [_before, .. _open.Select(one => one.Values), after.ToArray()];
        for (int i = 0; i < width; i++)
        {
            for (int last = 0, next = 1; next < rows.Length; next++)
            {
                if (double.IsNaN(rows[next][i]))
                {
                    continue;
                }

                for (int between = last + 1; between < next; between++)
                {
                    rows[between][i] = double.Lerp(
                        rows[last][i],
                        rows[next][i],
                        (At(between) - At(last)) / (At(next) - At(last))
                    );
                }

                last = next;
            }
        }

        (long, double[])[] closed = [.. _open];
        _open.Clear();
        return closed;
    }

    /// <summary>Keeps a filled row as a sample, which is counted from the member's first in the file.</summary>
    public void Keep(long sample, double[] values) => _filled.Add(sample, values);

    /// <summary>Puts the filled samples among those that were read from one on.</summary>
    public void Overlay(int start, Span<double> samples)
    {
        for (int k = 0; k < samples.Length / width; k++)
        {
            if (_filled.TryGetValue(start + k, out double[]? values))
            {
                values.AsSpan(0, width).CopyTo(samples[(k * width)..]);
            }
        }
    }
}
