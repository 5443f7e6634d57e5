using ClosureCore.Foundation;
using ClosureCore.Simulation;

namespace ClosureCore.Reports.Measures;

/// <summary>Probability densities, as the share of the samples in each bin over its size.</summary>
internal static class Histogram
{
    /// <summary>The density of some variables taken together.</summary>
    public static MeasuredCurve Of(Trajectory data, int[] variables, Bins bins, WorkMonitor monitor)
    {
        MeasuredCurve.RequireSamples(data, 2, "a density");
        double[] Count(Stretch[] part)
        {
            var counts = new double[bins.Count];
            foreach (
                Stretch piece in part.SelectMany(stretch => stretch.Pieces(Math.Max(1, (1 << 17) / data.VariableCount)))
            )
            {
                monitor.Advance(0);
                var values = new double[piece.Count * data.VariableCount];
                data.Read(piece.Member, piece.Start, values);
                for (int first = 0; first < values.Length; first += data.VariableCount)
                {
                    foreach (int variable in variables)
                    {
                        counts[bins.Of(values[first + variable])]++;
                    }
                }
            }

            return counts;
        }

        return MeasuredCurve.Of(bins.Centres, Array.ConvertAll(MeasuredCurve.Parts(data), Count), counts =>
        {
            double all = counts.Sum() * bins.Width;
            return Array.ConvertAll(counts, count => count / all);
        });
    }

    /// <summary>The density of pairs, with a row for each bin of y.</summary>
    public static double[,] Joint(IEnumerable<(double[] X, double[] Y)> members, Bins across, Bins up)
    {
        var counts = new double[up.Count, across.Count];
        double total = 0;
        foreach ((double x, double y) in members.SelectMany(member => member.X.Zip(member.Y)))
        {
            counts[up.Of(y), across.Of(x)]++;
            total++;
        }

        return Cells.Of(up.Count, across.Count, (row, column) =>
            counts[row, column] / (total * across.Width * up.Width)
        );
    }
}
