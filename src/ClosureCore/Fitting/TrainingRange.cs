using ClosureCore.Numerics;
using ClosureCore.Symbolic;

namespace ClosureCore.Fitting;

/// <summary>
/// The range of each slow variable in the data of a fit, and the rule for states beyond it: a fitted term reads the
/// variable at the edge, and a fence leads the variable back.
/// </summary>
internal sealed record TrainingRange(double[] Least, double[] Most)
{
    // The share of the range over which the fence sets in, which keeps the tendency continuous.
    private const double Margin = 0.02;

    public static TrainingRange Of(Moments moments) => new(moments.Least, moments.Most);

    /// <summary>The least rate of return: half that at which the climate decorrelates, so that a model which returns by itself is left alone.</summary>
    public static double RateFor(double correlationTime) => 0.5 / correlationTime;

    /// <summary>The range with some times its width added on either side.</summary>
    public TrainingRange Widened(double share) =>
        new(
            [.. Least.Zip(Most, (low, high) => low - (share * (high - low)))],
            [.. Least.Zip(Most, (low, high) => high + (share * (high - low)))]
        );

    public bool Excludes(double value, int variable) => value < Least[variable] || value > Most[variable];

    /// <summary>A value held to the range of one variable. If a change of sign flips it, the range is made symmetric.</summary>
    public Expr Clamp(Expr value, int variable, bool isOdd = false) =>
        isOdd && Math.Max(-Least[variable], Most[variable]) is var reach
            ? Expr.Clamp(value, -reach, reach)
            : Expr.Clamp(value, Least[variable], Most[variable]);

    /// <summary>
    /// What to add to each slow tendency. It is zero inside the range. Outside, a variable whose tendency does not bring it
    /// back at a given rate has that rate instead, so no attractor can lie there.
    /// </summary>
    /// <param name="rate">The least rate of return.</param>
    /// <param name="parts">The parts that add up to the tendencies.</param>
    public Expr[] Fence(double rate, params Expr[][] parts) =>
        [
            .. Expr.Variables(Spaces.Slow, Least.Length)
                .Select(
                    (x, i) =>
                    {
                        // A variable that never moved is a parameter, which a user may set to another value.
                        (double middle, double width) = ((Least[i] + Most[i]) / 2, Most[i] - Least[i]);
                        if (Moments.IsConstant(middle, width * width))
                        {
                            return 0;
                        }

                        Expr side = Expr.Clamp((x - Clamp(x, i)) / (Margin * width), -1, 1);
                        return -side
                            * Function.Max.Of(
                                0,
                                side * Expr.Sum([.. parts.Select(part => part[i]), rate * (x - middle)])
                            );
                    }
                ),
        ];
}
