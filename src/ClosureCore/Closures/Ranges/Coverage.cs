using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Systems;

namespace ClosureCore.Closures;

/// <summary>Spreads the frozen states of the Averaged closure over the ranges that it must cover beside its own climate.</summary>
/// <param name="System">The system, perhaps with conditions.</param>
/// <param name="Seed">Selects the places.</param>
/// <param name="Ranges">For each slow variable its range, or null; empty if none has one.</param>
internal sealed record Coverage(TwoScaleSystem System, long Seed, ValueRange?[] Ranges)
{
    // The share of a range by which it passes a steady state, so that the fit has a slope on both sides of that.
    private const double Margin = 0.05;

    // The starts whose extremes stand for all.
    private const int Starts = 256;

    /// <summary>Whether the model has no climate of its own that needs states.</summary>
    private bool IsAtRest { get; init; }

    /// <summary>
    /// Some states at every value of the conditions. Every other one, or each if the model rests, is moved into the ranges.
    /// Under their arcsine density a polynomial fit is as good at the ends as in the middle.
    /// </summary>
    public double[][] Of(double[][] states)
    {
        var random = RandomStream.For(Seed, "ranges");
        double Placed(double value, int i, int state) =>
            (state % 2 == 0 || IsAtRest) && Ranges.ElementAtOrDefault(i) is { } range
                ? range.At(state is 0 or 2 ? state / 2 : 0.5 * (1 - Math.Cos(Math.PI * random.NextUniform())))
                : value;
        return
        [
            .. states.Select(
                (state, k) =>
                    System.WithConditions(
                        System.Dynamics.Domain.Reflect([.. state.Select((value, i) => Placed(value, i, k))]),
                        k
                    )
            ),
        ];
    }

    /// <summary>The ranges that hold the way to a steady state, from the user's ranges or else from the system's starts.</summary>
    /// <param name="rest">A run that is at rest.</param>
    public Coverage OnTheWayTo(Trajectory rest)
    {
        var random = RandomStream.For(Seed, "averaged");
        Moments Extremes(IEnumerable<double[]> states) => Moments.Of(states).Pooled(System.Coupling.Symmetry.Slow);
        Moments starts = Extremes(
                Enumerable.Range(0, Starts).Select(k => System.DrawStart(k, random.Branch(k))[..System.SlowCount])
            ),
            ends = Extremes(rest.Thin(rest.Members));
        return this with
        {
            IsAtRest = true,
            Ranges =
            [
                .. from i in Enumerable.Range(0, System.MovingCount)
                let given = Ranges.ElementAtOrDefault(i) ?? new(System.SlowNames[i], starts.Least[i], starts.Most[i])
                let margin = Margin * (Math.Max(given.Most, ends.Most[i]) - Math.Min(given.Least, ends.Least[i]))
                select given with
                {
                    Least = Math.Min(given.Least, ends.Least[i] - margin),
                    Most = Math.Max(given.Most, ends.Most[i] + margin),
                },
            ],
        };
    }
}
