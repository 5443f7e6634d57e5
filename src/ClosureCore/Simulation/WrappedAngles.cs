using ClosureCore.Foundation;

namespace ClosureCore.Simulation;

/// <summary>Finds angles that jump by a whole turn at the ends of their range, and removes those jumps.</summary>
internal static class WrappedAngles
{
    // Enough to see the jumps, and little beside reading a large file.
    private const int MostValues = 2_000_000;
    private const int LeastSamples = 20;

    // Of a turn. The ends of the range may have been rounded, as 3.142 is.
    private const double Slack = 2e-3;

    // Of the steps over half a turn, this share are over three quarters of one. In uniform noise a quarter are.
    private const double NearlyWhole = 0.8;

    // Without the jumps, a quickly varying angle keeps less than this share of its squared steps. Uniform noise keeps half.
    private const double Smoothed = 0.25;

    /// <summary>A warning, if some variables look like angles that wrap.</summary>
    public static IEnumerable<string> Warnings(Trajectory data)
    {
        int width = data.VariableCount;
        var watches = new Watch[width];
        long seen = 0;
        for (int member = 0; member < data.Members && seen < MostValues; member++)
        {
            foreach (
                (int start, int count, double[] values) in data.BlocksWithGaps(member).TakeWhile(_ => seen < MostValues)
            )
            {
                for (int k = 0; k < count * width; k++)
                {
                    watches[k % width].Add(values[k], isFirst: start == 0 && k < width);
                }

                seen += count * width;
            }
        }

        int[] found = [.. Enumerable.Range(0, seen / width < LeastSamples ? 0 : width).Where(i => watches[i].Wraps)];
        if (found is [var first, ..])
        {
            yield return Message.Of(
                $"{data.Names[first]}{(found.Length > 1 ? Message.Of($" (like {found.Length - 1} more)") : "")} looks like an angle that wraps, because it jumps by nearly {watches[first].Turn:G4} between the ends of its range. A fit would take the jumps for fast dynamics. Remove them with Convert-Trajectory -Unwrap '{data.Names[first]}', or use its sine and cosine."
            );
        }
    }

    /// <summary>
    /// Adds whole turns to a variable, so that no step exceeds half a turn (Itoh 1982, Appl. Opt. 21). Each member starts
    /// within half a turn of the circular mean, so that all lie on one branch.
    /// </summary>
    /// <param name="members">The samples of each member, which are changed.</param>
    /// <param name="variable">The variable.</param>
    /// <param name="data">What they were read from.</param>
    public static void Unwrap(ArraySegment<double>[] members, int variable, Trajectory data)
    {
        int width = data.VariableCount;
        double[] all = [.. members.SelectMany(values => values.Where((_, k) => k % width == variable))];
        double turn =
            data.Units[variable].StartsWith("rad", StringComparison.OrdinalIgnoreCase) ? Math.Tau
            : data.Units[variable].StartsWith("deg", StringComparison.OrdinalIgnoreCase) ? 360
            : TurnOf(all.Min(), all.Max());
        if (all.Max() - all.Min() > (1 + Slack) * turn)
        {
            throw Failure.Argument(
                "InvalidSetting",
                $"{data.Names[variable]} runs from {all.Min():G4} to {all.Max():G4}, which is more than a turn of {turn:G4}. Give -Unwrap an angle that wraps, in radians or degrees."
            );
        }

        double mean =
            turn
            / Math.Tau
            * Math.Atan2(all.Sum(x => Math.Sin(Math.Tau * x / turn)), all.Sum(x => Math.Cos(Math.Tau * x / turn)));
        mean += mean < all.Min() && all.Min() >= 0 ? turn : 0;
        foreach (Span<double> values in members)
        {
            for (int k = variable; k < values.Length; k += width)
            {
                values[k] -= turn * Math.Round((values[k] - (k < width ? mean : values[k - width])) / turn);
            }
        }
    }

    private static double TurnOf(double least, double most) =>
        Math.Max(-least, most) <= (1 + Slack) * Math.Tau ? Math.Tau : 360;

    /// <summary>The range of one variable, and its long steps in radians and in degrees.</summary>
    private struct Watch
    {
        private bool _hasBegun;
        private double _least,
            _most,
            _last;
        private double _squares;
        private (int Half, int Whole, double Squares) _radians,
            _degrees;

        public readonly double Turn => TurnOf(_least, _most);

        public readonly bool Wraps =>
            (
                Math.Max(-_least, _most) <= (0.5 + Slack) * Turn
                || (_least >= -Slack * Turn && _most <= (1 + Slack) * Turn)
            )
            && _most - _least > 0.9 * Turn
            && (Turn == 360 ? _degrees : _radians) is (> 0 and var half, var whole, var squares)
            && (whole >= NearlyWhole * half || squares < Smoothed * _squares);

        public void Add(double value, bool isFirst)
        {
            if (double.IsNaN(value))
            {
                _last = value;
                return;
            }

            double step = isFirst || double.IsNaN(_last) ? 0 : Math.Abs(value - _last);
            (int, int, double) Counted((int Half, int Whole, double Squares) steps, double turn) =>
                (
                    steps.Half + (step > 0.5 * turn ? 1 : 0),
                    steps.Whole + (step > 0.75 * turn ? 1 : 0),
                    steps.Squares + Math.Min(step * step, (turn - step) * (turn - step))
                );
            _squares += step * step;
            (_radians, _degrees) = (Counted(_radians, Math.Tau), Counted(_degrees, 360));
            (_least, _most) = _hasBegun ? (Math.Min(_least, value), Math.Max(_most, value)) : (value, value);
            (_last, _hasBegun) = (value, true);
        }
    }
}
