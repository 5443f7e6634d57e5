using ClosureCore.Numerics;
using ClosureCore.Systems;

namespace ClosureCore.Closures;

/// <summary>Fits moments of an extended system as quadratics in its conditions.</summary>
internal static class ConditionalMoments
{
    // Where a parameter has only two values, its square adds nothing, and this ridge splits the weight.
    private const double Ridge = 1e-9;

    /// <summary>The least-squares fit to one value for each state, as a function of a state.</summary>
    public static Func<double[], double> Fit(TwoScaleSystem system, double[][] states, double[] values)
    {
        double[] Terms(double[] state)
        {
            double[] shares =
            [
                1,
                .. system.Conditions.Zip(state[system.MovingCount..], (range, value) =>
                    ((value - range.Least) / (range.Most - range.Least)) - 0.5
                ),
            ];
            return [.. shares.SelectMany((a, k) => shares[k..].Select(b => a * b))];
        }

        (int count, double centre) = (Terms(states[0]).Length, values.Average());
        double[] weights =
        [
            .. GramAccumulator
                .Of(count + 1, states.Length, (k, row) =>
                    ((double[])[.. Terms(states[k]), values[k] - centre]).CopyTo(row)
                )
                .Solve([.. Enumerable.Range(0, count)], count, Ridge),
        ];
        return state => centre + Vectors.Dot(weights, Terms(state));
    }

    /// <summary>
    /// Moments whose variances are those about the mean at each state's own parameters. The spread between climates would make
    /// every noise and every error look small.
    /// </summary>
    public static Moments Within(TwoScaleSystem system, Moments pooled, double[][] states) =>
        system.Conditions is []
            ? pooled
            : pooled with
            {
                Variance = system.Symmetry.Slow.Spread(orbit =>
                {
                    if (orbit[0] >= system.MovingCount)
                    {
                        return pooled.Variance[orbit[0]];
                    }

                    Func<double[], double> mean = Fit(
                        system,
                        states,
                        Array.ConvertAll(states, state => orbit.Average(i => state[i]))
                    );
                    return states.Average(state =>
                        mean(state) is var own ? orbit.Average(i => Math.Pow(state[i] - own, 2)) : 0
                    );
                }),
            };
}
