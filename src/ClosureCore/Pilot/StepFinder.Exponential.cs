using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Simulation;

namespace ClosureCore.Pilot;

/// <summary>The step of the exponential scheme, which only the terms that are not linear limit.</summary>
internal sealed partial class StepFinder
{
    // The explicit scheme resolves every variable, so it is given up only for a run that is this many times quicker.
    private const double LeastGain = 4;

    // Linear terms whose rate times the explicit step is below this are not what limits that step.
    private const double LimitingRateTimesStep = 0.04;

    // The entries of the blocks that cost as much in a step as one operation of the equations does.
    private const double EntriesPerOperation = 0.5;

    // A watched variable keeps this correlation through a step, so that samples can show its memory. So does the
    // slowest linear mode, which matters where the states are at rest.
    private const double LeastCorrelation = 0.8;

    // A step takes noise that is quicker than itself for noise of its own length. What that adds to a variable, as a
    // share of the variance of its other terms, or of its own variance, stays below these.
    private const double UnresolvedShare = 0.05;
    private const double SpuriousVariance = 0.005;

    // A variable without linear damping is taken to forget in a million steps, the length of a long run.
    private const double LeastForgotten = 1e-6;

    // Each is a factor of about two: a billion in all.
    private const int MostLengthenings = 27;

    /// <summary>The longest good step; null if it does not clearly beat the explicit one.</summary>
    /// <param name="plain">The explicit step.</param>
    /// <param name="longest">A step not to pass.</param>
    /// <param name="watched">How many variables, from the first, are sampled.</param>
    public double? Exponential(double plain, double longest, int watched)
    {
        if (_dynamics.Linear is not { } linear || linear.Fastest * plain < LimitingRateTimesStep)
        {
            return null;
        }

        double entries = linear.Blocks.Sum(block => Math.Pow(block.Length, 2));
        double least = LeastGain * plain * (1 + (entries / EntriesPerOperation / RunCost.OfStep(_dynamics)));
        // Red noise is held through a step, so the step must be well within its memory.
        longest = _dynamics
            .NoiseTimes.Where(time => time > 0)
            .Select(time => NoisyRateTimesStep * time)
            .Append(longest)
            .Append(ForcingPeriods.Resolution(_dynamics))
            .Min();
        static double Next(double step) => Round.Down(2.5 * step);
        double? good = null;
        double step = Next(Round.Down(0.99 * least));
        for (int tried = 0; step <= longest && IsGood(linear, step, watched); tried++)
        {
            if (tried == MostLengthenings)
            {
                // States at rest accept any step, and say nothing about one.
                return null;
            }
            (good, step) = (step, Next(step));
        }

        // So a default step, given again without its scheme, means the same scheme.
        return good is { } found && linear.IsStiffAt(found) ? found : null;
    }

    private bool IsGood(LinearPart linear, double step, int watched)
    {
        ExponentialWeights weights = linear.WeightsAt(step);
        if (weights.Memory.Max() < LeastCorrelation || !IsAccurate(step, exponential: true))
        {
            return false;
        }
        (double[][] calm, double[][] shaken) = CalmAndShaken(step, exponential: true);
        double[] changes = MeanSquareDifference(_states, shaken);
        double[][] Stirred(double[][] at) =>
            Difference(
                _dynamics.Advance(at, new Stepping(step, IsExponential: true), 1, times: _times),
                at.Select(weights.Decay.Times)
            );
        return Enumerable.Range(0, watched).All(i => changes[i] <= 2 * (1 - LeastCorrelation) * _scales[i] * _scales[i])
            && (_dynamics.NoiseTimes is [] || LeavesNoiseLinear(weights, calm, shaken))
            && SpectralRadii(Stirred).All(radius => radius <= RateTimesStep);
    }

    /// <summary>Whether the terms that are not linear feel little of the noise that a step does not resolve.</summary>
    private bool LeavesNoiseLinear(ExponentialWeights weights, double[][] calm, double[][] shaken)
    {
        double[][] Pushes(double[][] at) =>
            [
                .. _dynamics
                    .Evaluate(at, _times)
                    .Zip(at, (rate, state) =>
                        weights.Reach.Times([.. rate.Zip(weights.Negated.Times(state), (a, b) => a + b)])
                    ),
            ];
        double[][] pushes = Pushes(_states);
        double[] renewed = MeanSquareDifference(Pushes(calm), Pushes(shaken)),
            whole = MeanSquareDifference(pushes, [.. pushes[1..], pushes[0]]);
        return Enumerable
            .Range(0, _dynamics.Count)
            .All(i =>
                renewed[i] <= UnresolvedShare * whole[i]
                || renewed[i]
                    <= SpuriousVariance
                        * Math.Max(LeastForgotten, 1 - Math.Pow(weights.Memory[i], 2))
                        * _scales[i]
                        * _scales[i]
            );
    }
}
