using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using MathNet.Numerics;
using MathNet.Numerics.Statistics;

namespace ClosureCore.Statistics;

/// <summary>Finds the metastable states of single variables, from how far their excursions reach.</summary>
/// <remarks>
/// An excursion lasts from one crossing of the commonest value to the next. The number that reach a distance d falls locally
/// as some power of d. With one state the exponent grows with d, or levels off if the tail is a power law. It drops again only
/// past a barrier, beyond which paths are drawn on to another state. So a state is found even if it holds too little time to
/// show in the density, and the two peaks in the density of an oscillation are not taken for states.
/// </remarks>
internal static class Metastability
{
    // The distances are powers of this ratio, down to a thousandth of the farthest.
    private const double Ratio = 1.145;
    private const int Distances = 52;

    // Past a barrier the exponent is at most this. A tail that has a fourth moment, as the statistics need, is about this steep.
    private const double MostExponent = 4.5;

    // It is also at most this share of a nearer one. A symmetric double well passes this if its barrier is somewhat higher
    // than its noise; with a lower one, a path does not linger in the wells.
    private const double MostShare = 0.6;

    // Many pairs of distances are tried, but only in the far tail could chance meet both limits.
    private const double Significance = 0.002;

    // In standard deviations of the variable. Nearer states are details of one peak of its density.
    private const double LeastDistance = 0.5;

    // Further states on one side are not looked for.
    private const int MostBeyond = 3;

    private const int ModeSamples = 4096;

    /// <summary>For each of some variables, the centres of its states in rising order; none if it has only one.</summary>
    public static double[][] Find(Trajectory series, int[] variables, int[] members, WorkMonitor monitor)
    {
        double[][] sample = series.Thin(Math.Clamp(2_000_000 / series.VariableCount, 64, ModeSamples));
        double[] modes = Array.ConvertAll(variables, i => Mode([.. sample.Select(state => state[i])]));
        Excursions[] all = [.. variables.Zip(modes, (variable, mode) => new Excursions(variable, mode))];
        Scan(series, members, all, monitor);
        return Array.ConvertAll(all, first =>
        {
            List<double> states = [first.Centre];
            double least = LeastDistance * sample.Select(state => state[first.Variable]).StandardDeviation();
            foreach (int side in (int[])[-1, 1])
            {
                Excursions from = first;
                for (int found = 0; found < MostBeyond && Barrier(from.Peaks(side), least) is { } distance; found++)
                {
                    double edge = from.Centre + (side * distance);
                    from = new(first.Variable, Mode(Beyond(series, members, first.Variable, edge, side)));
                    states.Add(from.Centre);
                    Scan(series, members, [from], monitor);
                }
            }

            return states is [_] ? [] : states.Order().ToArray();
        });
    }

    /// <summary>The half-sample mode (Bickel and Frühwirth 2006, Comput. Stat. Data Anal. 50), which needs no bins.</summary>
    private static double Mode(double[] values)
    {
        // Narrowing further than a sixteenth would only follow the noise.
        const int Halvings = 4;
        Array.Sort(values);
        (int first, int count) = (0, values.Length);
        for (int halving = 0; halving < Halvings && count > 2; halving++)
        {
            int half = (count + 1) / 2;
            first = Enumerable.Range(first, count - half + 1).MinBy(k => values[k + half - 1] - values[k]);
            count = half;
        }

        return values[first + (count / 2)];
    }

    /// <summary>The nearest distance past which about the fewest excursions turn back, if there is a barrier.</summary>
    private static double? Barrier(List<double> peaks, double least)
    {
        double farthest = peaks is [] ? 0 : peaks.Max();
        double DistanceAt(int k) => farthest * Math.Pow(Ratio, k - Distances + 1);
        var reached = new double[Distances];
        foreach (double peak in peaks)
        {
            int k = Distances - 1 + (int)Math.Floor(Math.Log(peak / farthest, Ratio));
            reached[Math.Max(0, k)] += k >= 0 ? 1 : 0;
        }

        for (int k = Distances - 2; k >= 0; k--)
        {
            reached[k] += reached[k + 1];
        }

        // A short stretch of distances suits a shoulder, and a longer one a well.
        double Exponent(int k, int steps) => Math.Log(reached[k] / reached[k + steps], Ratio) / steps;
        return (
            from steps in (int[])[2, 3]
            from far in Enumerable.Range(steps, Distances - (2 * steps))
            from near in Enumerable.Range(0, far - steps + 1)
            where
                DistanceAt(far) >= least
                && Exponent(far, steps) <= Math.Min(MostExponent, MostShare * Exponent(near, steps))
            let chance = ChanceOfRise(reached[near + steps], reached[near], reached[far + steps], reached[far])
            where chance < Significance
            orderby Math.Round(Exponent(far, steps)), far
            select (double?)DistanceAt(far)
        ).FirstOrDefault();
    }

    /// <summary>The chance of so many successes in a second sample if both had the same share, by Fisher's exact test.</summary>
    internal static double ChanceOfRise(double firstHits, double firstCount, double hits, double count)
    {
        static double Ways(double all, double some) => SpecialFunctions.BinomialLn((int)all, (int)some);
        (double total, double sum) = (firstHits + hits, 0);
        for (double k = hits, term = 1; k <= Math.Min(count, total) && term > 1e-6 * sum; k++)
        {
            sum += term = Math.Exp(Ways(count, k) + Ways(firstCount, total - k) - Ways(firstCount + count, total));
        }

        return sum;
    }

    /// <summary>Some of the values past an edge, spread evenly over them all.</summary>
    private static double[] Beyond(Trajectory series, int[] members, int variable, double edge, int side)
    {
        (List<double> kept, long seen, long stride) = ([], 0, 1);
        foreach (double value in members.SelectMany(member => series.GetSeries(variable, member)))
        {
            if (side * (value - edge) >= 0 && seen++ % stride == 0)
            {
                kept.Add(value);
                (kept, stride) =
                    kept.Count < 2 * ModeSamples ? (kept, stride) : ([.. kept.Where((_, k) => k % 2 == 0)], 2 * stride);
            }
        }

        return [.. kept];
    }

    private static void Scan(Trajectory series, int[] members, Excursions[] all, WorkMonitor monitor)
    {
        foreach (int member in members)
        {
            foreach ((_, int count, double[] values) in series.Blocks(member))
            {
                monitor.Cancellation.ThrowIfCancellationRequested();
                Array.ForEach(all, one => one.See(values, count, series.VariableCount));
            }

            Array.ForEach(all, one => one.End());
        }
    }

    /// <summary>The farthest that each excursion of a variable gets from a centre. One that a record cuts off counts too.</summary>
    private sealed class Excursions(int variable, double centre)
    {
        private readonly List<double> _above = [],
            _below = [];
        private double _peak;

        public int Variable => variable;

        public double Centre => centre;

        public List<double> Peaks(int side) => side > 0 ? _above : _below;

        [System.Runtime.CompilerServices.MethodImpl(Lanes.Hot)]
        public void See(double[] values, int count, int width)
        {
            for (int place = variable; place < count * width; place += width)
            {
                double offset = values[place] - centre;
                if (offset == 0 || offset > 0 != _peak > 0)
                {
                    End();
                }

                _peak = Math.Abs(offset) > Math.Abs(_peak) ? offset : _peak;
            }
        }

        public void End()
        {
            if (_peak != 0)
            {
                Peaks(Math.Sign(_peak)).Add(Math.Abs(_peak));
                _peak = 0;
            }
        }
    }
}
