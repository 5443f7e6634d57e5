using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;
using MathNet.Numerics.Statistics;

namespace ClosureCore.Fitting;

/// <summary>A range of each slow variable, such as that of the data of a fit. A fitted term reads a variable beyond it at the edge.</summary>
internal sealed record TrainingRange(double[] Least, double[] Most)
{
    // The share of the data on either side that is too thin to determine a curve. No rule gives it: it was chosen from
    // 0 to 0.015 for Lorenz 96, fitted at F = 20 and run at F = 28, on seeds 1 to 3.
    private const double Tail = 0.002;

    // The values from which those tails are found: about 30 MB.
    private const int TailValues = 4_000_000;
    private const int TailStates = 100_000;

    public static TrainingRange Of(Moments moments) => new(moments.Least, moments.Most);

    /// <summary>The range of a run without its tails. That of a condition has none.</summary>
    public static TrainingRange CoreOf(Trajectory slow, TwoScaleSystem system)
    {
        Orbits orbits = system.Coupling.Symmetry.Slow;
        double[][] states = slow.Thin(Math.Min(TailStates, TailValues / orbits.Count));
        double[] Quantile(double share) =>
            orbits.Spread(orbit =>
            {
                var values = new double[states.Length * orbit.Length];
                for (int state = 0, place = 0; state < states.Length; state++)
                {
                    foreach (int i in orbit)
                    {
                        values[place++] = states[state][i];
                    }
                }

                return ArrayStatistics.QuantileInplace(
                    values,
                    orbit[0] < system.MovingCount ? share : Math.Round(share)
                );
            });
        return new(Quantile(Tail), Quantile(1 - Tail));
    }

    /// <summary>Maps an expression to its bounds while the slow variables are in the range.</summary>
    public Func<Expr, Interval> Bounds() =>
        Interval.Of(x => x.Uses == Spaces.Slow ? new(Least[x.Index], Most[x.Index]) : Interval.All);

    public double Width(int variable) => Most[variable] - Least[variable];

    public double Middle(int variable) => (Least[variable] + Most[variable]) / 2;

    /// <summary>Whether a variable never moved. It is then a parameter, which a user may set to another value.</summary>
    public bool IsPoint(int variable) => Moments.IsConstant(Middle(variable), Width(variable) * Width(variable));

    /// <summary>The range with some times its width added on either side.</summary>
    public TrainingRange Widened(double share) =>
        new(
            [.. Least.Select((low, i) => low - (share * Width(i)))],
            [.. Most.Select((high, i) => high + (share * Width(i)))]
        );

    public bool Excludes(double value, int variable) => value < Least[variable] || value > Most[variable];

    /// <summary>A value held to the range of one variable. If a change of sign flips it, the range is made symmetric.</summary>
    public Expr Clamp(Expr value, int variable, bool isOdd = false) =>
        isOdd && Math.Max(-Least[variable], Most[variable]) is var reach
            ? Expr.Clamp(value, -reach, reach)
            : Expr.Clamp(value, Least[variable], Most[variable]);
}
