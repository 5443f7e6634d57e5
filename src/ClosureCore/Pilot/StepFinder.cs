using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;

namespace ClosureCore.Pilot;

/// <summary>Finds a Runge-Kutta step that is both stable and accurate at some sample states.</summary>
internal static class StepFinder
{
    private const int PowerIterations = 24;

    // The scheme is stable to a rate times step of 2.8. The margin covers states rarer than the samples.
    private const double RateTimesStep = 0.8;

    // Noise keeps stirring the fastest modes, and their variance is wrong by up to (rate × step)² / 6.
    private const double NoisyRateTimesStep = 0.15;

    // The part of a tendency's variance that one step's noise may renew. For a linear mode this is its rate times the
    // step.
    private const double NoiseShare = 0.4;

    // The root mean square error of one step, relative to each variable's spread.
    private const double LocalError = 3e-4;

    public static double Find(string name, VectorField dynamics, double[][] states)
    {
        double[][] rates = dynamics.Evaluate(states);
        if (!rates.All(rate => rate.All(double.IsFinite)))
        {
            throw Failure.Result(
                "TendencyNotFinite",
                $"The equations of {name} are not finite where its members start. Add 'start' lines that put them where the equations are defined."
            );
        }

        double[] scales =
        [
            .. Enumerable
                .Range(0, dynamics.Count)
                .Select(i =>
                {
                    double mean = states.Average(state => state[i]);
                    return Math.Sqrt(states.Average(state => Math.Pow(state[i] - mean, 2)))
                        + (1e-3 * Math.Abs(mean))
                        + 1e-30;
                }),
        ];
        double fastest = FastestRate(dynamics, states, rates, scales);
        double step = Round.Down(
            fastest > 1e-30 ? (dynamics.NoiseTimes.Length > 0 ? NoisyRateTimesStep : RateTimesStep) / fastest : 0.1
        );
        for (
            int attempt = 0;
            attempt < 30
                && !(IsAccurate(dynamics, states, scales, step) && ResolvesNoise(dynamics, states, rates, step));
            attempt++
        )
        {
            step = Round.Down(0.9 * step);
        }

        return step;
    }

    /// <summary>The largest spectral radius of the Jacobian, by power iteration on finite differences.</summary>
    private static double FastestRate(VectorField dynamics, double[][] states, double[][] rates, double[] scales)
    {
        const double Nudge = 1e-6;
        var random = RandomStream.For(0, "step");
        double[][] directions = Array.ConvertAll(states, state => Array.ConvertAll(state, _ => random.NextNormal()));
        var growth = new double[states.Length];
        for (int iteration = 0; iteration < PowerIterations; iteration++)
        {
            double[][] moved = dynamics.Evaluate([
                .. states.Select(
                    (state, s) => state.Select((value, i) => value + (Nudge * scales[i] * directions[s][i])).ToArray()
                ),
            ]);
            for (int s = 0; s < states.Length; s++)
            {
                double[] image = [.. moved[s].Select((rate, i) => (rate - rates[s][i]) / (Nudge * scales[i]))];
                double norm = Math.Sqrt(image.Sum(value => value * value));
                directions[s] = Array.ConvertAll(image, value => norm > 0 && double.IsFinite(norm) ? value / norm : 0);
                growth[s] += iteration < PowerIterations / 2 ? 0 : Math.Log(norm) / (PowerIterations / 2);
            }
        }

        return growth.Select(Math.Exp).Where(double.IsFinite).DefaultIfEmpty().Max();
    }

    /// <summary>
    /// Compares one step with two of half the length. A variable at rest has no spread, so what rounding can do to it
    /// is allowed too.
    /// </summary>
    private static bool IsAccurate(VectorField dynamics, double[][] states, double[] scales, double step)
    {
        double[][] whole = dynamics.Drift(states, step, 1),
            halves = dynamics.Drift(states, step / 2, 2);
        var random = RandomStream.For(0, "rounding");
        double[][] jostled = dynamics.Drift(
            Array.ConvertAll(states, state =>
                Array.ConvertAll(state, value => value * (1 + (1e-13 * random.NextNormal())))
            ),
            step,
            1
        );
        double[] errors = MeanSquareDifference(whole, halves),
            rounding = MeanSquareDifference(whole, jostled);
        return Enumerable
            .Range(0, dynamics.Count)
            .All(i => double.IsFinite(errors[i]) && errors[i] <= Math.Pow(LocalError * scales[i], 2) + rounding[i]);
    }

    /// <summary>
    /// A steep function of a noisy variable changes faster than the variable does, and its Jacobian does not show that.
    /// </summary>
    private static bool ResolvesNoise(VectorField dynamics, double[][] states, double[][] rates, double step)
    {
        if (dynamics.NoiseTimes.Length == 0)
        {
            return true;
        }

        double[] renewed = MeanSquareDifference(
            dynamics.Evaluate(dynamics.Drift(states, step, 1)),
            dynamics.Evaluate(dynamics.Drift(states, step, 1, RandomStream.For(0, "stir")))
        );
        double[] whole = MeanSquareDifference(rates, [.. rates[1..], rates[0]]);
        int[] stirred = [.. Enumerable.Range(0, dynamics.Count).Where(i => renewed[i] != 0 && whole[i] > 0)];

        // Among many equations, some would fail by the chance of so few states.
        return stirred.Count(i => !(renewed[i] <= NoiseShare * whole[i])) <= stirred.Length / 10;
    }

    private static double[] MeanSquareDifference(double[][] first, double[][] second)
    {
        var result = new double[first[0].Length];
        foreach ((double[] a, double[] b) in first.Zip(second))
        {
            for (int i = 0; i < result.Length; i++)
            {
                result[i] += (a[i] - b[i]) * (a[i] - b[i]) / first.Length;
            }
        }

        return result;
    }
}
